import { typedArrayName } from "../../internal/cursor/bits.js"
import { sizeRange } from "../../internal/parts/determinant.js"
import type { ReadBack } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { withCells } from "../../internal/tree/refs.js"
import type { ArrayShape, TypedArrayClass } from "../../internal/tree/shape.js"
import { asInside, isMisfit, OUT_OF_RANGE, WRONG_KIND } from "../../internal/tree/Trial.js"

/** `readBack` of a repetition. It gives the items themselves if `seenAt` changes none, which spares a long array its copy. */
export const itemsBack = (
  value: unknown,
  into: TypedArrayClass | undefined,
  seenAt: (item: unknown, index: number) => unknown
): unknown => {
  if (!isKindOf(into, value)) return WRONG_KIND
  const items = value as ArrayLike<unknown>
  let changed: Array<unknown> | undefined
  for (let k = 0; k < items.length; k++) {
    const seen = seenAt(items[k], k)
    if (Object.is(seen, items[k])) continue
    if (isMisfit(seen)) return asInside(seen)
    ;(changed ??= Array.from(items))[k] = seen
  }
  return changed === undefined ? value : (into?.from(changed) ?? changed)
}

const isKindOf = (into: TypedArrayClass | undefined, value: unknown): boolean =>
  into === undefined
    ? Array.isArray(value)
    : value instanceof into || typedArrayName(value) === typedArrayName(new into(0))

export const arrayBack = ({ item, into, index, count }: ArrayShape): ReadBack => {
  const [least, most] = sizeRange(count)
  return (value, run) => {
    const length = isKindOf(into, value) ? (value as ArrayLike<unknown>).length : least
    if (length < least || length > most) return OUT_OF_RANGE
    if (index === undefined) return itemsBack(value, into, (one) => readBack(item, one, run))
    return withCells([index], [0], () =>
      itemsBack(value, into, (one, k) => ((index.value = k), readBack(item, one, run)))
    )
  }
}
