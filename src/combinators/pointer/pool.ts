import type { Writer } from "../../internal/cursor/Writer.js"
import { blame } from "../../internal/layout/blame.js"
import type { Block, Mark, Target } from "../../internal/layout/Block.js"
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
    return { bytes: bits / 8, max: 2 ** bits - 1, little, lsb, write }
  }
  return [slot(false), slot(true)]
}

class Pool implements Mark {
  readonly width = 0
  readonly lsb = false
  at = 0
  size = 0
  serial: number
  /** For each entry: how many bits after the first its offset lies, and where its target starts in the pool. */
  readonly entries: Array<number> = []
  readonly slots: Array<Slot> = []

  constructor(
    readonly block: Block,
    readonly target: Target,
    readonly position: number
  ) {
    this.serial = target.serial
  }

  fill(w: Writer): void {
    const { entries, slots, target, at } = this
    for (let k = 0; k < slots.length; k++) {
      const { bytes: count, max, little, lsb, write } = slots[k]
      const bit = at + entries[2 * k] - w.base
      let offset = target.offset + entries[2 * k + 1]
      if (offset > max || (bit & 7) !== 0) {
        try {
          patch(w, bit + w.base, write, offset, lsb)
        } catch (thrown) {
          throw blame(thrown, target.serial + k)
        }
        continue
      }
      const { bytes } = w
      const index = bit / 8
      if (little) for (let j = 0; j < count; j++, offset >>>= 8) bytes[index + j] = offset
      else for (let j = count - 1; j >= 0; j--, offset >>>= 8) bytes[index + j] = offset
    }
  }
}

const openPool = (w: Writer, position: number): Pool => {
  const target = addTarget(w, "floating", 0)
  const linker = linkerOf(w)
  const pool = new Pool(w.block as Block, target, position)
  target.stored = linker.used
  pool.block.addMark(pool)
  return (linker.pool = pool)
}

/** Takes `w.bytes[start..end]` as a target. The zeros that stand in for its offset end at `start`. */
export const addToPool = (w: Writer, start: number, end: number, slot: Slot): void => {
  const linker = w.linker as Linker | undefined
  const position = w.base + (start - slot.bytes) * 8
  let pool = linker?.pool as Pool | undefined
  // Every mark and target takes a number, so if none has been given out since, the pool is still the last of both.
  if (pool !== undefined && pool.serial === linker!.serial && pool.block === w.block) pool.serial = linker!.next()
  else pool = openPool(w, position)
  const { target } = pool
  pool.entries.push(position - pool.position, target.end / 8)
  pool.slots.push(slot)
  ;(w.linker as Linker).store(w.bytes, start, end)
  target.end += (end - start) * 8
  w.high = 0
}
