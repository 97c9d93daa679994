import { Writer } from "../cursor/Writer.js"
import { isFailure } from "../failure/Failure.js"
import { defaultLimits } from "../failure/limits.js"
import {
  type Errands,
  finalTarget,
  KIND,
  LENGTH,
  MAX_INDEX,
  OWNER,
  PLACE,
  SHARED,
  type Slot,
  STORED,
  STRIDE,
  WIDTH,
  WRITTEN
} from "./Errands.js"
import { SlowDown } from "./haste.js"
import { copyBytes, type Heap } from "./Heap.js"
import { anchorIndex, placeFloating } from "./placeErrands.js"

// Errands whose offsets are of variable width. The rounds are those of `Placer`, so they come to the same widths.

const MAX_ROUNDS = 16

let scratch: Writer | undefined

/** Writes an offset at the start of a buffer apart. */
const writeOffset = (slot: Slot, offset: number): Writer => {
  const w = (scratch ??= new Writer(new Uint8Array(32), defaultLimits))
  w.index = w.bit = 0
  w.lsb = slot.lsb
  try {
    slot.write!(w, offset)
    if (offset !== slot.none) return w
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
  }
  throw new SlowDown([slot.shortcut])
}

export const storeStretched = (u: Uint8Array, place: number, slot: Slot, offset: number): void => {
  const { bytes, index } = writeOffset(slot, offset)
  for (let k = 0; k < index; k++) u[place + k] = bytes[k]
}

/** Gives each offset its width, and each target the length that follows. Returns how much the region's own data grows. */
const settleWidths = (w: Writer, errands: Errands): number => {
  const { numbers, kinds } = errands
  const { floor } = w
  const anchor = anchorIndex(w)
  let growth = 0
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (placeFloating(w, errands, w.index + growth) > MAX_INDEX) break
    let changed = false
    for (let at = floor * STRIDE, last = w.errands * STRIDE; at < last; at += STRIDE) {
      if (numbers[at + LENGTH] < SHARED) throw errands.slowDown(w)
      const slot = kinds[numbers[at + KIND]] as Slot
      if (slot.write === undefined) continue
      const more = writeOffset(slot, finalTarget(numbers, at) - anchor).index - numbers[at + WIDTH]
      if (more === 0) continue
      changed = true
      numbers[at + WIDTH] += more
      if (numbers[at + OWNER] < floor) growth += more
      else numbers[numbers[at + OWNER] * STRIDE + LENGTH] += more
    }
    if (!changed) return growth
  }
  throw errands.slowDown(w)
}

/** The errands in each block, from its last to its first. A block's place is its owner's number beyond `floor`, plus one. */
interface Blocks {
  readonly last: Array<number>
  readonly before: Array<number>
}

const blocksOf = ({ floor, errands: count }: Writer, { numbers }: Errands): Blocks => {
  const [last, before]: Array<Array<number>> = [[-1], []]
  for (let errand = floor; errand < count; errand++) {
    const block = Math.max(numbers[errand * STRIDE + OWNER] - floor + 1, 0)
    before.push(last[block])
    last[block] = errand
    last.push(-1)
  }
  return { last, before }
}

/** Moves the bytes of a block, which end at `end`, apart for its offsets. `shift` leads from its places to `bytes`. */
const widen = (
  w: Writer,
  errands: Errands,
  { last, before }: Blocks,
  owner: number,
  bytes: Uint8Array,
  shift: number,
  end: number,
  growth: number
): void => {
  const { numbers, kinds } = errands
  let left = growth
  let stop = end
  let later = Infinity
  for (let errand = last[owner - w.floor + 1]; errand >= 0; errand = before[errand - w.floor]) {
    const at = errand * STRIDE
    const place = numbers[at + PLACE] + shift
    // A derived field may lie before the offset of an earlier pointer.
    if (place > later) throw errands.slowDown(w)
    later = place
    const slot = kinds[numbers[at + KIND]] as Slot
    const more = slot.write === undefined ? 0 : numbers[at + WIDTH] - slot.bytes
    if (more > 0) {
      if (stop - place > 32) bytes.copyWithin(place + left, place, stop)
      else for (let k = stop - 1; k >= place; k--) bytes[k + left] = bytes[k]
      stop = place
      left -= more
    }
    numbers[at + PLACE] += left
  }
}

/** Stores a target anew if offsets in it have grown. */
const widenTarget = (w: Writer, errands: Errands, heap: Heap, blocks: Blocks, owner: number): void => {
  const { numbers, kinds } = errands
  let growth = 0
  for (let errand = blocks.last[owner - w.floor + 1]; errand >= 0; errand = blocks.before[errand - w.floor]) {
    const slot = kinds[numbers[errand * STRIDE + KIND]] as Slot
    if (slot.write !== undefined) growth += numbers[errand * STRIDE + WIDTH] - slot.bytes
  }
  if (growth === 0) return
  const at = owner * STRIDE
  const length = numbers[at + LENGTH] - growth
  const stored = heap.take(length + growth)
  copyBytes(heap.bytes, numbers[at + STORED], numbers[at + STORED] + length, heap.bytes, stored)
  numbers[at + STORED] = stored
  widen(w, errands, blocks, owner, heap.bytes, stored - numbers[at + WRITTEN], stored + length, growth)
}

/** Makes room for the offsets, in the region's own data and in its targets. */
export const stretch = (w: Writer, errands: Errands, heap: Heap): void => {
  const growth = settleWidths(w, errands)
  const blocks = blocksOf(w, errands)
  for (let owner = w.floor; owner < w.errands - 1; owner++) widenTarget(w, errands, heap, blocks, owner)
  if (growth === 0) return
  w.room(growth * 8)
  widen(w, errands, blocks, w.floor - 1, w.bytes, 0, w.index, growth)
  w.index += growth
}
