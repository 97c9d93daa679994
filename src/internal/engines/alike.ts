import { isFailure } from "../failure/Failure.js"
import { unfold } from "../tree/below.js"
import { distance, OTHER_CLASS, ROUNDED, sameValue } from "../tree/compare.js"
import type { Node } from "../tree/Node.js"
import { encodeAlone } from "./known.js"

/** Whether the node can run apart from the codec around it. It resolves `suspend`, so it is not for a definition to ask. */
export const needsNoRefs = (node: Node): boolean => unfold(node)?.every(({ free }) => free.length === 0) ?? false

/** The bits of a value, or `undefined` if the node refuses it. */
const bitsOf = (node: Node, value: unknown): unknown => {
  try {
    const { bytes, position } = encodeAlone(node, value)
    return [position, bytes.subarray(0, Math.ceil(position / 8))]
  } catch (thrown) {
    if (isFailure(thrown)) return undefined
    throw thrown
  }
}

/** `sameValue` for values of `node`. Instances that show nothing of what they hold are told apart by their bits. */
export const alikeIn =
  (node: Node) =>
  (a: unknown, b: unknown): boolean => {
    const apart = distance(a, b, "all", ROUNDED)
    if (apart === 0 || apart >= OTHER_CLASS) return apart < ROUNDED
    return !needsNoRefs(node) || sameValue(bitsOf(node, a), bitsOf(node, b))
  }
