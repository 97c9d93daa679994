import type { WriteEmitter } from "./emitters.js"
import { blankOf, type Deriving, emitStructValue, type Layout, type Member, type Members } from "./Layout.js"
import type { Node } from "./Node.js"
import { UNSET } from "./refs.js"
import { asInside, isMisfit, type Run, WRONG_KIND } from "./Trial.js"

type FieldBack = (node: Node, value: unknown, run: Run) => unknown

/** Whether the value holds something under a key that the struct lacks. */
export const hasOtherKey = ({ caseName, places }: Layout, value: Members): boolean => {
  const { visible } = places()
  let next = 0
  for (const key of Object.keys(value)) {
    // Most values have their keys in the order of the fields.
    if (key === visible[next]) next++
    else if (value[key] !== undefined && !visible.includes(key) && (key !== "_tag" || caseName === undefined))
      return true
  }
  return false
}

const countKeys = (value: Members): number => {
  let count = 0
  for (const _ in value) count++
  return count
}

/** Reads the fields back in turn, while the caller has saved the cells. It gives `value` itself if nothing changes. */
export const fieldsBack = (layout: Layout, value: Members, run: Run, fieldBack: FieldBack): unknown => {
  const { fields, tuple, caseName, scope } = layout
  const { keys, visible } = layout.places()
  const items: Array<unknown> = []
  let isSame =
    tuple ||
    (Object.getPrototypeOf(value) === Object.prototype &&
      countKeys(value) === visible.length + Number(caseName !== undefined))
  if (scope !== undefined) for (const cell of scope.cells) cell.value = UNSET
  for (let k = 0; k < fields.length; k++) {
    const field = fields[k]
    const key = keys[k]
    let seen = (field.derived as Deriving | undefined)?.measure(layout, field, value)
    if (key !== undefined) {
      const item = value[key]
      seen = fieldBack(field.node, item, run)
      if (isMisfit(seen)) return asInside(seen)
      isSame &&= Object.is(seen, item) && (tuple || item !== undefined)
      items.push(seen)
    }
    if (scope !== undefined) for (const cell of field.cells) cell.value = seen
  }
  if (isSame) return value
  const result = blankOf(layout)()
  for (let k = 0; k < items.length; k++) result[visible[k]] = items[k]
  return result
}

export const structBack = (layout: Layout, given: unknown, run: Run, fieldBack: FieldBack): unknown => {
  const { tuple, scope } = layout
  if (typeof given !== "object" || given === null) return WRONG_KIND
  const value = given as Members
  if (run.trial !== undefined) {
    if (run.trial.askers.includes(layout)) return value
    if (Array.isArray(value) !== tuple || (tuple && value["length"] !== layout.places().visible.length))
      return WRONG_KIND
    if (run.trial.keepsKeys && !tuple && hasOtherKey(layout, value)) return WRONG_KIND
  }
  const outer = scope?.save()
  try {
    return fieldsBack(layout, value, run, fieldBack)
  } finally {
    scope?.restore(outer!)
  }
}

/** A field that reads back by the cells of those before it needs them filled. */
export const needsCells = ({ fields, scope }: Layout): boolean =>
  scope !== undefined && fields.some(({ node }) => node.mayChange && (node.opaque || node.free.length > 0))

export const emitStructBack = (
  g: WriteEmitter,
  layout: Layout,
  value: string,
  emitField: (g: WriteEmitter, node: Node, value: string) => string
): string | undefined => {
  const { fields, tuple, caseName } = layout
  const { keys } = layout.places()
  if (needsCells(layout)) return undefined
  const members = keys.flatMap((key, k): Array<Member> =>
    key === undefined ? [] : [[key, emitField(g, fields[k].node, g.value(`${value}[${g.literal(key)}]`))]]
  )
  return emitStructValue(g, tuple, caseName, members)
}

/** The source of a test that `fieldsBack` gives the value itself. `isItself` gives that of a field. */
export const emitIsSame = (
  g: WriteEmitter,
  { fields, tuple, caseName, places }: Layout,
  value: string,
  isItself: (node: Node, item: string) => string
): string => {
  const { keys, visible } = places()
  const ofFields = keys.flatMap((key, k) => {
    if (key === undefined) return []
    const item = g.value(`${value}[${g.literal(key)}]`)
    return `${tuple || `${item} !== undefined`} && ${isItself(fields[k].node, item)}`
  })
  if (tuple) return ["true", ...ofFields].join(" && ")
  const [count, key] = [g.variable("0"), g.name("v")]
  g.line(`for (const ${key} in ${value}) ${count}++`)
  const hasKeys = `${count} === ${visible.length + Number(caseName !== undefined)}`
  return [`Object.getPrototypeOf(${value}) === Object.prototype`, hasKeys, ...ofFields].join(" && ")
}
