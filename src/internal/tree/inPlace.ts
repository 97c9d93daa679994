import { isFixed } from "./extent.js"
import type { Node } from "./Node.js"
import { isMapping } from "./shape.js"

/**
 * The number of bits that a node takes where it stands, if that is always the same. Pointer targets do not count, and a
 * change of bit order is taken to start on a byte boundary.
 */
export const bitsInPlace = (node: Node): number | undefined => {
  if (isFixed(node)) return node.min
  const { shape } = node
  if (isMapping(shape)) return bitsInPlace(shape.inner)
  switch (shape.kind) {
    case "Pointer":
      return shape.offset?.kind === "Stored" ? bitsInPlace(shape.offset.node) : 0
    case "Struct": {
      let sum = 0
      for (const field of shape.fields) {
        const bits = bitsInPlace(field.node)
        if (bits === undefined || (field.node.shape.kind === "Order" && sum % 8 !== 0)) return undefined
        sum += bits
      }
      return sum
    }
    case "Array": {
      const bits = bitsInPlace(shape.item)
      return shape.count?.kind === "Constant" && bits !== undefined ? bits * shape.count.value : undefined
    }
    case "When":
      return bitsInPlace(shape.inner) === 0 ? 0 : undefined
    case "Order": {
      const bits = bitsInPlace(shape.inner)
      return bits !== undefined && bits % 8 === 0 ? bits : undefined
    }
    case "Lazy":
      return bitsInPlace(shape.inner)
    case "Leaf":
    case "Loop":
    case "Union":
    case "Terminated":
    case "Payload":
    case "Region":
    case "Optional":
    case "OneOf":
    case "Enumeration":
    case "Constant":
    case "Rule":
    case "Unstored":
    case "Suspend":
    case "Dynamic":
    case "Align":
    case "Checksummed":
    case "Unclaimed":
    case "Enclosed":
    case "Peek":
      return undefined
  }
}
