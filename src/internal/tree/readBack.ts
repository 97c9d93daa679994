import { sameValue } from "./compare.js"
import type { WriteEmitter } from "./emitters.js"
import type { Node, NodeSpec, ReadBack } from "./Node.js"
import { isLate, type RefNode, UNSET } from "./refs.js"
import { emitIsSame, emitStructBack, needsCells, structBack } from "./structBack.js"
import { isMisfit, misfitOf, type Run, Trial, WRONG_INSIDE, WRONG_KIND } from "./Trial.js"

// Whatever steers the layout while encoding, or chooses between codecs, must see the value that the decoder will see.

const apart = (): Run => ({ notes: undefined })

/** What decoding gives for a value that `node` has accepted. In a trial it may be any value, and give a `Misfit`. */
export const readBack = (node: Node, value: unknown, run: Run = apart()): unknown => {
  if (node.isVoid) return value !== undefined && run.trial?.keepsKeys ? WRONG_KIND : undefined
  if (run.trial === undefined && !node.mayChange) return value
  const back = node.spec.readBack
  if (typeof back === "function") return back(value, run)
  if ("layout" in back) return structBack(back.layout, value, run, readBack)
  return misfitOf(back.domain, value) ?? (back.round === undefined ? value : back.round(value))
}

/** The same in a trial, where a callback that is given a value of another type may throw anything. */
export const tryReadBack = (node: Node, value: unknown, trial: Trial): unknown => {
  try {
    return readBack(node, value, trial)
  } catch {
    return WRONG_INSIDE
  }
}

/** A trial that belongs to no run. */
export const tryAlone = (node: Node, value: unknown): unknown => tryReadBack(node, value, new Trial(apart(), [], false))

/** `decode` of what `stored` reads back as. */
export const decodeBack = (inner: Node, stored: unknown, run: Run, decode: (seen: unknown) => unknown): unknown => {
  const seen = readBack(inner, stored, run)
  return isMisfit(seen) ? seen : decode(seen)
}

/** The part of a spec for a node whose value is that of its child. */
export const valueOfChild = (inner: Node): { readonly readBack: ReadBack } & Pick<NodeSpec, "emitReadBack"> => ({
  readBack: (value, run) => readBack(inner, value, run),
  emitReadBack: (g, value) => emitReadBack(g, inner, value)
})

/** An offset, a position or the size of a region has a value only once it is written. */
export const isKnown = (ref: RefNode): boolean =>
  ref.cells.every(({ value }) => value !== UNSET && !(isLate(value) && value.isPending))

/** `readBack` for a node that a Ref chooses. While that is not known, nor is any change. */
export const asChosen =
  (ref: RefNode, choose: (value: unknown) => Node): ReadBack =>
  (value, run) =>
    isKnown(ref) ? readBack(choose(ref.get()), value, run) : value

/** The source of the run in which compiled code reads back. */
export const runOf = (g: WriteEmitter): string => (g.presized ? "undefined" : "w")

const emitInLine = (g: WriteEmitter, { spec }: Node, value: string): string | undefined => {
  const back = spec.readBack
  if (typeof back === "function") return spec.emitReadBack?.(g, value)
  return "layout" in back ? emitStructBack(g, back.layout, value, emitReadBack) : g.value(g.apply(back.round, value))
}

/** The variable that holds `readBack` of the variable `value`. */
export const emitReadBack = (g: WriteEmitter, node: Node, value: string): string => {
  if (node.isVoid) return "undefined"
  if (!node.mayChange) return value
  const inLine = g.hasRoomFor(node.weight) ? emitInLine(g, node, value) : undefined
  return inLine ?? g.attemptFor(node, g.apply(readBack, g.constant(node), value, runOf(g)))
}

/** The source of a test that shows that `readBack` gives the value itself. It makes no copy of a struct to compare. */
export const emitIsItself = (g: WriteEmitter, node: Node, value: string): string => {
  const back = node.spec.readBack
  if (!node.mayChange && !node.isVoid) return "true"
  if (typeof back === "function" || !("layout" in back) || needsCells(back.layout) || !g.hasRoomFor(node.weight))
    return `${emitReadBack(g, node, value)} === ${value}`
  return emitIsSame(g, back.layout, value, (field, item) => emitIsItself(g, field, item))
}

/** For a node whose writer checks the value against the bytes: it reads back as an equal one, or is refused later. */
export const checkedAgainstBytes =
  (back: ReadBack): ReadBack =>
  (value, run) => {
    if (run.trial !== undefined) {
      const seen = back(value, run)
      return isMisfit(seen) ? seen : value
    }
    // No writer has looked at it yet, so it may be anything.
    try {
      const seen = back(value, run)
      return sameValue(seen, value) ? seen : value
    } catch {
      return value
    }
  }
