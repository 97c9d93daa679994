import { type Computed, UNSET } from "../tree/refs.js"
import type { CellVariables } from "./CellVariables.js"

/** The source of a computed Ref's value. It comes with those Refs, so that other programs do not bundle it. */
export const computedIn = (locals: CellVariables, ref: Computed): string => {
  const { g, memos } = locals
  if (ref.inputs.length === 0) return g.apply(ref.f)
  const depth = Math.max(...ref.cells.map((cell) => locals.depthOf(cell)))
  if (depth < 0) return `${g.constant(ref)}.get()`
  // Inputs that are new in each round of the innermost loop need no comparison, unless they were used before.
  const mayRepeat =
    memos.has(ref) ||
    ref.cells.some((cell) => locals.openField(cell)) ||
    g.path.slice(depth).some((step) => typeof step === "object")
  if (!memos.has(ref)) memos.set(ref, [g.persistent("0"), ...ref.inputs.map(() => g.persistent(g.constant(UNSET)))])
  const [result, ...seen] = memos.get(ref)!
  const inputs = ref.inputs.map(() => g.persistent("0"))
  const each = (source: (k: number) => string, separator: string): string =>
    inputs.map((_, k) => source(k)).join(separator)
  const load = each((k) => `${inputs[k]} = ${locals.sourceOf(ref.inputs[k])}`, ", ")
  const run = `(${result} = ${g.apply(ref.f, ...inputs)}, ${each((k) => `${seen[k]} = ${inputs[k]}`, ", ")}, ${result})`
  const same = each((k) => `Object.is(${seen[k]}, ${inputs[k]})`, " && ")
  return `(${load}, ${mayRepeat ? `${same} ? ${result} : ${run}` : run})`
}
