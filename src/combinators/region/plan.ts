import type { Node } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"

export interface RegionPlan {
  readonly inner: Node
  readonly size: Determinant
  /** The stored size is the number of bytes plus this. */
  readonly adjust: number
  readonly mustFill: boolean
}

/** The number of bytes of content that is always the same size, and can be given its prefix first. */
export const knownLength = ({ inner, size, mustFill }: RegionPlan): number | undefined =>
  size.kind === "Stored" && inner.min === inner.max && !inner.mayDefer && (mustFill || !size.node.lossy)
    ? Math.ceil(inner.min / 8)
    : undefined
