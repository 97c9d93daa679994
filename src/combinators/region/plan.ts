import type { WriteEmitter } from "../../internal/tree/emitters.js"
import type { Kit } from "../../internal/tree/Kit.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"

export interface RegionPlan {
  readonly inner: Node
  readonly size: Determinant
  /** The stored size is the number of bytes plus this. */
  readonly adjust: number
  readonly mustFill: boolean
}

export interface RegionKit extends Kit {
  /** With a pointer from the input: emits the region's write from a byte boundary if it can, and tells whether it has. */
  readonly emitSeeThrough?: (g: WriteEmitter, plan: RegionPlan, value: string, self: Node) => boolean
}

/** The number of bytes of content that is always the same size, and can be given its prefix first. */
export const knownLength = ({ inner, size, mustFill }: RegionPlan): number | undefined =>
  size.kind === "Stored" && inner.min === inner.max && !inner.mayDefer && (mustFill || !size.node.lossy)
    ? Math.ceil(inner.min / 8)
    : undefined
