import { expected, type Failure, invalid, lengthMismatch } from "../../internal/failure/Failure.js"
import { isVisible, type Layout, type Places, type Scope } from "../../internal/tree/Layout.js"
import type { Measure, Node } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"

/** Whether a measure gives the first of these fields, before any of them has a value. */
const gives = (measure: Measure | undefined, ahead: ReadonlyArray<Field>): boolean =>
  ahead[0].cells.includes(measure?.ref as Cell) &&
  !measure!.needs?.cells.some(
    (cell) =>
      cell.derived || cell.boxed || ahead.some(({ cells, imports }) => cells.includes(cell) || imports?.includes(cell))
  )

export interface FlatField extends Field {
  /** It comes from a struct in which no field gave it beforehand. */
  readonly isLate?: boolean
}

/** The fields whose values give a derived field before anything is written. */
export const measuring = (fields: ReadonlyArray<Field>, field: FlatField): ReadonlyArray<Field> => {
  if (field.isLate) return []
  const ahead = fields.slice(fields.indexOf(field))
  const users = fields.filter((user) => isVisible(user) && gives(user.node.spec.measure, ahead))
  // A `when` that holds its default may be there or not, so it has a say only with the others of its kind.
  const exact = users.find(({ node }) => node.shape.kind !== "When")
  return exact === undefined ? users : [exact]
}

export const placesOf = (keys: Places["keys"]): Places => ({ keys, visible: keys.filter((key) => key !== undefined) })

export const placesIn = ({ fields, tuple }: StructShape): (() => Places) => {
  let known: Places | undefined
  const find = (): Places => {
    const voids = fields.map(({ node }) => (node.kit.turnsOutVoid ? node.kit.turnsOutVoid(node) : node.isVoid))
    let count = 0
    const keys = fields.map(({ key, derived }, k) => (derived || voids[k] ? undefined : tuple ? count++ : key))
    const places = placesOf(keys)
    return voids.includes(undefined) ? places : (known = places)
  }
  return () => known ?? find()
}

export const layoutOf = (where: string, shape: StructShape): Layout => {
  const fields =
    shape.fields.find(({ node }) => node.kit.withFooter)?.node.kit.withFooter!(where, shape.fields) ?? shape.fields
  const scope = shape.scopeOf?.({ ...shape, fields }) as Scope | undefined
  return { ...shape, fields, scope, places: placesIn(shape) }
}

/** Why `value` cannot be a struct's value, if it cannot. */
export const rejectContainer = (layout: Layout, value: unknown): Failure | undefined => {
  if (!layout.tuple) return typeof value === "object" && value !== null ? undefined : expected("an object", value)
  if (!Array.isArray(value)) return expected("an array", value)
  const { length } = layout.places().visible
  return value.length === length ? undefined : lengthMismatch(length, value.length)
}

/** A primitive rejects `undefined` by itself and `when` may want it. Any other codec could hand it to a callback. */
export const mustBePresent = ({ node }: Pick<Field, "node">): boolean =>
  node.spec.rewrap !== undefined && "inner" in node.shape
    ? mustBePresent({ node: node.shape.inner })
    : !["Default", "Leaf", "When", "Dynamic", "Payload", "Unstored"].includes(node.shape.kind)

/** Whether a value may leave such a field out all the same: `undefined` is one of its values. */
export const mayBeAbsent = (node: Node): boolean => node.kit.takesUndefined?.(node) ?? false

export const missingField = (): Failure => invalid("the field is missing")
