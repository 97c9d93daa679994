import { determinantExtent, sizeRange } from "../parts/determinant.js"
import { unfold } from "../tree/below.js"
import { isFixed, times } from "../tree/extent.js"
import { type Node, SPILLS } from "../tree/Node.js"
import { isMapping } from "../tree/shape.js"

const roundUp = (position: number, boundary: number): number => Math.ceil(position / boundary) * boundary

/**
 * The least or the greatest size of a codec that starts at bit 0. A node's own extent must hold wherever it starts; this
 * follows the position, so it also knows what `align` and a change of bit order add.
 */
export const sizeBound = (root: Node, side: "min" | "max"): number => {
  if (side === "max" && (unfold(root) ?? [root]).some(({ traits }) => traits & SPILLS)) return Infinity
  const pick = side === "min" ? Math.min : Math.max
  const entered = new Set<unknown>()
  let budget = 100_000

  // Every step keeps positions in order, so the extreme end follows from the extreme start.
  const endOf = (node: Node, start: number, lsb: boolean): number => {
    if (isFixed(node) || start === Infinity || budget-- < 0) return start + node[side]
    const { shape } = node
    if (isMapping(shape)) return endOf(shape.inner, start, lsb)
    switch (shape.kind) {
      case "Struct":
        return shape.fields.reduce((position, field) => endOf(field.node, position, lsb), start)
      case "Align":
        return roundUp(start, shape.boundary)
      case "Order":
        if (shape.lsb === lsb) return endOf(shape.inner, start, lsb)
        return roundUp(endOf(shape.inner, roundUp(start, 8), shape.lsb), 8)
      case "Optional":
      case "When": {
        const absent = start + (shape.kind === "Optional" ? determinantExtent(shape.flag)[side] : 0)
        return side === "min" ? absent : endOf(shape.inner, absent, lsb)
      }
      case "Union": {
        const cases = [...shape.cases, ...shape.groups].map((entry) => entry.node)
        return cases
          .map((entry) => endOf(entry, start + determinantExtent(shape.tag)[side], lsb))
          .reduce((a, b) => pick(a, b))
      }
      case "Array": {
        let position = start + determinantExtent(shape.count)[side]
        let left = sizeRange(shape.count)[side === "min" ? 0 : 1]
        if (isFixed(shape.item) || left === Infinity) return position + times(left, shape.item[side])
        for (; left > 0 && budget > 0; left--, budget--) position = endOf(shape.item, position, lsb)
        return position + times(left, shape.item[side])
      }
      case "Suspend": {
        // A way through that meets itself again is never the shortest, and has no longest.
        if (entered.has(shape)) return Infinity
        entered.add(shape)
        const end = endOf(shape.resolve(), start, lsb)
        entered.delete(shape)
        return end
      }
      case "Leaf":
      case "Loop":
      case "Terminated":
      case "Payload":
      case "Region":
      case "OneOf":
      case "Enumeration":
      case "Constant":
      case "Rule":
      case "Unstored":
      case "Dynamic":
      case "Checksummed":
      case "Pointer":
      case "Lazy":
      case "Unclaimed":
      case "Enclosed":
      case "Peek":
        return start + node[side]
    }
  }
  return endOf(root, 0, false)
}
