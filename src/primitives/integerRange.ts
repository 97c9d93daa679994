import type { Node } from "../internal/tree/Node.js"
import type { IntegerRange } from "../internal/tree/shape.js"

/** The integers that a codec takes, where it takes all from one to another. */
export const integerRange = ({ shape }: Node): IntegerRange | undefined => {
  if (shape.kind === "Leaf") return shape.domain?.kind === "Integer" ? shape.domain : undefined
  if (shape.kind === "Order") return integerRange(shape.inner)
  return shape.kind === "Transform" ? shape.range : undefined
}
