import { Failure, tooLarge } from "../failure/Failure.js"
import type { ResolvedLimits } from "../failure/limits.js"
import { leadingMask, powersOfTwo } from "./bits.js"
import type { Notes } from "./notes.js"

/** What a decoder will see after a value: nothing, or what the caller writes next, from the next byte or bit on. */
export type Follows = "nothing" | "byte" | "bit"

/** Fills in what could not be written at once. It comes with the first field that needs it: see `layout/Linker.ts`. */
export interface Linking {
  /** Ends the value that began at `start`, and tells whether something in it takes the rest. `walk` writes it anew. */
  closeInput(w: Writer, start: number, follows: Follows, walk: (w: Writer) => void): boolean
  /** Leaves padding whose size is worked out when the fields before it have theirs. */
  pad(w: Writer, boundary: number, fill: 0 | 1): void
  /** Ends a region that has errands and no block. */
  runErrands(w: Writer, follows: Follows): void
  /** Writes the value again if a shortcut has failed. Any other failure is thrown, with the path of its field. */
  recover(
    thrown: unknown,
    w: Writer,
    start: number,
    walk: (w: Writer) => void,
    redo: (() => boolean) | undefined
  ): boolean
  reset(): void
}

// The ways in which `Writer.position` may differ from the final one.

/** An earlier field of the region may still change its size. */
export const SLACK_BYTES = 1
/** … and by less than a byte. */
export const SLACK_BITS = 2
/** The region or the target as a whole may still move. */
export const ADRIFT = 4

export const allocate = (length: number): Uint8Array => {
  try {
    return new Uint8Array(length)
  } catch {
    throw tooLarge("the output")
  }
}

/**
 * The state of one encode. Its methods trust their arguments and throw `Failure`; `BitWriter` is its public face.
 * Bytes past the position may hold anything, but the unwritten bits of a byte in progress are zero.
 */
export class Writer {
  index = 0
  bit = 0
  lsb = false
  /** The position of `bytes[0]` in the whole output. Like all positions, it counts bits. */
  base = 0
  /** The length of the output when the writer last moved back. */
  high = 0
  /** Bits after the position must survive a write. Compiled code never runs in this state. */
  overwriting = false
  /** `bytes` is the caller's and cannot grow. */
  fixed = false
  /** Drains the buffer. */
  sink: ((w: Writer) => void) | undefined = undefined
  /** Positions that must not drain to the sink yet. */
  holds: Array<number> = []
  /** The position that `align` counts from. */
  origin = 0
  /** The position that pointers count from. */
  anchor = 0
  /** Where a field that takes the rest of the region ended, or -1. */
  sealed = -1
  /** The position of the start of the input, as a decoder will see it. */
  input = 0
  slack = 0
  /** What the current region or target has left to the linker. */
  block: object | undefined = undefined
  /** It is inside a region or a target of the input. */
  inner = false
  /** Shortcuts may be taken: see `layout/haste.ts`. */
  hasty = false
  /** The number of errands, of which those from `floor` on belong to the current region or target. */
  errands = 0
  floor = 0
  linker: Linking | undefined = undefined
  /** A buffer for the next detached region. */
  spare: Uint8Array | undefined = undefined
  depth = 0
  /** How many locals compiled code has on the call stack. */
  locals = 0
  notes: Notes | undefined = undefined

  constructor(
    public bytes: Uint8Array,
    public limits: ResolvedLimits
  ) {}

  get position(): number {
    return this.base + this.index * 8 + this.bit
  }

  get length(): number {
    return Math.max(this.high, this.position)
  }

  /** Moves within what is written and not yet drained. */
  seek(position: number): void {
    this.high = this.length
    this.index = Math.floor((position - this.base) / 8)
    this.bit = (position - this.base) & 7
    this.overwriting = position < this.high
  }

  /** Forgets everything after `position`. */
  truncate(position: number): void {
    this.seek(position)
    this.high = 0
    this.overwriting = false
    if (this.bit !== 0) this.bytes[this.index] &= leadingMask(this.bit, this.lsb)
  }

  /** Makes room for `bits` more. It may replace `bytes` and change `index`. */
  room(bits: number): void {
    if (this.index * 8 + this.bit + bits > this.bytes.length * 8) this.grow(bits)
  }

  private grow(bits: number): void {
    if (this.fixed) {
      throw new Failure({
        _tag: "BufferFull",
        needed: bits,
        available: (this.bytes.length - this.index) * 8 - this.bit
      })
    }
    this.sink?.(this)
    const needed = this.index + Math.ceil((this.bit + bits) / 8)
    if (needed <= this.bytes.length) return
    // Doubling stops at 1 GiB steps, so that it does not ask for more than the engine has while the output still fits.
    const grown = allocate(Math.max(needed, this.bytes.length + Math.min(this.bytes.length, 0x40000000)))
    grown.set(this.bytes.subarray(0, Math.ceil((this.length - this.base) / 8)))
    this.bytes = grown
  }

  /** Writes an unsigned integer of 0 to 53 bits. */
  bits(value: number, width: number): void {
    if (width > 24) return this.wideBits(value, width)
    if (width === 0) return
    const { bit } = this
    const stop = bit + width
    if (this.index + ((stop + 7) >> 3) > this.bytes.length) this.grow(width)
    const { bytes, index } = this
    const last = index + (stop >> 3)
    const tail = this.overwriting ? this.bitsToKeep(last, stop & 7) : 0
    if (this.lsb) {
      const word = (bytes[index] & ((1 << bit) - 1)) | (value << bit)
      bytes[index] = word
      if (stop > 8) bytes[index + 1] = word >>> 8
      if (stop > 16) bytes[index + 2] = word >>> 16
      if (stop > 24) bytes[index + 3] = word >>> 24
    } else {
      const word = ((bytes[index] & (0xff00 >> bit)) << 24) | (value << (32 - stop))
      bytes[index] = word >>> 24
      if (stop > 8) bytes[index + 1] = word >>> 16
      if (stop > 16) bytes[index + 2] = word >>> 8
      if (stop > 24) bytes[index + 3] = word
    }
    if (tail !== 0) bytes[last] |= tail
    this.index = last
    this.bit = stop & 7
  }

  private bitsToKeep(index: number, bit: number): number {
    const written = this.fixed || this.base + index * 8 < this.high
    return bit !== 0 && written ? this.bytes[index] & ~leadingMask(bit, this.lsb) : 0
  }

  // Shifts wrap at 32 bits, so wider fields are split by dividing.
  private wideBits(value: number, width: number): void {
    this.room(width)
    const unit = this.lsb ? 0x1000000 : powersOfTwo[width - 24]
    const high = Math.floor(value / unit)
    const low = value - high * unit
    this.bits(this.lsb ? low : high, 24)
    this.bits(this.lsb ? high : low, width - 24)
  }
}
