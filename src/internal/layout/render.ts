import { Reader } from "../cursor/Reader.js"
import { takeBytes } from "../cursor/reading.js"
import type { Writer } from "../cursor/Writer.js"
import { fillBits, padToByte, putBytes } from "../cursor/writing.js"
import { invalid, limitExceeded } from "../failure/Failure.js"
import { blame, REGION } from "./blame.js"
import type { Block, CheckAction, Region, SumAction, Target } from "./Block.js"
import { firstPosition, gapsOf } from "./gaps.js"
import { endOf } from "./place.js"
import { takesZeros, writeApart } from "./scope.js"
import type { WaitingCheck } from "./waiting.js"

// Writes blocks that have their places. `heap` holds the bytes that have left the output.

/** Copies the bits of a block from `from` to `to`. The first partial byte is in the order `firstLsb`. */
const copyStretch = (
  w: Writer,
  heap: Uint8Array,
  block: Block,
  from: number,
  to: number,
  firstLsb: boolean,
  lsb: boolean
): void => {
  const skip = ((block.start - block.anchor) & 7) + from - block.start
  const index = block.stored + Math.floor(skip / 8)
  let left = to - from
  if (w.bit === 0 && skip % 8 === 0 && left % 8 === 0 && left <= 256) {
    w.room(left)
    for (let k = 0; k < left / 8; k++) w.bytes[w.index++] = heap[index + k]
    w.lsb = lsb
    return
  }
  const r = new Reader(heap, w.limits)
  r.index = index
  r.bit = skip % 8
  const head = Math.min(-skip & 7, left)
  r.lsb = w.lsb = firstLsb
  w.bits(r.bits(head), head)
  left -= head
  r.lsb = w.lsb = lsb
  putBytes(w, takeBytes(r, Math.floor(left / 8)))
  w.bits(r.bits(left % 8), left % 8)
}

export const isRigid = (block: Block): boolean => block.marks.every((mark) => mark.append === undefined)

/** A block that is not `stored` is in the output already. */
const renderBlock = (w: Writer, heap: Uint8Array, block: Block): void => {
  if (block.stored >= 0) {
    let from = block.start
    let { lsb } = block
    w.origin = block.at
    for (const mark of block.marks) {
      if (mark.append === undefined) continue
      copyStretch(w, heap, block, from, mark.position, lsb, mark.lsb)
      mark.append(w)
      from = mark.position + mark.width
      lsb = mark.lsb
    }
    copyStretch(w, heap, block, from, block.end, lsb, block.lsb)
  }
  for (const mark of block.marks) mark.fill?.(w)
}

/** The most zeros that a given offset may ask for, beyond `limits.maxRereadBytes`. */
const MAX_GAP_BYTES = 2 ** 28

/** Writes a target that starts in what is written already. There its bytes must be the same, once the sums are in. */
const renderOverlap = (w: Writer, heap: Uint8Array, target: Target, before: Target | undefined): CheckAction => {
  const render = (): void => renderBlock(w, heap, target)
  const bytes = writeApart(w, render, undefined, target.at, 0).bytes.slice()
  const shared = Math.min((w.position - target.at) / 8, bytes.length)
  putBytes(w, bytes.subarray(shared))
  const run: CheckAction["run"] = (out, region) => {
    const written = gapsOf(out)?.stretch(target.at, target.at + shared * 8) ?? out
    const r = Object.assign(new Reader(written.bytes, out.limits), { base: written.base, lsb: region.lsb })
    r.seek(target.at)
    const there = takeBytes(r, shared)
    for (let k = 0; k < shared; k++) {
      if (there[k] === bytes[k]) continue
      const what = target.kind === "kept" ? "the run of unclaimed bytes" : "the target"
      const other = before !== undefined && target.at + k * 8 >= before.at ? before : undefined
      throw blame(
        invalid(`${what} at offset ${target.offset} overlaps other data that differs from it`),
        target.serial,
        other && [other.serial, ", in "]
      )
    }
    return true
  }
  return { serial: target.serial, run }
}

const requirePlace = (w: Writer, target: Target, region: Region): void => {
  const { at, offset, serial } = target
  if (!(at >= Math.max(region.anchorAt, firstPosition(w)))) {
    throw blame(invalid(`the offset ${offset} lies before the start of its region`), serial)
  }
  if ((at - w.position) / 8 > w.limits.maxRereadBytes + MAX_GAP_BYTES) {
    const message = `the offset ${offset} lies too far past the end of the data (limits.maxRereadBytes)`
    throw blame(limitExceeded("maxRereadBytes", message), serial)
  }
}

/** Writes a region, its targets and its sums, and adds its checks to `waiting`. Returns `false` if it must be placed again. */
export const renderRegion = (w: Writer, heap: Uint8Array, region: Region, waiting: Array<WaitingCheck>): boolean => {
  const { origin } = w
  renderBlock(w, heap, region)
  const stored = region.targets.filter((target) => target.same === undefined && target.kind !== "view")
  if (stored.length > 0 || region.fit !== undefined) padToByte(w)
  if (stored.some((target, k) => k > 0 && target.at < stored[k - 1].at)) stored.sort((a, b) => a.at - b.at)
  let sealed = region.sealed ? w.position : Infinity
  let furthest: Target | undefined
  for (const target of stored) {
    requirePlace(w, target, region)
    if (target.at < w.position) {
      waiting.push({ action: renderOverlap(w, heap, target, furthest), region })
    } else {
      fillBits(w, target.at - w.position)
      renderBlock(w, heap, target)
      padToByte(w)
    }
    if (target.sealed) sealed = Math.min(sealed, endOf(target))
    if (w.position > sealed) {
      const message = "a field takes the rest of its region, so it would take in a target too"
      throw blame(invalid(message), REGION, [target.serial, ": that of "])
    }
    if (endOf(target) === w.position) furthest = target
  }
  w.lsb = region.lsb
  w.origin = origin
  if (region.fit !== undefined) {
    const gap = region.at + region.total - w.position
    if (gap > 0 && sealed < Infinity) throw takesZeros()
    fillBits(w, gap)
  }
  const sums: Array<SumAction> = []
  for (const block of [region, ...region.targets]) {
    for (const sum of block.sums) sums.push(sum)
    for (const action of block.checks) waiting.push({ action, region })
  }
  // A sum is numbered when its data ends, so this goes from the inside out.
  return sums.sort((a, b) => a.serial - b.serial).reduce((settled, sum) => sum.run(w) && settled, true)
}
