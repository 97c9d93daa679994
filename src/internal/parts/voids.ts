import type { Kit } from "../tree/Kit.js"
import type { Node } from "../tree/Node.js"
import { tryAlone } from "../tree/readBack.js"
import { withSameValue } from "../tree/shape.js"

/** A `suspend` may stand for another, but not without end. */
const MAX_WRAPPERS = 64

const isVoidBehind = (node: Node, depth = 0): boolean => {
  const { shape, isVoid, opaque } = node
  if (isVoid || !opaque || depth > MAX_WRAPPERS) return isVoid
  if (shape.kind === "OneOf") return shape.alternatives.every((one) => isVoidBehind(one, depth + 8))
  const inner = shape.kind === "Suspend" ? shape.resolve() : shape.kind === "When" ? shape.inner : withSameValue(shape)
  return inner !== undefined && isVoidBehind(inner, depth + 1)
}

export const turnsOutVoid = (node: Node): boolean | undefined => {
  try {
    return isVoidBehind(node)
  } catch {
    // The mistake shows when that part runs.
    return undefined
  }
}

export const callbackKit: Kit = { takesUndefined: (node) => tryAlone(node, undefined) === undefined }
