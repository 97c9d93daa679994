import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Field } from "../../internal/tree/shape.js"
import { type Deriving, isVisible, type Layout, missingField, mustBePresent, rejectContainer } from "./fields.js"

export const emitStructRead = (g: ReadEmitter, { fields, tuple, caseName, scope }: Layout): string =>
  g.scope(() => {
    const cells = scope?.emitter(g)
    const members = caseName === undefined ? [] : [`_tag: ${g.literal(caseName)}`]
    for (const field of fields) {
      const value = g.field(field.key, () => g.read(field.node))
      cells?.fill(field, value)
      // In a literal, only the computed form of `__proto__` makes a property.
      const key = field.key === "__proto__" ? `[${g.literal(field.key)}]` : g.literal(field.key)
      if (isVisible(field)) members.push(tuple ? value : `${key}: ${value}`)
    }
    cells?.end()
    return g.value(tuple ? `[${members.join(", ")}]` : `{ ${members.join(", ")} }`)
  })

export const emitStructWrite = (g: WriteEmitter, layout: Layout, value: string, self: Node): void => {
  g.failIf(
    layout.tuple
      ? `!Array.isArray(${value}) || ${value}.length !== ${layout.visible.length}`
      : `typeof ${value} !== "object" || ${value} === null`,
    g.apply(rejectContainer, g.constant(layout), value)
  )
  const emitField = (field: Field): string => {
    const { key, node } = field
    const item = g.value(isVisible(field) ? `${value}[${g.literal(key)}]` : "undefined")
    if (isVisible(field) && mustBePresent(field)) {
      g.failIf(`${item} === undefined && !(${g.literal(key)} in ${value})`, g.apply(missingField))
    }
    g.write(node, item)
    return item
  }
  g.scope(() => {
    const cells = layout.scope?.emitter(g, self)
    for (const field of layout.fields) {
      const derived = (field.derived as Deriving | undefined)?.emit(g, layout, field, value)
      const item = derived ?? g.field(field.key, () => emitField(field))
      cells?.fill(field, item)
    }
    cells?.end()
  })
}
