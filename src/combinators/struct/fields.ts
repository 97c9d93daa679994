import type { Writer } from "../../internal/cursor/Writer.js"
import { expected, type Failure, invalid, type Key, lengthMismatch } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { turnsOutVoid } from "../../internal/tree/below.js"
import type { Emitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { inSequence, isFixed } from "../../internal/tree/extent.js"
import type { Engine, Measure, Node, Write } from "../../internal/tree/Node.js"
import { tryAlone } from "../../internal/tree/readBack.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"

export type Members = Readonly<Record<Key, unknown>>

/** Whether the field has a place in the struct's value, as far as its definition shows. */
export const isVisible = (field: Field): boolean => !field.derived && !field.node.isVoid

/** Whether a measure gives the first of these fields, before any of them has a value. */
const gives = (measure: Measure | undefined, ahead: ReadonlyArray<Field>): boolean =>
  ahead[0].cells.includes(measure?.ref as Cell) &&
  !measure!.needs?.cells.some(
    (cell) =>
      cell.derived || cell.boxed || ahead.some(({ cells, imports }) => cells.includes(cell) || imports?.includes(cell))
  )

/** The fields whose values give a derived field before anything is written. */
export const measuring = (fields: ReadonlyArray<Field>, field: Field): ReadonlyArray<Field> => {
  const ahead = fields.slice(fields.indexOf(field))
  const users = fields.filter((user) => isVisible(user) && gives(user.node.spec.measure, ahead))
  // A `when` that holds its default may be there or not, so it has a say only with the others of its kind.
  const exact = users.find(({ node }) => node.shape.kind !== "When")
  return exact === undefined ? users : [exact]
}

/** Writes a derived field, given the struct's value, and returns what its cells hold. */
export type WriteDerived = (w: Writer, value: never) => unknown

/** What `derived` brings with it, so that a program without it does not bundle this. Failures get their paths here. */
export interface Deriving {
  /** The field's value, where the values of the other fields give it, and otherwise `UNSET`. */
  measure(layout: Layout, field: Field, value: Members): unknown
  writer(layout: Layout, field: Field, engine: Engine): WriteDerived
  emit(g: WriteEmitter, layout: Layout, field: Field, value: string, self: Node): string
}

/** How a struct fills the cells of its fields. `extend` brings it, so that a program without Refs does not bundle it. */
export interface Scope {
  readonly cells: ReadonlyArray<Cell>
  readonly traits: number
  /** For a derived field, the later fields whose values give it before anything is written. */
  readonly measured: ReadonlyMap<Field, ReadonlyArray<Field>>
  save(): ReadonlyArray<unknown>
  restore(saved: ReadonlyArray<unknown>): void
  /** For a read that has run out of input: returns a function that brings back what the cells hold. */
  pause(): () => void
  /** Fills a field's cells, when it has been read, or written by `w`. */
  fill(field: Field, item: unknown, w?: Writer): void
  /** Follows the last field. */
  end(w?: Writer): void
  /** Whether it must look through a value for its derived flags first, which compiled code does not do. */
  readonly foresees: boolean
  /** Adds that look, and keeps a sink from taking derived fields that wait for their values. */
  around(write: Write, layout: Layout): Write
  /** `fill` and `end`, as source. `self` is given for writing. */
  emitter(g: Emitter, self?: Node): { fill(field: Field, item: string): void; end(): void }
}

/** What the interpreter and the compiler both need to know about a struct. */
export interface Layout extends StructShape {
  readonly scope: Scope | undefined
  /** Call when the struct runs: a `suspend` may stand for a void codec, and has none at definition. */
  places(): Places
}

export interface Places {
  /** For each field its key in the value, if it has one. */
  readonly keys: ReadonlyArray<Key | undefined>
  readonly visible: ReadonlyArray<Key>
}

const placesOf = ({ fields, tuple }: StructShape, isVoid: (node: Node) => boolean): Places => {
  let count = 0
  const keys = fields.map(({ key, node, derived }) => (derived || isVoid(node) ? undefined : tuple ? count++ : key))
  return { keys, visible: keys.filter((key) => key !== undefined) }
}

export const placesIn = (shape: StructShape): (() => Places) => {
  let places: Places | undefined
  return () => {
    try {
      return (places ??= placesOf(shape, turnsOutVoid))
    } catch {
      // The mistake shows when that field runs.
      return placesOf(shape, (node) => node.isVoid)
    }
  }
}

/** A function that makes a struct's value, with no field in it yet. */
export const blankOf = ({ fields, tuple, caseName }: StructShape): (() => Record<Key, unknown>) => {
  // Assigning to `__proto__` would set the prototype, unless the object has a property of that name already.
  const seed = fields.some(({ key }) => key === "__proto__")
    ? Object.fromEntries(fields.filter(isVisible).map(({ key }) => [key, undefined]))
    : undefined
  return () => {
    if (tuple) return [] as never
    const value = caseName === undefined ? {} : { _tag: caseName }
    return seed === undefined ? value : { ...value, ...seed }
  }
}

/** Makes a field that takes the rest of its region leave room for those after it. */
const withFooter = (where: string, fields: ReadonlyArray<Field>): ReadonlyArray<Field> => {
  const rest = fields.findIndex((field) => field.node.takesRest === "always")
  const after = rest < 0 ? [] : fields.slice(rest + 1)
  const footer = inSequence(after.map((field) => field.node)).min
  if (footer === 0) return fields
  const { key, node } = fields[rest]
  const varying = after.find((field) => !isFixed(field.node))
  if (varying === undefined) return fields.with(rest, { ...fields[rest], node: node.beforeFooter!(node, footer) })
  throw mistake(
    where,
    `"${key}" takes the rest of its region, so only fields of fixed size can follow it, and "${varying.key}" is not one. ` +
      `Give "${key}" a size`
  )
}

export const layoutOf = (where: string, shape: StructShape): Layout => {
  const fields = withFooter(where, shape.fields)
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
    : !["Default", "Leaf", "When", "Dynamic", "Payload"].includes(node.shape.kind)

/** Whether a value may leave such a field out all the same: `undefined` is one of its values. */
export const mayBeAbsent = (node: Node): boolean => tryAlone(node, undefined) === undefined

export const missingField = (): Failure => invalid("the field is missing")
