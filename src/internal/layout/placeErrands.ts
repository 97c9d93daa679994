import { gapAfter } from "../cursor/bits.js"
import type { Writer } from "../cursor/Writer.js"
import type { Region } from "./Block.js"
import {
  type Errands,
  FINAL,
  FROM,
  KIND,
  LENGTH,
  MAX_INDEX,
  ORDER,
  OWNER,
  PLACE,
  type Slot,
  STRIDE
} from "./Errands.js"

// Gives the targets of errands the places that `place.ts` would. No bytes move here.

/** The index that offsets count from. */
export const anchorIndex = (w: Writer): number => (w.anchor - w.base) / 8

const NONE_KEPT: ReadonlyArray<number> = []

const ordersOf = (w: Writer, { numbers }: Errands): Array<number> => {
  const orders: Array<number> = []
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) {
    if (numbers[at + LENGTH] < 0) continue
    const order = numbers[at + ORDER]
    let k = orders.length
    while (k > 0 && orders[k - 1] > order) k--
    if (k > 0 && orders[k - 1] === order) continue
    for (let j = orders.length; j > k; j--) orders[j] = orders[j - 1]
    orders[k] = order
  }
  return orders
}

const placeOrder = (
  w: Writer,
  { numbers, kinds }: Errands,
  start: number,
  order: number | undefined,
  kept: ReadonlyArray<number>
): number => {
  const anchor = anchorIndex(w)
  let end = start
  let next = 0
  for (let at = w.floor * STRIDE, last = w.errands * STRIDE; at < last; at += STRIDE) {
    const length = numbers[at + LENGTH]
    if (length < 0 || (order !== undefined && numbers[at + ORDER] !== order)) continue
    const { align, placing } = kinds[numbers[at + KIND]] as Slot
    if (placing !== "floating") continue
    if (align !== 1) end += gapAfter(end - anchor, align)
    for (; next < kept.length && numbers[kept[next] + FINAL] < end + length; next++) {
      const after = numbers[kept[next] + FINAL] + numbers[kept[next] + LENGTH]
      if (after > end) end = after + gapAfter(after - anchor, align)
    }
    numbers[at + FINAL] = end
    end += length
  }
  return end
}

/** Places the floating targets from `start` on, clear of the errands in `kept`, and returns where they end. */
export const placeFloating = (w: Writer, errands: Errands, start: number, kept = NONE_KEPT): number => {
  if (!errands.hasOrders) return placeOrder(w, errands, start, undefined, kept)
  let end = start
  for (const order of ordersOf(w, errands)) end = placeOrder(w, errands, end, order, kept)
  return end
}

/** Sorts errands by their final places, and tells whether they lie apart, after the writer's index. */
const lieApart = (w: Writer, numbers: Int32Array, list: Array<number>): boolean => {
  for (let k = 1; k < list.length; k++) {
    if (numbers[list[k] + FINAL] < numbers[list[k - 1] + FINAL])
      list.sort((a, b) => numbers[a + FINAL] - numbers[b + FINAL])
  }
  let end = w.index
  for (const at of list) {
    if (numbers[at + LENGTH] === 0) continue
    if (numbers[at + FINAL] < end) return false
    end = numbers[at + FINAL] + numbers[at + LENGTH]
  }
  return true
}

/** A gap of more is the general way's to allow. */
const MAX_GAP = 2 ** 28

const placeTrailers = (w: Writer, { numbers, kinds }: Errands, end: number): void => {
  let start = end
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) {
    if (numbers[at + LENGTH] >= 0 && (kinds[numbers[at + KIND]] as Slot).placing === "trailer")
      numbers[at + FINAL] = start -= numbers[at + LENGTH]
  }
}

/** Places targets of all kinds after the writer's index, and returns where they end. */
export const placeMixed = (w: Writer, errands: Errands, fit: Region["fit"]): number => {
  const { numbers, kinds } = errands
  const anchor = anchorIndex(w)
  const last = w.errands * STRIDE
  let pinned: Array<number> | undefined
  let givenEnd = w.index
  let keptEnd = -1
  let tail = -1
  for (let at = w.floor * STRIDE; at < last; at += STRIDE) {
    const length = numbers[at + LENGTH]
    if (length < 0) continue
    const { placing, isRelative } = kinds[numbers[at + KIND]] as Slot
    if (placing === "floating") continue
    if (placing === "trailer") {
      tail = Math.max(tail, 0) + length
    } else if (placing === "whole") {
      if (at + STRIDE < last || numbers[at + PLACE] !== w.index) throw errands.slowDown(w)
      numbers[at + FINAL] = w.index
    } else {
      const from = numbers[at + FROM] * STRIDE
      const final = (isRelative ? numbers[from + PLACE] : anchor) + numbers[at + PLACE]
      if ((isRelative && numbers[from + OWNER] >= w.floor) || final < 0 || final - w.index > MAX_GAP)
        throw errands.slowDown(w)
      numbers[at + FINAL] = final
      if (pinned === undefined) pinned = [at]
      else pinned.push(at)
      if (placing === "given") givenEnd = Math.max(givenEnd, final + length)
      else keptEnd = Math.max(keptEnd, final + length)
    }
  }
  if (pinned !== undefined && !lieApart(w, numbers, pinned)) throw errands.slowDown(w)
  // Given targets end before the floating ones start, so only the kept ones are in their way.
  let end = Math.max(placeFloating(w, errands, givenEnd, pinned), keptEnd)
  if (tail < 0) return end
  end += tail
  if (fit !== undefined) end = Math.max(end, anchor + fit(end - anchor))
  if (end <= MAX_INDEX) placeTrailers(w, errands, end)
  return end
}
