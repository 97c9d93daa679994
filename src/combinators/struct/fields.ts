import { restRegion } from "../../internal/build/restRegion.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { expected, type Failure, invalid, lengthMismatch } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { inSequence, isFixed } from "../../internal/tree/extent.js"
import type { Engine } from "../../internal/tree/Node.js"
import { type Cell, isLate } from "../../internal/tree/refs.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"

/** Whether the field has a place in the struct's value. */
export const isVisible = (field: Field): boolean => !field.derived && !field.node.isVoid

/** Writes a derived field, given the struct's value, and returns what its cells hold. */
export type WriteDerived = (w: Writer, value: never) => unknown

/** What `derived` brings with it, so that a program without it does not bundle this. Failures get their paths here. */
export interface Deriving {
  writer(layout: Layout, field: Field, engine: Engine): WriteDerived
  emit(g: WriteEmitter, layout: Layout, field: Field, value: string): string
}

/** What the interpreter and the compiler both need to know about a struct. */
export interface Layout extends StructShape {
  readonly visible: ReadonlyArray<Field>
  /** The cells that it fills. */
  readonly cells: ReadonlyArray<Cell>
  readonly exports: ReadonlyArray<Cell>
  /** For a derived field, the later fields whose values give it before anything is written. */
  readonly measured: ReadonlyMap<Field, ReadonlyArray<Field>>
  /** Derived fields that are known only when the data that they describe has been written. */
  readonly late: ReadonlyArray<Field>
  /** The cells that may hold such a field, also from a struct inside. */
  readonly open: ReadonlyArray<Cell>
}

/** Makes a field that takes the rest of its region leave room for those after it. */
const withFooter = (where: string, fields: ReadonlyArray<Field>): ReadonlyArray<Field> => {
  const rest = fields.findIndex((field) => field.node.takesRest === "always")
  const after = rest < 0 ? [] : fields.slice(rest + 1)
  const footer = inSequence(after.map((field) => field.node)).min
  if (footer === 0) return fields
  const { key, node } = fields[rest]
  const varying = after.find((field) => !isFixed(field.node))
  if (varying === undefined)
    return fields.with(rest, { ...fields[rest], node: restRegion(node.label, node, footer, true) })
  throw mistake(
    where,
    `"${key}" takes the rest of its region, so only fields of fixed size can follow it, and "${varying.key}" is not one. ` +
      `Give "${key}" a size`
  )
}

export const layoutOf = (where: string, shape: StructShape): Layout => {
  const fields = withFooter(where, shape.fields)
  const visible = fields.filter(isVisible)
  const measured = new Map<Field, ReadonlyArray<Field>>()
  const late: Array<Field> = []
  for (const field of fields) {
    if (!field.derived) continue
    const users = visible.filter(({ node }) => field.cells.includes(node.spec.measure?.ref as Cell))
    // A `when` that holds its default may be there or not, so it has a say only with the others of its kind.
    const exact = users.find(({ node }) => node.shape.kind !== "When")
    if (users.length === 0) late.push(field)
    else measured.set(field, exact === undefined ? users : [exact])
  }
  const imports = fields.flatMap((field) => field.imports ?? [])
  const cells = [...fields.flatMap((field) => field.cells), ...imports]
  const open = [...late.flatMap((field) => field.cells), ...imports.filter((cell) => cell.derived)]
  return { ...shape, fields, visible, cells, exports: shape.exports ?? [], measured, late, open }
}

/** Takes what a struct inside has left in a cell. */
export const takePassed = (cell: Cell): unknown => {
  const { passed } = cell
  cell.passed = undefined
  return passed
}

/** Ends the derived fields among `values`, but for those that a struct around this one can still see. */
export const closeFields = (w: Writer, values: ReadonlyArray<unknown>, exported: ReadonlyArray<unknown>): void => {
  for (let k = values.length - 1; k >= 0; k--) {
    const value = values[k]
    if (isLate(value) && !exported.includes(value)) value.close(w)
  }
}

/** Why `value` cannot be a struct's value, if it cannot. */
export const rejectContainer = (layout: Layout, value: unknown): Failure | undefined => {
  if (!layout.tuple) return typeof value === "object" && value !== null ? undefined : expected("an object", value)
  if (!Array.isArray(value)) return expected("an array", value)
  return value.length === layout.visible.length ? undefined : lengthMismatch(layout.visible.length, value.length)
}

/** A primitive rejects `undefined` by itself and `when` may want it. Any other codec could hand it to a callback. */
export const mustBePresent = ({ node }: Pick<Field, "node">): boolean =>
  node.spec.rewrap !== undefined && "inner" in node.shape
    ? mustBePresent({ node: node.shape.inner })
    : !node.spec.hasDefault && !["Leaf", "When", "Dynamic", "Payload"].includes(node.shape.kind)

export const missingField = (): Failure => invalid("the field is missing")
