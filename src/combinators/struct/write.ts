import { trace } from "../../internal/failure/Failure.js"
import type { Engine, Write } from "../../internal/tree/Node.js"
import { type Deriving, isVisible, type Layout, missingField, mustBePresent, rejectContainer } from "./fields.js"

type Value = Readonly<Record<string | number, unknown>>

export const structWriter = (layout: Layout, engine: Engine): Write => {
  const { fields, scope } = layout
  const writes = fields.map(({ node }) => engine.writer(node))
  const deriveds = fields.map((field) => (field.derived as Deriving | undefined)?.writer(layout, field, engine))
  const keys = fields.map((field) => (isVisible(field) ? field.key : undefined))
  const required = fields.map(mustBePresent)
  const write: Write = (w, given) => {
    const failure = rejectContainer(layout, given)
    if (failure !== undefined) throw failure
    const value = given as Value
    const outer = scope?.save()
    let k = 0
    try {
      for (; k < fields.length; k++) {
        const key = keys[k]
        const item = key === undefined ? deriveds[k]?.(w, value as never) : value[key]
        if (key !== undefined && item === undefined && required[k] && !(key in value)) throw missingField()
        if (deriveds[k] === undefined) writes[k](w, item)
        scope?.fill(fields[k], item, true)
      }
      scope?.end(w)
    } catch (thrown) {
      throw k === fields.length || deriveds[k] !== undefined ? thrown : trace(thrown, [fields[k].key])
    } finally {
      scope?.restore(outer!)
    }
  }
  return scope?.holding(write) ?? write
}
