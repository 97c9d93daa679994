import { WHOLE } from "../../internal/failure/Failure.js"
import { distance, OTHER_CLASS, ROUNDED } from "../../internal/tree/compare.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import { tryReadBack } from "../../internal/tree/readBack.js"
import { type Cell, restoreCells, saveCells } from "../../internal/tree/refs.js"
import { isMisfit, type Misfit, MISFITS, type Run, Trial, WRONG_INSIDE, WRONG_KIND } from "../../internal/tree/Trial.js"

// How well a value suits an alternative, found without writing it. An encoder alone would not tell: a struct ignores
// keys that it does not have, and a transform may take anything.

/** A function may give a new codec each time that `suspend` calls it, so that the tree has no end. */
const MAX_NODES = 10_000

/** Whether `test` holds for a node at or below `root`, or there are too many to tell. It does not look below one that `isLeaf`. */
const hasBelow = (root: Node, test: (node: Node) => boolean, isLeaf?: (node: Node) => boolean): boolean => {
  const nodes = new Set([root])
  for (const node of nodes) {
    const { shape, spec } = node
    if (test(node) || nodes.size > MAX_NODES) return true
    if (isLeaf?.(node)) continue
    for (const child of shape.kind === "Suspend" ? [shape.resolve()] : (spec.children ?? [])) nodes.add(child)
  }
  return false
}

const isAdjusting = (node: Node): boolean =>
  (node.lossy && ["Float", "Steps"].includes(domainOf(node)?.kind ?? "")) ||
  ["Scaled", "Default", "Dynamic"].includes(node.shape.kind)

/** Whether a codec below is documented to read back as another value: it rounds, or has a default. */
export const adjusts = (root: Node): boolean => root.lossy && root.once(adjusts, () => hasBelow(root, isAdjusting))

const hasKeys = ({ shape }: Node): boolean =>
  shape.kind === "Struct" && !shape.tuple && !shape.fields.some(({ key }) => key === WHOLE)

const isUsersTransform = ({ shape }: Node): boolean => shape.kind === "Transform" && shape.way !== undefined

/** Whether a struct below makes part of the value. One that fits may still gain or lose a key that holds `undefined`. */
export const tidiesKeys = (root: Node): boolean =>
  root.once(tidiesKeys, () => hasBelow(root, hasKeys, isUsersTransform))

/**
 * 0 if `value` reads back as it is, the error if it is rounded, and otherwise `Infinity`. A key that it leaves out may come
 * back with its default.
 */
export const lossOf = (alternative: Node, value: unknown, seen: unknown): number => {
  if (isMisfit(seen)) return Infinity
  try {
    const loss = distance(value, seen, "of the first")
    return loss < OTHER_CLASS ? 0 : loss < ROUNDED || adjusts(alternative) ? loss : Infinity
  } catch {
    return Infinity
  }
}

/** 0 for what an alternative reads back, and more for each worse misfit. */
export const gradeOf = (seen: unknown): number => MISFITS.indexOf(seen as Misfit) + 1

/** The `readBack` of a choice in a trial: that of the alternative which comes nearest. */
export const nearestBack = (alternatives: ReadonlyArray<Node>, value: unknown, run: Run): unknown => {
  if (run.trial!.askers.includes(alternatives)) return value
  const trial = Trial.by(alternatives, run, true)
  let [nearest, least]: [unknown, number] = [WRONG_KIND, Infinity]
  // An alternative may ask for derived flags, and only the one that is chosen has a say in them.
  const flags = trial.flags as ReadonlyArray<Cell>
  const before = saveCells(flags)
  let asked = before
  for (const alternative of alternatives) {
    const seen = tryReadBack(alternative, value, trial)
    const loss = lossOf(alternative, value, seen)
    const after = saveCells(flags)
    if (loss === 0 && after.every((held, k) => held === before[k])) return seen
    restoreCells(flags, before)
    if (loss < least) [nearest, least, asked] = [seen, loss, after]
    else if (least === Infinity && seen !== WRONG_KIND) nearest = WRONG_INSIDE
  }
  restoreCells(flags, asked)
  return nearest
}
