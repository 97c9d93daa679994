import type { RefNode } from "../tree/refs.js"

interface Run {
  cache: WeakMap<object, WeakMap<object, unknown>> | undefined
}

/** Enough for any table of a real format, and too few for hostile data to fill the heap with. */
const MAX_REMEMBERED = 1024

/**
 * Gives `make` of a Ref's value, made once for each value. What is made from an object is kept only for one run, because
 * its owner may change it before the next.
 */
export const memoisedOn = <A>(ref: RefNode, make: (value: unknown) => A): ((run: Run) => A) => {
  const byPrimitive = new Map<unknown, A>()
  const madeFrom = (value: unknown, kept: WeakMap<object, unknown> | Map<unknown, unknown>): A => {
    let made = kept.get(value as object) as A | undefined
    if (made === undefined) kept.set(value as object, (made = make(value)))
    return made
  }
  // A computed object is new each time, so it is computed again only when one of its inputs has changed.
  const last: object = {}
  return (run) => {
    let kept = run.cache?.get(byPrimitive)
    const previous = kept?.get(last) as { readonly inputs: ReadonlyArray<unknown>; readonly made: A } | undefined
    if (previous !== undefined && ref.cells.every((cell, k) => cell.get() === previous.inputs[k])) return previous.made
    const value = ref.get()
    if (Object(value) !== value) {
      if (byPrimitive.size >= MAX_REMEMBERED && !byPrimitive.has(value)) byPrimitive.clear()
      return madeFrom(value, byPrimitive)
    }
    if (kept === undefined) (run.cache ??= new WeakMap()).set(byPrimitive, (kept = new WeakMap()))
    const made = madeFrom(value, kept)
    kept.set(last, { inputs: ref.cells.map((cell) => cell.get()), made })
    return made
  }
}
