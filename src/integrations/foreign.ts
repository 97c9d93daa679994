import * as Option from "effect/Option"
import type { Key } from "../internal/failure/Failure.js"
import type { Node } from "../internal/tree/Node.js"
import { readBack } from "../internal/tree/readBack.js"
import { isMisfit, Trial } from "../internal/tree/Trial.js"

// A transform expects its own type, which in a union of schemas it may not get. It may round or normalise a value, so
// only a change of type shows that it has taken one for another.

type Members = Readonly<Record<string, unknown>>

const typeOf = (value: unknown): unknown => {
  if (typeof value === "bigint") return "number"
  if (typeof value !== "object") return typeof value
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "list"
  if (Option.isOption(value)) return "Option"
  return (value as Members | null)?.["_tag"] ?? Object.prototype.toString.call(value)
}

const changeOfType = (value: unknown, seen: unknown): Array<Key> | undefined => {
  if (value === seen) return undefined
  if (typeOf(value) !== typeOf(seen)) return []
  if (typeof value !== "object" || ArrayBuffer.isView(value)) return undefined
  for (const [key, member] of Object.entries(value as Members)) {
    const other = (seen as Members)[key]
    // A key may be filled in or dropped.
    const path = member === undefined || other === undefined ? undefined : changeOfType(member, other)
    if (path !== undefined) return [Array.isArray(value) ? Number(key) : key, ...path]
  }
  return undefined
}

/** The path of a part of `value` that is not of the type that the codec expects there, if one shows. */
export const foreignPart = (node: Node, value: unknown): Array<Key> | undefined => {
  try {
    const seen = readBack(node, value, new Trial({ notes: undefined }, [], false))
    // Encoding says what is wrong with a misfit.
    return isMisfit(seen) ? undefined : changeOfType(value, seen)
  } catch (thrown) {
    return thrown instanceof TypeError ? [] : undefined
  }
}
