import type { Node } from "../internal/tree/Node.js"
import type { Shape } from "../internal/tree/shape.js"

export interface IntegerRange {
  readonly min: number
  readonly max: number
}

type Mapped = Extract<Shape, { readonly kind: "Mapped" }> & { readonly range?: IntegerRange | undefined }

/** The shape of a mapping whose values are the integers of `range`. */
export const mappedOnto = (inner: Node, decode: Mapped["decode"], range: IntegerRange | undefined): Mapped => ({
  kind: "Mapped",
  inner,
  decode,
  range
})

/** The integers that a codec takes, where it takes all from one to another. */
export const integerRange = ({ shape }: Node): IntegerRange | undefined => {
  if (shape.kind === "Leaf") return shape.domain?.kind === "Integer" ? shape.domain : undefined
  if (shape.kind === "Order") return integerRange(shape.inner)
  return shape.kind === "Mapped" ? (shape as Mapped).range : undefined
}
