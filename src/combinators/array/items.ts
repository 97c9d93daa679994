import type { Reader } from "../../internal/cursor/Reader.js"
import { spentOf } from "../../internal/cursor/Spent.js"
import { expected, type Failure } from "../../internal/failure/Failure.js"
import { overLimit } from "../../internal/failure/limits.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { CellRef } from "../../internal/parts/refClasses.js"
import { inScope } from "../../internal/tree/inScope.js"
import { type Node, nodeOf } from "../../internal/tree/Node.js"
import { type Cell, unusedRef } from "../../internal/tree/refs.js"
import type { ArrayShape, LoopShape } from "../../internal/tree/shape.js"

// What all repetitions share, on both engines.

/** An array with a constant count up to this is treated like a tuple. */
export const TUPLE_COUNT = 16

export type Items = Array<unknown>

/** An item's codec, given as it is or as a function of a Ref called `name`. */
export const itemOf = (
  where: string,
  given: unknown,
  name: string
): { readonly item: Node; readonly cell: Cell | undefined } => {
  if (typeof given !== "function") return { item: nodeOf(given, where), cell: undefined }
  const cell = new CellRef(name)
  const item = nodeOf(
    inScope([cell], () => given(cell)),
    where
  )
  const used = item.opaque || item.free.includes(cell)
  if (!used && given.length > 0) throw unusedRef(where, cell)
  return { item, cell: used ? cell : undefined }
}

export const requireBoundedItem = (where: string, item: Node): void => {
  if (item.takesRest !== "always") return
  throw mistake(
    where,
    `the item takes the rest of its region, so there could be only one. Give it a size, or wrap it in lengthPrefixed`
  )
}

export const tooManyItems = (r: Reader): Failure => overLimit(r.limits, "maxArrayLength", "items in an array")

export const tooManyEmptyItems = (r: Reader): Failure => overLimit(r.limits, "maxEmptyItems", "items that take no bits")

/** Counts an item that has taken no bits. */
export const isOneTooMany = (r: Reader): boolean => ++spentOf(r).emptyItems > r.limits.maxEmptyItems

/** Why `count` items cannot be read, found before anything is allocated. */
export const rejectCount = (
  r: Reader,
  { item, into, count: determinant }: ArrayShape | LoopShape,
  count: number
): Failure | undefined => {
  if (count * item.min > r.remaining) return r.short(count * item.min)
  if (item.max === 0 && spentOf(r).emptyItems + count > r.limits.maxEmptyItems) return tooManyEmptyItems(r)
  if (count <= r.limits.maxArrayLength) return undefined
  const exempt = determinant?.kind === "Constant" && count <= TUPLE_COUNT
  const boundedByInput = into !== undefined && item.min > 0
  return exempt || boundedByInput ? undefined : tooManyItems(r)
}

/** Whether the array can be allocated before its items are read. Under recursion each level could claim the same input. */
export const canPresize = ({ item }: ArrayShape): boolean => item.min > 0 && !item.opaque

export const lengthOf = (value: unknown): number => {
  if (Array.isArray(value)) return value.length
  throw expected("an array", value)
}
