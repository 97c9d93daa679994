import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import type { Field } from "../../internal/tree/shape.js"
import { isVisible, type Layout, missingField, mustBePresent, rejectContainer } from "./fields.js"

export const emitStructRead = (g: ReadEmitter, { fields, tuple, caseName }: Layout): string =>
  g.scope(() => {
    const members = caseName === undefined ? [] : [`_tag: ${g.literal(caseName)}`]
    for (const field of fields) {
      const value = g.field(field.key, () => g.read(field.node))
      g.bind(field.cells, value)
      // In a literal, only the computed form of `__proto__` makes a property.
      const key = field.key === "__proto__" ? `[${g.literal(field.key)}]` : g.literal(field.key)
      if (isVisible(field)) members.push(tuple ? value : `${key}: ${value}`)
    }
    return g.value(tuple ? `[${members.join(", ")}]` : `{ ${members.join(", ")} }`)
  })

export const emitStructWrite = (g: WriteEmitter, layout: Layout, value: string): void => {
  g.failIf(
    layout.tuple
      ? `!Array.isArray(${value}) || ${value}.length !== ${layout.visible.length}`
      : `typeof ${value} !== "object" || ${value} === null`,
    g.apply(rejectContainer, g.constant(layout), value)
  )
  const member = (field: Field): string => `${value}[${g.literal(field.key)}]`
  g.scope(() => {
    for (const field of layout.fields) {
      const measured = layout.measured.get(field)
      const item = measured
        ? g.field(measured.from.key, () => g.attempt(g.apply(measured.of, member(measured.from))))
        : g.value(isVisible(field) ? member(field) : "undefined")
      g.field(field.key, () => {
        if (isVisible(field) && mustBePresent(field)) {
          g.failIf(`${item} === undefined && !(${g.literal(field.key)} in ${value})`, g.apply(missingField))
        }
        g.write(field.node, item)
      })
      g.bind(field.cells, item)
    }
  })
}
