import { type HasNotes, noteOf } from "../cursor/notes.js"
import type { RefNode } from "../tree/refs.js"

/** Enough for any table of a real format, and too few for hostile data to fill the heap with. */
const MAX_REMEMBERED = 1024

/** A longer text, or a larger bigint, is kept only for one run. */
const MAX_KEY_LENGTH = 128

const isPrimitive = (value: unknown): boolean =>
  typeof value === "object" ? value === null : typeof value !== "function"

const canOutliveRun = (value: unknown): boolean =>
  typeof value === "string"
    ? value.length <= MAX_KEY_LENGTH
    : typeof value === "bigint"
      ? BigInt.asIntN(256, value) === value
      : isPrimitive(value)

/** A slice of a text keeps all of that text alive, and a copy does not. */
const detached = (value: unknown): unknown => (typeof value === "string" ? value.split("").join("") : value)

const keep = <A>(table: Map<unknown, A>, value: unknown, make: (value: unknown) => A): A => {
  if (table.size >= MAX_REMEMBERED) table.clear()
  const key = detached(value)
  const made = make(key)
  table.set(key, made)
  return made
}

/** Puts `make` of a value in a table that outlives the run, unless the value is an object or large. */
export const remember = <A>(table: Map<unknown, A>, value: unknown, make: () => A): void => {
  if (canOutliveRun(value) && !table.has(value)) keep(table, value, make)
}

/**
 * Gives `make` of a Ref's value, made once for each value. What is made from an object is kept only for one run, because
 * its owner may change it before the next. A caller that has the value already may pass it.
 */
export const memoisedOn = <A>(ref: RefNode, make: (value: unknown) => A): ((run: HasNotes, value?: unknown) => A) => {
  const byPrimitive = new Map<unknown, A>()
  const madeFrom = (value: unknown, kept: WeakMap<object, unknown> | Map<unknown, unknown>): A => {
    let made = kept.get(value as object) as A | undefined
    if (made === undefined) kept.set(value as object, (made = make(value)))
    return made
  }
  // A computed object is new each time, so it is computed again only when one of its inputs has changed.
  const last: object = {}
  return (run, given) => {
    let kept = run.notes?.get(byPrimitive) as WeakMap<object, unknown> | undefined
    const previous = kept?.get(last) as { readonly inputs: ReadonlyArray<unknown>; readonly made: A } | undefined
    if (previous !== undefined && ref.cells.every((cell, k) => cell.get() === previous.inputs[k])) return previous.made
    const value = given ?? ref.get()
    if (canOutliveRun(value)) return byPrimitive.get(value) ?? keep(byPrimitive, value, make)
    const primitive = isPrimitive(value)
    kept ??= noteOf(run, byPrimitive, () => new WeakMap<object, unknown>())
    if (primitive && !kept.has(byPrimitive)) kept.set(byPrimitive, new Map())
    const made = madeFrom(value, primitive ? (kept.get(byPrimitive) as Map<unknown, unknown>) : kept)
    kept.set(last, { inputs: ref.cells.map((cell) => cell.get()), made })
    return made
  }
}
