import { gapAfter } from "../cursor/bits.js"
import { Reader } from "../cursor/Reader.js"
import type { Follows, Writer } from "../cursor/Writer.js"
import { fillBits, padToByte } from "../cursor/writing.js"
import type { Region } from "./Block.js"
import {
  type Errands,
  FINAL,
  KIND,
  LENGTH,
  LOOK,
  type Look,
  MAX_INDEX,
  ORDER,
  OWNER,
  PLACE,
  requireLook,
  type Slot,
  STORED,
  storeOffset,
  STRIDE,
  WRITTEN
} from "./Errands.js"
import { SlowDown } from "./haste.js"
import type { Heap } from "./Heap.js"
import { fillRegion } from "./scope.js"

// The end of a region that has nothing but errands: its targets follow its data, and then every place is final.

const copyOut = (w: Writer, heap: Uint8Array, from: number, to: number): void => {
  w.room((to - from) * 8)
  const { bytes, index } = w
  if (to - from > 48) bytes.set(heap.subarray(from, to), index)
  else for (let k = from, at = index; k < to; k++) bytes[at++] = heap[k]
  w.index = index + to - from
}

/** Appends the targets of one order, or all. Those that follow each other in the heap take one copy. */
const appendTargets = (
  w: Writer,
  errands: Errands,
  heap: Uint8Array,
  anchor: number,
  order: number | undefined
): void => {
  const { numbers, kinds } = errands
  let from = 0
  let to = 0
  for (let at = w.floor * STRIDE, end = w.errands * STRIDE; at < end; at += STRIDE) {
    const length = numbers[at + LENGTH]
    if (length < 0 || (order !== undefined && numbers[at + ORDER] !== order)) continue
    const { align } = kinds[numbers[at + KIND]] as Slot
    const gap = align === 1 ? 0 : gapAfter(w.index + to - from - anchor, align)
    if (gap > 0 || numbers[at + STORED] !== to) {
      copyOut(w, heap, from, to)
      if (gap > 0) fillBits(w, gap * 8)
      from = to = numbers[at + STORED]
    }
    numbers[at + FINAL] = w.index + to - from
    to += length
  }
  copyOut(w, heap, from, to)
}

const ordersOf = (w: Writer, { numbers }: Errands): Array<number> => {
  const orders: Array<number> = []
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) {
    if (numbers[at + LENGTH] >= 0 && !orders.includes(numbers[at + ORDER])) orders.push(numbers[at + ORDER])
  }
  return orders.length > 1 ? orders.sort((a, b) => a - b) : orders
}

const finalPlace = (numbers: Int32Array, at: number, floor: number): number => {
  const owner = numbers[at + OWNER]
  const place = numbers[at + PLACE]
  return owner < floor ? place : place + numbers[owner * STRIDE + FINAL] - numbers[owner * STRIDE + WRITTEN]
}

const placeTargets = (w: Writer, errands: Errands, heap: Heap): void => {
  const { numbers, kinds } = errands
  const { floor } = w
  const anchor = (w.anchor - w.base) / 8
  const { sealed, position } = w
  padToByte(w)
  if (errands.hasOrders) for (const order of ordersOf(w, errands)) appendTargets(w, errands, heap.bytes, anchor, order)
  else appendTargets(w, errands, heap.bytes, anchor, undefined)
  // Which field takes the rest, and which target it would take in, is for the general way to say.
  if ((sealed >= 0 && w.position > position) || w.index > MAX_INDEX) throw slowDownAll(w, errands)
  const { bytes } = w
  let used = heap.used
  for (let at = floor * STRIDE, end = w.errands * STRIDE; at < end; at += STRIDE) {
    const length = numbers[at + LENGTH]
    if (length === LOOK) continue
    const stored = numbers[at + STORED]
    if (length >= 0 && stored < used) used = stored
    const final = numbers[(length < 0 ? stored * STRIDE : at) + FINAL]
    storeOffset(bytes, finalPlace(numbers, at, floor), kinds[numbers[at + KIND]] as Slot, final - anchor)
  }
  heap.used = used
}

const takeLooks = (w: Writer, errands: Errands, follows: Follows): void => {
  const { numbers, kinds, values } = errands
  const r = (errands.reader ??= new Reader(w.bytes, w.limits))
  r.bytes = w.bytes
  r.limits = w.limits
  r.base = w.base
  r.end = follows === "bit" ? w.index : w.index + Math.sign(w.bit)
  r.open = follows !== "nothing"
  for (let errand = w.floor; errand < w.errands; errand++) {
    const at = errand * STRIDE
    if (numbers[at + LENGTH] !== LOOK) continue
    r.index = finalPlace(numbers, at, w.floor)
    r.bit = numbers[at + STORED]
    r.spent = undefined
    requireLook(r, kinds[numbers[at + KIND]] as Look, values[errand])
  }
}

const slowDownAll = (w: Writer, errands: Errands): SlowDown =>
  new SlowDown(Array.from({ length: w.errands - w.floor }, (_, k) => errands.kindOf(w.floor + k).shortcut))

const hasTargets = (w: Writer, { numbers }: Errands): boolean => {
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) if (numbers[at + LENGTH] !== LOOK) return true
  return false
}

export const runErrands = (w: Writer, errands: Errands, heap: Heap, follows: Follows, fit?: Region["fit"]): void => {
  if (hasTargets(w, errands)) placeTargets(w, errands, heap)
  if (fit !== undefined) fillRegion(w, w.anchor, fit)
  if (errands.hasLooks) takeLooks(w, errands, follows)
  w.errands = w.floor
}
