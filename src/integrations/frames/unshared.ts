import { isBytes } from "../../internal/cursor/bits.js"
import type { Node } from "../../internal/tree/Node.js"

/**
 * A value of `node` with structs, lists and bytes of its own, which the caller cannot change any more. What the user's
 * functions have made stays as it is, because they may know it by its identity.
 */
export const unshared = (node: Node, value: unknown): unknown => {
  const { shape, spec } = node
  if (typeof value !== "object" || value === null || node.isVoid) return value
  if (shape.kind === "Payload" && isBytes(value)) return new Uint8Array(value)
  if ("item" in shape) return (value as Array<unknown>).map((item) => unshared(shape.item, item))
  if ("inner" in shape && spec.rewrap !== undefined) return unshared(shape.inner, value)
  const members = value as Readonly<Record<string | number, unknown>>
  if (shape.kind === "Union") {
    const chosen = shape.cases.find(({ name }) => name === members._tag)
    return chosen === undefined ? value : unshared(chosen.node, value)
  }
  if (shape.kind !== "Struct") return value
  const copy = (shape.tuple ? [...(value as Array<unknown>)] : { ...value }) as Record<string | number, unknown>
  for (const { key, node: field } of shape.fields) if (Object.hasOwn(copy, key)) copy[key] = unshared(field, copy[key])
  return copy
}
