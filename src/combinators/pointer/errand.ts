import { WriterMark } from "../../internal/cursor/marks.js"
import { ADRIFT, type Writer } from "../../internal/cursor/Writer.js"
import { padToByte } from "../../internal/cursor/writing.js"
import {
  FINAL,
  LENGTH,
  MAX_INDEX,
  ORDER,
  OWNER,
  SHARED,
  type Slot,
  STORED,
  STRIDE,
  WRITTEN
} from "../../internal/layout/Errands.js"
import { SlowDown } from "../../internal/layout/haste.js"
import { type Linker, linkerOf } from "../../internal/layout/Linker.js"
import { emitToByte, inOwnBlock, withBoundsChecks } from "../../internal/parts/control.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { ALIGNS, type Write } from "../../internal/tree/Node.js"
import type { PointerPlan } from "./plan.js"
import { affordsReread, hashOf, sharedOf } from "./Shared.js"

// A pointer as an errand: its target is written where the writer is, and then moved to the linker's heap.

/** Whether the target needs to be told where it starts, or may have errands of its own. */
export const needsOwnPlace = ({ inner, order }: PointerPlan): boolean =>
  order !== undefined || inner.takesRest !== "never" || mayUseRegion(inner) || mayHave(inner, ALIGNS)

/** Adds the errand for an offset at `place` and a target from `start` on. Returns the index of its numbers. */
export const openTarget = (w: Writer, slot: Slot, place: number, start: number): number => {
  const linker = linkerOf(w)
  const { errands } = linker
  const at = errands.add(w, slot, place)
  errands.serial = ++linker.serial
  errands.numbers[at + WRITTEN] = start
  if ((errands.numbers[at + ORDER] = slot.order ?? linker.order) !== 0) errands.hasOrders = true
  return at
}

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

const shares = (w: Writer, plan: PointerPlan, at: number, end: number): boolean => {
  const linker = linkerOf(w)
  const { numbers } = linker.errands
  const start = numbers[at + WRITTEN]
  const shared = sharedOf(w)
  // Only the general way chooses between targets that have the same bytes, and differ otherwise.
  if (shared.candidates.size > 0) throw new SlowDown([plan.shortcut])
  for (let key = hashOf(w.bytes, start, end); ; key++) {
    const earlier = shared.errands.get(key) ?? at
    if (earlier >= at) return (shared.errands.set(key, at), false)
    if (earlier < w.floor * STRIDE || !standsIn(linker, earlier, at, w.bytes, end - start)) continue
    w.index = start
    w.bit = 0
    if (!affordsReread(w, shared, end - start, plan.inner)) return (shared.errands.set(key, at), false)
    numbers[at + STORED] = earlier / STRIDE
    numbers[at + LENGTH] = SHARED
    return true
  }
}

/** Takes the target's bytes, which end at `end`, out of the output. */
export const closeTarget = (w: Writer, plan: PointerPlan, at: number, end: number): void => {
  const { errands, heap } = w.linker as Linker
  const { numbers } = errands
  const start = numbers[at + WRITTEN]
  if (end > MAX_INDEX || heap.used > MAX_INDEX) throw new SlowDown([plan.shortcut])
  w.high = 0
  if (plan.share && shares(w, plan, at, end)) return
  numbers[at + STORED] = heap.store(w.bytes, start, end)
  numbers[at + LENGTH] = end - start
}

/** Follows `openTarget`, where the target `needsOwnPlace`. Returns what `leaveTarget` needs. */
export const enterTarget = (w: Writer, at: number): WriterMark => {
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

export const leaveTarget = (w: Writer, plan: PointerPlan, at: number, outer: WriterMark): void => {
  const linker = w.linker as Linker
  const { errands: count } = w
  if (w.sealed >= 0) throw new SlowDown([plan.shortcut])
  outer.restore(w)
  w.errands = count
  linker.order = linker.errands.numbers[at + FINAL]
  linker.errands.owner = linker.errands.numbers[at + OWNER]
}

/** Whether the offsets of an errand count from where the pointer's do. */
export const isAtHome = (w: Writer, { from }: PointerPlan): boolean => from === "region" || !w.inner

/** Writes the target of an offset at the index `place`. The writer must be on a byte boundary. */
export const errandWriter = (
  plan: PointerPlan,
  write: Write
): ((w: Writer, slot: Slot, place: number, value: unknown) => void) => {
  let enters: boolean | undefined
  return (w, slot, place, value) => {
    const start = w.index
    const at = openTarget(w, slot, place, start)
    enters ??= needsOwnPlace(plan)
    const outer = enters ? enterTarget(w, at) : undefined
    write(w, value)
    padToByte(w)
    if (outer !== undefined) leaveTarget(w, plan, at, outer)
    closeTarget(w, plan, at, w.index)
    w.index = start
  }
}

/** Emits the same. */
export const emitErrand = (g: WriteEmitter, plan: PointerPlan, slot: Slot, place: string, value: string): void => {
  g.flush()
  const start = g.value("i")
  const at = g.value(g.apply(openTarget, "w", g.constant(slot), place, start))
  const outer = needsOwnPlace(plan) ? g.value(g.apply(enterTarget, "w", at)) : undefined
  inOwnBlock(g, () => withBoundsChecks(g, () => g.write(plan.inner, value)))
  emitToByte(g)
  if (outer !== undefined) g.line(g.apply(leaveTarget, "w", g.constant(plan), at, outer))
  g.attempt(g.apply(closeTarget, "w", g.constant(plan), at, "i"))
  g.line(`i = ${start}`)
}
