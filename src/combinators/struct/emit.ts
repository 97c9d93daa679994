import type { Key } from "../../internal/failure/Failure.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import {
  type CellEmitter,
  type Deriving,
  emitStructValue,
  type Layout,
  type Member
} from "../../internal/tree/Layout.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Field } from "../../internal/tree/shape.js"
import { mayBeAbsent, missingField, mustBePresent, rejectContainer } from "./fields.js"
import { emitFieldWrite } from "./hooks.js"

/** The structs that a wide one is split into, each with a function of its own. Their shapes are their layouts. */
type Parts = ReadonlyArray<Node> | undefined

export const emitStructRead = (
  g: ReadEmitter,
  { fields, tuple, caseName, scope, places }: Layout,
  parts: Parts
): string =>
  g.scope(() => {
    const cells = scope?.emitter(g)
    const members: Array<Member> = []
    const { keys } = places()
    if (parts !== undefined) {
      for (const part of parts) {
        const value = g.callSource(part, g.functionOf(part), part.phase)
        for (const key of (part.shape as Layout).places().visible) members.push([key, `${value}[${g.literal(key)}]`])
      }
    } else {
      for (const [k, field] of fields.entries()) {
        const value = g.field(keys[k] ?? field.key, () => g.read(field.node))
        cells?.fill(field, value)
        if (keys[k] !== undefined) members.push([keys[k], value])
      }
    }
    cells?.end()
    return emitStructValue(g, tuple, caseName, members)
  })

export const emitStructWrite = (g: WriteEmitter, layout: Layout, value: string, self: Node, parts: Parts): void => {
  const { keys, visible } = layout.places()
  g.failIf(
    layout.tuple
      ? `!Array.isArray(${value}) || ${value}.length !== ${visible.length}`
      : `typeof ${value} !== "object" || ${value} === null`,
    g.apply(rejectContainer, g.constant(layout), value)
  )
  const emitField = (field: Field, key: Key | undefined): string => {
    const { node } = field
    const item = g.value(key === undefined ? "undefined" : `${value}[${g.literal(key)}]`)
    if (key !== undefined && mustBePresent(field)) {
      g.line(`if (${item} === undefined && !(${g.literal(key)} in ${value})) {`)
      g.failIf(`!${g.attemptFor(node, g.apply(mayBeAbsent, g.constant(node)))}`, g.apply(missingField))
      g.line("}")
    }
    emitFieldWrite(g, node, item)
    return item
  }
  const emitFields = (cells?: CellEmitter): void => {
    const reach = self.kit.watch?.(g, layout.fields)
    for (const [k, field] of layout.fields.entries()) {
      reach?.(k)
      if (cells?.open?.(field)) continue
      const derived = (field.derived as Deriving | undefined)?.emit(g, layout, field, value, self)
      const item = derived ?? g.field(keys[k] ?? field.key, () => emitField(field, keys[k]))
      cells?.fill(field, item)
    }
    reach?.(layout.fields.length)
    cells?.end()
  }
  if (parts !== undefined) for (const part of parts) g.callSource(part, g.functionOf(part), part.phase, value)
  else if (layout.scope === undefined) emitFields()
  else layout.scope.emitWrite(g, layout, value, self, emitFields)
}
