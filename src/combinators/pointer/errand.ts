import { WriterMark } from "../../internal/cursor/marks.js"
import { ADRIFT, SLACK_BITS, SLACK_BYTES, type Writer } from "../../internal/cursor/Writer.js"
import { padToByte } from "../../internal/cursor/writing.js"
import {
  type Errands,
  FINAL,
  FROM,
  LENGTH,
  MAX_INDEX,
  ORDER,
  OWNER,
  SHARED,
  type Slot,
  STORED,
  STRIDE,
  WIDTH,
  WRITTEN
} from "../../internal/layout/Errands.js"
import { type Shortcut, SlowDown } from "../../internal/layout/haste.js"
import { type Linker, linkerOf } from "../../internal/layout/Linker.js"
import { emitToByte, inOwnBlock, withBoundsChecks } from "../../internal/parts/control.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { ALIGNS, type Node, type Write } from "../../internal/tree/Node.js"
import { affordsReread, hashOf, sharedOf } from "./Shared.js"

// A target as an errand: it is written where the writer is, and then moved to the linker's heap.

/** Whether the writer can take the shortcut here. */
export const hurries = (w: Writer, shortcut: Shortcut): boolean =>
  w.hasty && !shortcut.isOff && w.bit === 0 && (w.slack & SLACK_BITS) === 0

/** Whether the target needs to be told where it starts, or may have errands of its own. */
const needsOwnPlace = (inner: Node): boolean =>
  inner.takesRest !== "never" || mayUseRegion(inner) || mayHave(inner, ALIGNS)

/** Whether the slot asks for more than the next free place. */
const isSpecial = ({ placing, isRelative, align, write }: Slot): boolean =>
  placing !== "floating" || isRelative || align > 1 || write !== undefined

/** `from` is the landmark of a relative offset. */
const noteSpecial = (w: Writer, errands: Errands, slot: Slot, at: number, from: number): void => {
  errands.numbers[at + FROM] = from
  if (slot.placing !== "floating" || slot.isRelative) errands.isMixed = true
  if (slot.align > 1) errands.hasGaps = true
  if (slot.write === undefined) return
  errands.stretches = true
  errands.numbers[at + WIDTH] = slot.bytes
  w.slack |= SLACK_BYTES
}

/** Adds the errand for an offset at `place`, or a given one. Returns the index of its numbers. */
const addTarget = (w: Writer, linker: Linker, slot: Slot, place: number): number => {
  const { errands } = linker
  const at = errands.add(w, slot, place)
  // Only a stored offset is still to be filled in.
  if (slot.placing === "floating") errands.serial = ++linker.serial
  if ((errands.numbers[at + ORDER] = slot.order ?? linker.order) !== 0) errands.hasOrders = true
  return at
}

const store = (
  { errands, heap }: Linker,
  slot: Slot,
  at: number,
  bytes: Uint8Array,
  start: number,
  end: number
): void => {
  if (end > MAX_INDEX || heap.used > MAX_INDEX) throw new SlowDown([slot.shortcut])
  errands.numbers[at + STORED] = heap.store(bytes, start, end)
  errands.numbers[at + LENGTH] = end - start
}

/** Adds a target from `start` on, which is yet to be written. */
const openTarget = (w: Writer, slot: Slot, place: number, start: number, from: number): number => {
  const linker = linkerOf(w)
  const at = addTarget(w, linker, slot, place)
  linker.errands.numbers[at + WRITTEN] = start
  if (isSpecial(slot)) noteSpecial(w, linker.errands, slot, at, from)
  return at
}

/** `openTarget` and `closeTarget` in one, after a target that has been written at the end of the heap, up to `end`. */
const putTarget = (w: Writer, slot: Slot, place: number, bytes: Uint8Array, end: number): void => {
  const linker = w.linker as Linker
  const { errands, heap } = linker
  if (end > MAX_INDEX) throw new SlowDown([slot.shortcut])
  const at = addTarget(w, linker, slot, place)
  errands.numbers[at + STORED] = heap.used
  errands.numbers[at + LENGTH] = end - heap.used
  w.high = 0
  heap.used = end
  if (bytes !== heap.bytes) heap.bytes = bytes
}

/** A region hides its pointers from what is around it, but their targets pass through the heap too. */
const mayUseHeap = (node: Node): boolean =>
  node.once(mayUseHeap, () => mayUseRegion(node) || node.opaque || (node.spec.children ?? []).some(mayUseHeap))

/** A target that needs nothing of the writer but its array is written straight into the heap. */
const emitIntoHeap = (g: WriteEmitter, inner: Node, slot: Slot, place: string, value: string): void => {
  const [bytes, start, heap] = [g.value("u"), g.value("i"), g.value(`${g.apply(linkerOf, "w")}.heap`)]
  g.line(`u = w.bytes = ${heap}.bytes; i = ${heap}.used; try {`)
  inOwnBlock(g, () => withBoundsChecks(g, () => g.write(inner, value)))
  emitToByte(g)
  g.line(`${g.apply(putTarget, "w", g.constant(slot), place, "u", "i")} } finally { w.bytes = ${bytes} }`)
  g.line(`u = ${bytes}; i = ${start}`)
}

/** Adds a target whose bytes are there already. */
export const addBytes = (w: Writer, slot: Slot, place: number, bytes: Uint8Array): void =>
  store(linkerOf(w), slot, openTarget(w, slot, place, 0, -1), bytes, 0, bytes.length)

const standsIn = (
  { errands, heap }: Linker,
  earlier: number,
  at: number,
  bytes: Uint8Array,
  length: number
): boolean => {
  const { numbers } = errands
  if (numbers[earlier + LENGTH] !== length || numbers[earlier + ORDER] !== numbers[at + ORDER]) return false
  const [from, to] = [numbers[at + WRITTEN], numbers[earlier + STORED]]
  for (let k = 0; k < length; k++) if (bytes[from + k] !== heap.bytes[to + k]) return false
  const { share, align } = errands.kindOf(earlier / STRIDE) as Slot
  return share && align % (errands.kindOf(at / STRIDE) as Slot).align === 0
}

const shares = (w: Writer, slot: Slot, inner: Node, at: number, end: number): boolean => {
  const linker = linkerOf(w)
  const { numbers } = linker.errands
  const start = numbers[at + WRITTEN]
  const shared = sharedOf(w)
  // Only the general way chooses between targets that have the same bytes, and differ otherwise.
  if (shared.candidates.size > 0) throw new SlowDown([slot.shortcut])
  for (let key = hashOf(w.bytes, start, end); ; key++) {
    const earlier = shared.errands.get(key) ?? at
    if (earlier >= at) return (shared.errands.set(key, at), false)
    if (earlier < w.floor * STRIDE || !standsIn(linker, earlier, at, w.bytes, end - start)) continue
    w.index = start
    w.bit = 0
    if (!affordsReread(w, shared, end - start, inner)) return (shared.errands.set(key, at), false)
    numbers[at + STORED] = earlier / STRIDE
    numbers[at + LENGTH] = SHARED
    return true
  }
}

/** Takes the target's bytes, which end at `end`, out of the output. */
const closeTarget = (w: Writer, slot: Slot, inner: Node, at: number, end: number): void => {
  const linker = w.linker as Linker
  w.high = 0
  if (slot.share && shares(w, slot, inner, at, end)) return
  store(linker, slot, at, w.bytes, linker.errands.numbers[at + WRITTEN], end)
}

/** Follows `openTarget`, where the target `needsOwnPlace`. Returns what `leaveTarget` needs. */
const enterTarget = (w: Writer, at: number): WriterMark => {
  const outer = new WriterMark(w)
  const linker = w.linker as Linker
  const { errands } = linker
  w.origin = w.anchor = w.base + errands.numbers[at + WRITTEN] * 8
  w.sealed = -1
  w.slack = ADRIFT
  // Until the target has its place, the number for that keeps the order around it.
  errands.numbers[at + FINAL] = linker.order
  linker.order = errands.numbers[at + ORDER]
  errands.owner = at / STRIDE
  return outer
}

const leaveTarget = (w: Writer, slot: Slot, at: number, outer: WriterMark): void => {
  const linker = w.linker as Linker
  const { errands: count } = w
  if (w.sealed >= 0) throw new SlowDown([slot.shortcut])
  outer.restore(w)
  w.errands = count
  linker.order = linker.errands.numbers[at + FINAL]
  linker.errands.owner = linker.errands.numbers[at + OWNER]
}

export type WriteErrand = (w: Writer, slot: Slot, place: number, value: unknown, from?: number) => void

/** Writes a target as an errand with that `place`. The writer must be on a byte boundary. */
export const errandWriter = (inner: Node, write: Write): WriteErrand => {
  let enters: boolean | undefined
  return (w, slot, place, value, from = -1) => {
    const start = w.index
    const at = openTarget(w, slot, place, start, from)
    enters ??= needsOwnPlace(inner)
    const outer = enters ? enterTarget(w, at) : undefined
    write(w, value)
    padToByte(w)
    if (outer !== undefined) leaveTarget(w, slot, at, outer)
    closeTarget(w, slot, inner, at, w.index)
    w.index = start
  }
}

/** Emits the same. */
export const emitErrand = (
  g: WriteEmitter,
  inner: Node,
  slot: Slot,
  place: string,
  value: string,
  from = "-1"
): void => {
  g.flush()
  const enters = needsOwnPlace(inner)
  if (!enters && !mayUseHeap(inner) && !slot.share && !isSpecial(slot))
    return emitIntoHeap(g, inner, slot, place, value)
  const [start, kind] = [g.value("i"), g.constant(slot)]
  const at = g.value(g.apply(openTarget, "w", kind, place, start, from))
  const outer = enters ? g.value(g.apply(enterTarget, "w", at)) : undefined
  inOwnBlock(g, () => withBoundsChecks(g, () => g.write(inner, value)))
  emitToByte(g)
  if (outer !== undefined) g.line(g.apply(leaveTarget, "w", kind, at, outer))
  g.attempt(g.apply(closeTarget, "w", kind, g.constant(inner), at, "i"))
  g.line(`i = ${start}`)
}
