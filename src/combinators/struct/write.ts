import { trace } from "../../internal/failure/Failure.js"
import type { Deriving, Layout, Members, Places } from "../../internal/tree/Layout.js"
import type { Engine, Write } from "../../internal/tree/Node.js"
import { mayBeAbsent, missingField, mustBePresent, rejectContainer } from "./fields.js"

export const structWriter = (layout: Layout, engine: Engine): Write => {
  const { fields, scope } = layout
  const writes = fields.map(({ node }) => engine.writer(node))
  const deriveds = fields.map((field) => (field.derived as Deriving | undefined)?.writer(layout, field, engine))
  let known: Places | undefined
  const required = fields.map(mustBePresent)
  const write: Write = (w, given) => {
    const failure = rejectContainer(layout, given)
    if (failure !== undefined) throw failure
    const value = given as Members
    const { keys } = (known ??= layout.places())
    const outer = scope?.save()
    let k = 0
    try {
      for (; k < fields.length; k++) {
        const key = keys[k]
        const item = key === undefined ? deriveds[k]?.(w, value as never) : value[key]
        if (key !== undefined && item === undefined && required[k] && !(key in value) && !mayBeAbsent(fields[k].node))
          throw missingField()
        if (deriveds[k] === undefined) writes[k](w, item)
        scope?.fill(fields[k], item, w)
      }
      scope?.end(w)
    } catch (thrown) {
      throw k === fields.length || deriveds[k] !== undefined ? thrown : trace(thrown, [keys[k] ?? fields[k].key])
    } finally {
      scope?.restore(outer!)
    }
  }
  return scope?.around(write, layout) ?? write
}
