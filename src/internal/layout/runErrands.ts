import type { Follows, Writer } from "../cursor/Writer.js"
import { padToByte } from "../cursor/writing.js"
import type { Region } from "./Block.js"
import {
  type Errands,
  FINAL,
  finalPlace,
  finalTarget,
  FROM,
  KIND,
  LENGTH,
  LOOK,
  type Look,
  MAX_INDEX,
  OWNER,
  PLACE,
  requireLook,
  SHARED,
  type Slot,
  STORED,
  storeOffset,
  STRIDE
} from "./Errands.js"
import { SlowDown } from "./haste.js"
import { copyBytes, type Heap } from "./Heap.js"
import { anchorIndex, placeFloating, placeMixed } from "./placeErrands.js"
import { fillRegion } from "./scope.js"
import { storeStretched, stretch } from "./stretchErrands.js"

// The end of a region that has nothing but errands: its targets follow its data, and then every place is final.

/** Copies the targets to their places and stores their offsets. Those that follow each other in the heap take one copy. */
const writeTargets = (w: Writer, { numbers, kinds }: Errands, heap: Heap): void => {
  const { bytes, floor } = w
  const anchor = anchorIndex(w)
  let { used } = heap
  let from = 0
  let to = 0
  let shift = 0
  for (let at = floor * STRIDE, last = w.errands * STRIDE; at < last; at += STRIDE) {
    const length = numbers[at + LENGTH]
    if (length < SHARED) continue
    const stored = numbers[at + STORED]
    const final = finalTarget(numbers, at)
    // An offset in a target is stored once that is in its place.
    if (numbers[at + OWNER] >= floor || (length >= 0 && (stored !== to || final !== stored + shift))) {
      copyBytes(heap.bytes, from, to, bytes, from + shift)
      from = to = stored
      shift = final - stored
    }
    if (length >= 0) {
      to += length
      if (stored < used) used = stored
    }
    const slot = kinds[numbers[at + KIND]] as Slot
    if (slot.placing !== "floating") continue
    const offset = final - (slot.isRelative ? finalPlace(numbers, numbers[at + FROM] * STRIDE, floor) : anchor)
    if (slot.write === undefined) storeOffset(bytes, finalPlace(numbers, at, floor), slot, offset)
    else storeStretched(bytes, finalPlace(numbers, at, floor), slot, offset)
  }
  copyBytes(heap.bytes, from, to, bytes, from + shift)
  heap.used = used
}

/** Whether a decoder will take all the bytes up to the region's end. */
const checkMixed = (w: Writer, { numbers, kinds }: Errands): boolean => {
  let takesRest = false
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) {
    if (numbers[at + LENGTH] < 0) continue
    const { placing, accepts, shortcut } = kinds[numbers[at + KIND]] as Slot
    const start = numbers[at + FINAL]
    if (accepts?.(w.bytes, start, start + numbers[at + LENGTH]) === false) throw new SlowDown([shortcut])
    takesRest ||= placing === "trailer" || placing === "whole"
  }
  return takesRest
}

/** The usual case: the targets are stored in the order of their offsets, which all lie in the region's own data. */
const appendInOne = (w: Writer, { numbers, kinds }: Errands, heap: Heap): boolean => {
  const { floor, index } = w
  const first = numbers[floor * STRIDE + STORED]
  const last = w.errands * STRIDE
  let next = first
  for (let at = floor * STRIDE; at < last; at += STRIDE) {
    if (numbers[at + STORED] !== next || numbers[at + LENGTH] < 0 || numbers[at + OWNER] >= floor) return false
    next += numbers[at + LENGTH]
  }
  if (w.sealed >= 0 || index + next - first > MAX_INDEX) return false
  w.room((next - first) * 8)
  const { bytes } = w
  const shift = index - anchorIndex(w) - first
  for (let at = floor * STRIDE; at < last; at += STRIDE)
    storeOffset(bytes, numbers[at + PLACE], kinds[numbers[at + KIND]] as Slot, numbers[at + STORED] + shift)
  copyBytes(heap.bytes, first, next, bytes, index)
  heap.used = Math.min(heap.used, first)
  w.index += next - first
  return true
}

/** Returns what `checkMixed` does. */
const appendTargets = (w: Writer, errands: Errands, heap: Heap, fit: Region["fit"]): boolean => {
  const { isMixed, stretches } = errands
  if (isMixed && stretches) throw errands.slowDown(w)
  padToByte(w)
  if (stretches) stretch(w, errands, heap)
  else if (!isMixed && !errands.hasGaps && !errands.hasOrders && appendInOne(w, errands, heap)) return false
  const start = w.index
  const end = isMixed ? placeMixed(w, errands, fit) : placeFloating(w, errands, start)
  // Which field takes the rest, and which target it would take in, is for the general way to say.
  if ((w.sealed >= 0 && end > start) || end > MAX_INDEX) throw errands.slowDown(w)
  w.room((end - start) * 8)
  const { bytes } = w
  if (errands.hasGaps || isMixed) {
    if (end - start > 32) bytes.fill(0, start, end)
    else for (let k = start; k < end; k++) bytes[k] = 0
  }
  writeTargets(w, errands, heap)
  w.index = end
  return isMixed && checkMixed(w, errands)
}

const takeLooks = (w: Writer, errands: Errands, follows: Follows): void => {
  const { numbers, kinds, values } = errands
  const r = errands.readerOf(w, follows === "bit" ? w.index : w.index + Math.sign(w.bit), follows !== "nothing")
  for (let errand = w.floor; errand < w.errands; errand++) {
    const at = errand * STRIDE
    if (numbers[at + LENGTH] !== LOOK) continue
    const look = kinds[numbers[at + KIND]] as Look
    r.index = look.isView ? anchorIndex(w) + numbers[at + PLACE] : finalPlace(numbers, at, w.floor)
    if (look.isView && (r.index < 0 || r.index > r.end)) throw new SlowDown([look.shortcut])
    r.bit = numbers[at + STORED]
    r.spent = undefined
    requireLook(r, look, values[errand])
  }
}

const hasTargets = (w: Writer, { numbers }: Errands): boolean => {
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) if (numbers[at + LENGTH] >= 0) return true
  return false
}

export const runErrands = (w: Writer, errands: Errands, heap: Heap, follows: Follows, fit?: Region["fit"]): void => {
  const takesRest = hasTargets(w, errands) && appendTargets(w, errands, heap, fit)
  if (fit !== undefined) fillRegion(w, w.anchor, fit)
  if (errands.hasLooks) takeLooks(w, errands, follows)
  if (takesRest) w.sealed = w.position
  w.errands = w.floor
}
