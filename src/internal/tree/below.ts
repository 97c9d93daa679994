import { CUSTOM, LAZY, LEAVES, LINKS, type Node, PENDS } from "./Node.js"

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

/** What a `suspend` stands for, whose size is better known than its own. Any other node stays as it is. */
export const behindSuspend = (node: Node): Node =>
  node.shape.kind === "Suspend" && unfold(node) !== undefined ? node.shape.resolve() : node

/** The child that a node's `rewrap` replaces. */
export const wrappedBy = ({ spec, shape }: Node): Node | undefined =>
  spec.rewrap && (spec.wraps ?? ("inner" in shape ? shape.inner : undefined))
