import { Failure } from "../failure/Failure.js"
import type { ResolvedLimits } from "../failure/limits.js"
import { powersOfTwo } from "./bits.js"
import type { Notes } from "./notes.js"
import type { Spent } from "./Spent.js"
import type { Trail } from "./Trail.js"

/** Lets a long read in a stream go on where it ran out of input, so that time stays linear. */
export interface Resume {
  /** If `owner` ran out after starting at the reader's position, moves the reader on and gives back its state. */
  take<S>(owner: object, r: Reader): S | undefined
  /** If `thrown` asks for more input, keeps the state of `owner`, which began at `start` and goes on at `position`. */
  save(thrown: unknown, owner: object, start: number, position: number, state: unknown): void
}

/** What pointers need to know of a region. It is made when the first one does. */
export interface Frame {
  bytes: Uint8Array
  base: number
  end: number
  open: boolean
  readonly anchor: number
  /** The furthest position read by a pointer. */
  reach: number
  /** The number of bytes at its end that trailers have taken. */
  tail: number
  /** The start and the end of each target, where they are wanted. */
  claims: Array<number> | undefined
}

/** The state of one decode. Its methods trust their arguments and throw `Failure`; `BitReader` is its public face. */
export class Reader {
  // The cursor.
  index = 0
  bit = 0
  lsb = false
  /** The position of `bytes[0]` in the whole input. Like all positions, it counts bits. */
  base = 0

  // The region.
  /** The byte at which it ends. `bytes` may hold more. */
  end: number
  /** Its bytes after `end`, which a checksum keeps from a field that takes the rest. */
  reserved = 0
  /** In a stream: more input may follow `end`. */
  open = false
  /** The position that `align` counts from. */
  origin = 0
  /** The position that pointers count from. */
  anchor = 0
  frame: Frame | undefined = undefined
  /** The outermost region, once the reader has gone into another. */
  input: Frame | undefined = undefined
  /** Where the pointer target being read starts, or -1. */
  target = -1

  // The run. A feature makes its own state when it first needs it.
  depth = 0
  /** How many locals compiled code has on the call stack. */
  locals = 0
  /** It reads a frame of a stream, which ends with its last target. */
  framed = false
  /** No value may be a view of the input. */
  copies = false
  resume: Resume | undefined = undefined
  spent: Spent | undefined = undefined
  trail: Trail | undefined = undefined
  notes: Notes | undefined = undefined

  constructor(
    public bytes: Uint8Array,
    public limits: ResolvedLimits
  ) {
    this.end = bytes.length
  }

  get position(): number {
    return this.base + this.index * 8 + this.bit
  }

  get remaining(): number {
    return (this.end - this.index) * 8 - this.bit
  }

  /** Set where fewer than all the `span` bytes that a run has come across may be read once more, free of charge. */
  freeRereads?(span: number): number

  seek(position: number): void {
    this.index = Math.floor((position - this.base) / 8)
    this.bit = (position - this.base) & 7
  }

  /** The failure for a read of `needed` bits that are not all there. */
  short(needed: number): Failure {
    const available = this.remaining
    const failure = new Failure({ _tag: "UnexpectedEnd", needed, available })
    if (this.open) failure.missing = needed - available
    return failure
  }

  need(bits: number): void {
    if (bits > this.remaining) throw this.short(bits)
  }

  skipToByte(): void {
    if (this.bit === 0) return
    this.bit = 0
    this.index++
  }

  /** Set in the reader of a source, which gives `spanOf` its bytes where `bytes` does not hold them. */
  fetch?(index: number, bit: number, length: number): Uint8Array | undefined

  /** Reads an unsigned integer of 0 to 53 bits. */
  bits(width: number): number {
    if (width > 24) return this.wideBits(width)
    const { bytes, index, bit } = this
    const stop = bit + width
    if (index + ((stop + 7) >> 3) > this.end) throw this.short(width)
    if (width === 0) return 0
    this.index = index + (stop >> 3)
    this.bit = stop & 7
    let word = bytes[index]
    if (this.lsb) {
      if (stop > 8) word |= bytes[index + 1] << 8
      if (stop > 16) word |= bytes[index + 2] << 16
      if (stop > 24) word |= bytes[index + 3] << 24
      return (word >>> bit) & ((1 << width) - 1)
    }
    if (stop > 8) word = (word << 8) | bytes[index + 1]
    if (stop > 16) word = (word << 8) | bytes[index + 2]
    if (stop > 24) word = (word << 8) | bytes[index + 3]
    return (word >>> (-stop & 7)) & ((1 << width) - 1)
  }

  // Shifts wrap at 32 bits, so wider fields are joined by multiplying.
  private wideBits(width: number): number {
    this.need(width)
    if (width <= 32) {
      const first = this.bits(16)
      const second = this.bits(width - 16)
      return (this.lsb ? (second << 16) | first : (first << (width - 16)) | second) >>> 0
    }
    const first = this.bits(24)
    const rest = this.bits(width - 24)
    return this.lsb ? rest * 0x1000000 + first : first * powersOfTwo[width - 24] + rest
  }

  /** Moves past the last pointer target. */
  passTargets(): void {
    const reach = this.frame?.reach ?? 0
    if (reach > this.position) this.seek(reach)
  }

  /** Moves past the last pointer target and the rest of that byte, and fails if whole bytes are left. */
  leftover(): Failure | undefined {
    this.passTargets()
    this.skipToByte()
    if (this.index >= this.end) return undefined
    const failure = new Failure({ _tag: "TrailingData", bytes: this.end - this.index })
    failure.bitOffset = this.position
    return failure
  }
}
