import type { Writer } from "../cursor/Writer.js"
import { type Block, type CheckAction, Label, type Mark, type Target } from "./Block.js"
import {
  type Errands,
  LENGTH,
  LOOK,
  type Look,
  OWNER,
  PLACE,
  requireLook,
  type Slot,
  STORED,
  storeOffset,
  STRIDE
} from "./Errands.js"
import { type Shortcut, SlowDown } from "./haste.js"
import type { Heap } from "./Heap.js"
import { readerOf } from "./waiting.js"

// Errands in a block that has marks too. Their places may move, so they become one mark, one target and one check.

/** The offsets of a run of targets that lie one after the other. */
class Offsets implements Mark {
  readonly width = 0
  readonly lsb = false
  at = 0
  size = 0
  /** For each, how many bytes after `position` it lies, and how many its target does after the first. */
  readonly numbers: Array<number> = []
  readonly slots: Array<Slot> = []

  constructor(
    readonly position: number,
    readonly serial: number,
    private readonly targets: Target
  ) {}

  fill(w: Writer): void {
    const { numbers, slots, targets } = this
    const start = (this.at - w.base) / 8
    if (!Number.isInteger(start)) throw new SlowDown(slots.map(({ shortcut }) => shortcut))
    for (let k = 0; k < slots.length; k++) {
      storeOffset(w.bytes, start + numbers[2 * k], slots[k], targets.offset + numbers[2 * k + 1])
    }
  }
}

/** What a general block needs from the linker. */
export interface Receiver {
  readonly errands: Errands
  readonly heap: Heap
  target(w: Writer, block: Block, kind: Target["kind"], start: number): Target
  next(): number
}

/** Whether the errand is a look that moves with its block, or a target that goes to the next free place. */
const isPlain = (errands: Errands, errand: number): boolean => {
  const length = errands.numbers[errand * STRIDE + LENGTH]
  const kind = errands.kindOf(errand)
  if (!("placing" in kind)) return length === LOOK && !(kind as Look).isView
  const { placing, align, share, order, isRelative, write } = kind
  return placing === "floating" && align === 1 && !share && order === undefined && !isRelative && write === undefined
}

const requireFlat = (w: Writer, errands: Errands): void => {
  const failed = new Set<Shortcut>()
  for (let owner = errands.owner; owner >= w.floor; owner = errands.numbers[owner * STRIDE + OWNER]) {
    failed.add(errands.kindOf(owner).shortcut)
  }
  for (let errand = w.floor; errand < w.errands; errand++) {
    const owner = errands.numbers[errand * STRIDE + OWNER]
    if (owner >= w.floor) failed.add(errands.kindOf(owner).shortcut)
    if (!isPlain(errands, errand)) failed.add(errands.kindOf(errand).shortcut)
  }
  if (failed.size > 0) throw new SlowDown([...failed])
}

const handOverTargets = (w: Writer, block: Block, linker: Receiver, found: ReadonlyArray<number>): void => {
  const { errands, heap } = linker
  const { numbers } = errands
  const first = found.reduce((least, at) => Math.min(least, numbers[at + PLACE]), Infinity)
  const targets = linker.target(w, block, "floating", 0)
  const offsets = new Offsets(w.base + first * 8, errands.serial, targets)
  const isOneStretch = found.every(
    (at, k) => k === 0 || numbers[at + STORED] === numbers[found[k - 1] + STORED] + numbers[found[k - 1] + LENGTH]
  )
  targets.stored = isOneStretch ? numbers[found[0] + STORED] : heap.used
  for (const at of found) {
    if (!isOneStretch) heap.store(heap.bytes, numbers[at + STORED], numbers[at + STORED] + numbers[at + LENGTH])
    offsets.numbers.push(numbers[at + PLACE] - first, targets.end / 8)
    offsets.slots.push(errands.kindOf(at / STRIDE) as Slot)
    targets.end += numbers[at + LENGTH] * 8
  }
  block.addMark(offsets)
}

const handOverLooks = (w: Writer, block: Block, linker: Receiver, found: ReadonlyArray<number>): void => {
  const { errands } = linker
  const { numbers, values } = errands
  const positionOf = (at: number): number => w.base + numbers[at + PLACE] * 8 + numbers[at + STORED]
  const first = new Label(block, positionOf(found[0]))
  const looks = found.map(
    (at) => [positionOf(at) - first.position, errands.kindOf(at / STRIDE) as Look, values[at / STRIDE]] as const
  )
  const run: CheckAction["run"] = (out, region, whole, follows) => {
    const r = readerOf(out, region, whole, follows)
    if (follows === "bit" && region === whole) r.end = out.index
    for (const [distance, look, value] of looks) {
      r.seek(first.at + distance)
      requireLook(r, look, value)
    }
    return true
  }
  block.addCheck({ serial: linker.next(), run })
}

/** Call before the block gets anything else, so that the errands lie after all its marks. */
export const handOver = (w: Writer, block: Block, linker: Receiver): void => {
  const { errands } = linker
  requireFlat(w, errands)
  const [targets, looks]: Array<Array<number>> = [[], []]
  for (let at = w.floor * STRIDE; at < w.errands * STRIDE; at += STRIDE) {
    ;(errands.numbers[at + LENGTH] === LOOK ? looks : targets).push(at)
  }
  w.floor = w.errands
  if (looks.length > 0) handOverLooks(w, block, linker, looks)
  if (targets.length > 0) handOverTargets(w, block, linker, targets)
}
