import type { Key } from "../../internal/failure/Failure.js"
import type { Emitter, ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"
import { emitReadBack } from "../../internal/tree/readBack.js"
import type { Field } from "../../internal/tree/shape.js"
import { type Deriving, type Layout, mayBeAbsent, missingField, mustBePresent, rejectContainer } from "./fields.js"

type Member = readonly [key: Key, source: string]

const emitValue = (
  g: Emitter,
  tuple: boolean,
  caseName: string | undefined,
  members: ReadonlyArray<Member>
): string => {
  if (tuple) return g.value(`[${members.map(([, source]) => source).join(", ")}]`)
  const all: ReadonlyArray<Member> = caseName === undefined ? members : [["_tag", g.literal(caseName)], ...members]
  // In a literal, only the computed form of `__proto__` makes a property.
  const name = (key: Key): string => (key === "__proto__" ? `[${g.literal(key)}]` : g.literal(key))
  return g.value(`{ ${all.map(([key, source]) => `${name(key)}: ${source}`).join(", ")} }`)
}

export const emitStructBack = (g: WriteEmitter, layout: Layout, value: string): string | undefined => {
  const { fields, tuple, caseName, scope } = layout
  const { keys } = layout.places()
  // A field that reads back by the cells of those before it needs them filled.
  if (scope !== undefined && fields.some(({ node }) => node.mayChange && (node.opaque || node.free.length > 0)))
    return undefined
  const members = keys.flatMap((key, k): Array<Member> =>
    key === undefined ? [] : [[key, emitReadBack(g, fields[k].node, g.value(`${value}[${g.literal(key)}]`))]]
  )
  return emitValue(g, tuple, caseName, members)
}

export const emitStructRead = (g: ReadEmitter, { fields, tuple, caseName, scope, places }: Layout): string =>
  g.scope(() => {
    const cells = scope?.emitter(g)
    const members: Array<Member> = []
    const { keys } = places()
    for (const [k, field] of fields.entries()) {
      const value = g.field(keys[k] ?? field.key, () => g.read(field.node))
      cells?.fill(field, value)
      if (keys[k] !== undefined) members.push([keys[k], value])
    }
    cells?.end()
    return emitValue(g, tuple, caseName, members)
  })

export const emitStructWrite = (g: WriteEmitter, layout: Layout, value: string, self: Node): void => {
  if (layout.scope?.foresees) return g.call(self, value)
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
    g.write(node, item)
    return item
  }
  g.scope(() => {
    const cells = layout.scope?.emitter(g, self)
    for (const [k, field] of layout.fields.entries()) {
      const derived = (field.derived as Deriving | undefined)?.emit(g, layout, field, value, self)
      const item = derived ?? g.field(keys[k] ?? field.key, () => emitField(field, keys[k]))
      cells?.fill(field, item)
    }
    cells?.end()
  })
}
