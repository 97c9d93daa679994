import type { Writer } from "../../internal/cursor/Writer.js"
import { blame } from "../../internal/layout/blame.js"
import type { Block, Mark, Target } from "../../internal/layout/Block.js"
import type { Heap } from "../../internal/layout/Heap.js"
import { type Linker, linkerOf } from "../../internal/layout/Linker.js"
import { patch } from "../../internal/layout/scope.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import { ALIGNS, type Write } from "../../internal/tree/Node.js"
import type { PointerPlan } from "./plan.js"
import { addTarget } from "./target.js"

// A table of plain offsets to plain data is the common case. Its targets are one block and its offsets one mark, so that
// an entry costs no object.

/** How an offset is stored. */
export interface Slot {
  readonly bytes: number
  readonly max: number
  readonly little: boolean
  readonly lsb: boolean
  readonly write: Write
  /** The same for slots that store an offset in the same way. */
  readonly format: number
}

/** The slots for the two bit orders, if the pointer's targets can join a pool. */
export const slotsOf = (plan: PointerPlan, write: Write): readonly [Slot, Slot] | undefined => {
  const { inner, offset, from, align, share, none, order } = plan
  const plain = offset.kind === "Stored" ? offset.node.spec.plain : undefined
  const bits = offset.kind === "Stored" ? offset.node.min : 0
  if (plain === undefined || bits === 0 || bits % 8 !== 0 || bits > 32) return undefined
  if (from !== "region" || align !== 1 || share || none !== undefined || order !== undefined) return undefined
  if (inner.takesRest !== "never" || mayUseRegion(inner) || mayHave(inner, ALIGNS)) return undefined
  const slot = (lsb: boolean): Slot => {
    const little = plain.endian === undefined ? lsb : plain.endian === "little"
    return { bytes: bits / 8, max: 2 ** bits - 1, little, lsb, write, format: bits + Number(little) * 2 + Number(lsb) }
  }
  return [slot(false), slot(true)]
}

/** A copy of this many bytes takes four moves, and no loop whose end the processor must guess. */
const SHORT = 16

const viewOver = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** The entries of a linker's pools: for each, how many bytes after its pool's first its offset lies, and its target. */
class Entries {
  numbers = new Int32Array(64)
  /** The arrays that were last copied from and to, and views of them. */
  private source: Uint8Array | undefined = undefined
  private heap: Uint8Array | undefined = undefined
  private from!: DataView
  private to!: DataView

  add(index: number, offset: number, target: number): void {
    if (index === this.numbers.length) {
      const grown = new Int32Array(index * 2)
      grown.set(this.numbers)
      this.numbers = grown
    }
    this.numbers[index] = offset
    this.numbers[index + 1] = target
  }

  /** `Heap.store`, for short targets. */
  store(into: Heap, bytes: Uint8Array, start: number, end: number): void {
    const { bytes: heap, used } = into
    if (end - start > SHORT || start + SHORT > bytes.length || used + SHORT > heap.length) {
      return void into.store(bytes, start, end)
    }
    if (bytes !== this.source) this.from = viewOver((this.source = bytes))
    if (heap !== this.heap) this.to = viewOver((this.heap = heap))
    const { from, to } = this
    to.setInt32(used, from.getInt32(start, true), true)
    to.setInt32(used + 4, from.getInt32(start + 4, true), true)
    to.setInt32(used + 8, from.getInt32(start + 8, true), true)
    to.setInt32(used + 12, from.getInt32(start + 12, true), true)
    into.used = used + end - start
  }
}

/** A pool ends before its numbers could leave 32 bits. */
const MAX_BYTES = 2 ** 30

class Pool implements Mark {
  readonly width = 0
  readonly lsb = false
  at = 0
  size = 0
  serial: number
  /** Where its entries end. */
  last: number

  constructor(
    readonly block: Block,
    readonly target: Target,
    readonly position: number,
    readonly slot: Slot,
    readonly entries: Entries,
    private readonly first: number
  ) {
    this.serial = target.serial
    this.last = first
  }

  fill(w: Writer): void {
    const { target, at, first, last } = this
    const { numbers } = this.entries
    const { bytes: count, max, little, lsb, write } = this.slot
    const start = (at - w.base) / 8
    const most = Number.isInteger(start) ? max : -1
    const view = viewOver(w.bytes)
    for (let k = first; k < last; k += 2) {
      const index = start + numbers[k]
      let offset = target.offset + numbers[k + 1]
      if (offset > most) {
        try {
          patch(w, at + numbers[k] * 8, write, offset, lsb)
        } catch (thrown) {
          throw blame(thrown, target.serial + (k - first) / 2)
        }
      } else if (count === 4) view.setUint32(index, offset, little)
      else for (let j = 0; j < count; j++, offset >>>= 8) view.setUint8(index + (little ? j : count - 1 - j), offset)
    }
  }
}

const openPool = (w: Writer, position: number, slot: Slot): Pool => {
  const target = addTarget(w, "floating", 0)
  const linker = linkerOf(w)
  const entries = (linker.entries ??= new Entries()) as Entries
  const pool = new Pool(w.block as Block, target, position, slot, entries, linker.entryCount)
  target.stored = linker.heap.used
  pool.block.addMark(pool)
  return (linker.pool = pool)
}

/** Takes `w.bytes[start..end]` as a target. The zeros that stand in for its offset end at `start`. */
export const addToPool = (w: Writer, start: number, end: number, slot: Slot): void => {
  const position = w.base + (start - slot.bytes) * 8
  let linker = w.linker as Linker
  let pool = linker?.pool as Pool | undefined
  // Every mark and target takes a number, so if none has been given out since, the pool is still the last of both.
  const joins =
    pool !== undefined &&
    pool.serial === linker.serial &&
    pool.block === w.block &&
    pool.slot.format === slot.format &&
    position - pool.position + pool.target.end < MAX_BYTES * 8
  if (joins) pool!.serial = linker.next()
  else pool = openPool(w, position, slot)
  linker = w.linker as Linker
  const { target, entries, last } = pool!
  entries.add(last, (position - pool!.position) / 8, target.end / 8)
  linker.entryCount = pool!.last = last + 2
  entries.store(linker.heap, w.bytes, start, end)
  target.end += (end - start) * 8
  w.high = 0
}
