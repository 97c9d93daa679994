import { CUSTOM, LAZY, LEAVES, LINKS, type Node, PENDS } from "./Node.js"
import { withSameValue } from "./shape.js"

/** A function may give a new codec each time that `suspend` calls it, so that the tree has no end. */
const MAX_SUSPENDS = 256

/** The node and what each `suspend` below it stands for, or `undefined` if more is decided at run time. */
export const unfold = (root: Node): ReadonlyArray<Node> | undefined =>
  root.opaque
    ? (root.once(unfold, () => {
        const found = new Set([root])
        const seen = new Set<Node>()
        const visit = (node: Node): boolean => {
          if (!node.opaque || seen.has(node)) return true
          seen.add(node)
          if (node.shape.kind === "Suspend") return found.add(node.shape.resolve()).size <= MAX_SUSPENDS
          return node.spec.opaque !== true && node.spec.children!.every(visit)
        }
        try {
          for (const node of found) if (!visit(node)) return null
        } catch {
          // The mistake shows when that part runs.
          return null
        }
        return [...found]
      }) ?? undefined)
    : [root]

/** Whether the node may have one of the traits, also through `suspend` and `dynamic`. */
export const mayHave = (node: Node, traits: number): boolean =>
  unfold(node)?.some((part) => (part.traits & traits) !== 0) ?? true

/** Whether the node may need more of its region than where it ends: it may point, look ahead or leave links. */
export const mayUseRegion = (node: Node): boolean =>
  unfold(node)?.some((part) => part.defers || (part.traits & (LINKS | LEAVES | LAZY | CUSTOM | PENDS)) !== 0) ?? true

/** A `suspend` may stand for another, but not without end. */
const MAX_WRAPPERS = 64

/** `Node.isVoid`, with a look behind each `suspend`. It throws while one of those has no codec yet. */
export const turnsOutVoid = (node: Node, depth = 0): boolean => {
  const { shape, isVoid, opaque } = node
  if (isVoid || !opaque || depth > MAX_WRAPPERS) return isVoid
  if (shape.kind === "OneOf") return shape.alternatives.every((one) => turnsOutVoid(one, depth + 8))
  const inner = shape.kind === "Suspend" ? shape.resolve() : shape.kind === "When" ? shape.inner : withSameValue(shape)
  return inner !== undefined && turnsOutVoid(inner, depth + 1)
}

/** What a `suspend` stands for, whose size is better known than its own. Any other node stays as it is. */
export const behindSuspend = (node: Node): Node =>
  node.shape.kind === "Suspend" && unfold(node) !== undefined ? node.shape.resolve() : node
