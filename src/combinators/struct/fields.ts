import { expected, type Failure, invalid, lengthMismatch } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { inSequence } from "../../internal/tree/extent.js"
import type { NodeSpec } from "../../internal/tree/Node.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"

/** Whether the field has a place in the struct's value. */
export const isVisible = (field: Field): boolean => !field.derived && !field.node.isVoid

/** A derived field, and the later field whose value gives it before anything is written. */
export interface Measured {
  readonly from: Field
  readonly of: NonNullable<NodeSpec["measure"]>["of"]
}

/** What the interpreter and the compiler both need to know about a struct. */
export interface Layout extends StructShape {
  readonly visible: ReadonlyArray<Field>
  readonly measured: ReadonlyMap<Field, Measured>
  /** Derived fields that are known only when the data that they describe has been written. */
  readonly late: ReadonlyArray<Field>
}

export const layoutOf = (shape: StructShape): Layout => {
  const visible = shape.fields.filter(isVisible)
  const measured = new Map<Field, Measured>()
  const late: Array<Field> = []
  for (const field of shape.fields) {
    if (!field.derived) continue
    const from = visible.find(({ node }) => field.cells.some((cell) => cell === node.spec.measure?.ref))
    if (from === undefined) late.push(field)
    else measured.set(field, { from, of: from.node.spec.measure!.of })
  }
  return { ...shape, visible, measured, late }
}

export const requireRestLast = (where: string, fields: ReadonlyArray<Field>): void => {
  const rest = fields.findIndex((field) => field.node.takesRest === "always")
  if (rest < 0 || inSequence(fields.slice(rest + 1).map((field) => field.node)).min === 0) return
  throw mistake(
    where,
    `"${fields[rest].key}" takes the rest of its region, so nothing can follow it. Give it a size, or put it last`
  )
}

/** Why `value` cannot be a struct's value, if it cannot. */
export const rejectContainer = (layout: Layout, value: unknown): Failure | undefined => {
  if (!layout.tuple) return typeof value === "object" && value !== null ? undefined : expected("an object", value)
  if (!Array.isArray(value)) return expected("an array", value)
  return value.length === layout.visible.length ? undefined : lengthMismatch(layout.visible.length, value.length)
}

/** A primitive rejects `undefined` by itself and `when` may want it. Any other codec could hand it to a callback. */
export const mustBePresent = ({ node }: Field): boolean =>
  !["Leaf", "When", "Dynamic", "Payload"].includes(node.shape.kind)

export const missingField = (): Failure => invalid("the field is missing")
