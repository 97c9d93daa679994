import { isLsb, seekTarget } from "./internal/cursor/arguments.js"
import { isBytes, leadingMask, powersOfTwo, reverseBits, viewOf } from "./internal/cursor/bits.js"
import { Reader } from "./internal/cursor/Reader.js"
import { takeBytes } from "./internal/cursor/reading.js"
import { Writer } from "./internal/cursor/Writer.js"
import { drain, fillBits, pad, putBytes } from "./internal/cursor/writing.js"
import { checkInteger, expected, invalid, isFailure, outOfRange, toEncodeError } from "./internal/failure/Failure.js"
import { defaultLimits } from "./internal/failure/limits.js"
import { mistake, requireFunctions, requireInteger } from "./internal/failure/mistakes.js"
import { show, toHex } from "./internal/failure/show.js"
import { patch } from "./internal/layout/scope.js"

/** @internal */
export const asEncodeError = (thrown: unknown): unknown => (isFailure(thrown) ? toEncodeError(thrown) : thrown)

/** @internal Writes `bits` bits that start `skip` bits into `bytes`, which are in the writer's own bit order. */
export const copyBits = (w: Writer, bytes: Uint8Array, skip: number, bits: number): void => {
  if (w.sink === undefined) w.room(bits)
  const r = new Reader(bytes, w.limits)
  r.lsb = w.lsb
  r.bit = skip
  const head = Math.min(-skip & 7, bits)
  w.bits(r.bits(head), head)
  putBytes(w, takeBytes(r, Math.floor((bits - head) / 8)))
  w.bits(r.bits((bits - head) % 8), (bits - head) % 8)
}

/**
 * Where a `BitWriter` puts its bytes. With neither `buffer` nor `sink` it keeps them in a buffer that grows by doubling.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const chunks: Array<Uint8Array> = []
 * const options: Codec.BitWriterOptions = { sink: (chunk) => chunks.push(chunk) }
 * const writer = new Codec.BitWriter(options)
 * writer.writeBits(0xabc, 12)
 * writer.end()
 * chunks // => [Uint8Array.of(0xab, 0xc0)]
 * ```
 */
export interface BitWriterOptions {
  readonly bitOrder?: "msb" | "lsb" | undefined
  /** Fills this buffer from its start. A write that does not fit throws `BufferFull` and changes nothing. */
  readonly buffer?: Uint8Array | undefined
  /** Gets finished bytes, its to keep, whenever the writer's buffer is full and on `flush` and `end`. */
  readonly sink?: ((chunk: Uint8Array) => void) | undefined
  /** The size of the writer's own buffer at the start, in bytes: 64 by default, and 16,384 with a sink. */
  readonly capacity?: number | undefined
}

/**
 * Writes bits, with no codec. Positions count bits. A write after a `seek` changes only its own bits, and a value that
 * does not fit its width throws an `EncodeError`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const writer = new Codec.BitWriter()
 * const fillCount = writer.reserve(4)
 * writer.writeBits(0x1ff, 9)
 * fillCount(9)
 * writer.toBitString() // => "10011111 11111"
 * writer.toBytes() // => Uint8Array.of(0x9f, 0xf8)
 * ```
 */
export class BitWriter {
  /** @internal */
  state: Writer
  /** @internal Inside `make`: how far the positions of `state` are from the final ones. */
  declare drift?: (() => number) | undefined

  private resets = 0

  constructor(options?: BitWriterOptions) {
    const { buffer, sink, capacity = sink === undefined ? 64 : 16384 } = options ?? {}
    if (buffer !== undefined && sink !== undefined) throw mistake("BitWriter", "give a buffer or a sink, not both")
    if (buffer !== undefined && !isBytes(buffer))
      throw mistake("BitWriter", `buffer must be a Uint8Array, but is ${show(buffer)}`)
    if (sink !== undefined) requireFunctions("BitWriter", { sink })
    const bytes =
      buffer === undefined
        ? new Uint8Array(requireInteger("BitWriter", "capacity", capacity, 0, 2 ** 31))
        : viewOf(buffer, 0, buffer.length)
    this.state = new Writer(bytes, defaultLimits)
    this.state.lsb = isLsb("BitWriter", options?.bitOrder)
    this.state.fixed = buffer !== undefined
    this.state.sink = sink && ((w) => drain(w, sink))
  }

  /** A writer that goes on after a copy of earlier output: all of `bytes`, or their first `length` bits. */
  static from(bytes: Uint8Array, options?: BitWriterOptions & { readonly length?: number | undefined }): BitWriter {
    if (!isBytes(bytes)) throw mistake("BitWriter.from", `expected a Uint8Array, got ${show(bytes)}`)
    const length = requireInteger("BitWriter.from", "length", options?.length ?? bytes.length * 8, 0, bytes.length * 8)
    const writer = new BitWriter(options)
    writer.run((w) => copyBits(w, bytes, 0, length))
    return writer
  }

  get bitOrder(): "msb" | "lsb" {
    return this.state.lsb ? "lsb" : "msb"
  }

  get position(): number {
    return this.state.position + (this.drift?.() ?? 0)
  }

  /** The number of bits written, up to the furthest position reached. */
  get length(): number {
    return this.state.length + (this.drift?.() ?? 0)
  }

  /** Writes an unsigned integer of 0 to 53 bits. */
  writeBits(value: number, width: number): void {
    if (typeof width !== "number" || (width & 31) !== width) requireInteger("writeBits", "the width", width, 0, 53)
    try {
      this.state.bits(checkInteger(value, 0, powersOfTwo[width] - 1, width), width)
    } catch (thrown) {
      throw asEncodeError(thrown)
    }
  }

  writeBit(bit: number | boolean): void {
    this.writeBits(typeof bit === "boolean" ? Number(bit) : bit, 1)
  }

  /** Writes whole bytes, at any bit offset. */
  writeBytes(bytes: Uint8Array): void {
    this.run((w) => {
      if (!isBytes(bytes)) throw expected("a Uint8Array", bytes)
      putBytes(w, bytes.buffer === w.bytes.buffer ? Uint8Array.from(bytes) : bytes)
    })
  }

  /** Writes all the bits of another writer, in their stream order. */
  append(other: BitWriter): void {
    const bytes = other.toBytes()
    const same = other.bitOrder === this.bitOrder
    this.run((w) => copyBits(w, same ? bytes : bytes.map((byte) => reverseBits(byte, 8)), 0, other.length))
  }

  /**
   * Writes `width` zeros, and returns a function that puts an unsigned integer in their place without moving the writer.
   * A sink gets nothing from there on until it has been called.
   */
  reserve(width: number): (value: number) => void {
    const { position, lsb, holds, sink } = this.state
    requireInteger("reserve", "the width", width, 0, 53)
    if (sink !== undefined) holds.push(position)
    this.writeBits(0, width)
    let held = sink !== undefined
    const { resets } = this
    return (value) =>
      this.run((w) => {
        if (this.resets !== resets) throw invalid("the writer has been reset since these bits were reserved")
        if (position < w.base) throw invalid("the sink has already taken the reserved bits")
        checkInteger(value, 0, powersOfTwo[width] - 1, width)
        const order = w.lsb
        w.lsb = lsb
        patch(w, position, () => w.bits(value, width), value)
        w.lsb = order
        if (held) holds.splice(holds.indexOf(position), 1)
        held = false
      })
  }

  /**
   * Moves to `offset` bits from the `"start"` (the default), the `"current"` position or the `"end"`. Moving past the end
   * adds zeros, or in the caller's own `buffer` takes in the bits that are there.
   */
  seek(offset: number, from?: "start" | "current" | "end"): void {
    const target = seekTarget(offset, from, this.position, () => this.length) - (this.drift?.() ?? 0)
    this.run((w) => {
      if (target < w.base)
        throw outOfRange(target, target < 0 ? "is before the start" : "is a position that the sink has already taken")
      if (w.fixed) {
        w.room(target - w.position)
      } else if (target > w.length) {
        w.seek(w.length)
        fillBits(w, target - w.length)
      }
      w.seek(target)
      w.overwriting ||= w.fixed
    })
  }

  /** Writes zeros up to the next multiple of `bits`, a byte boundary by default. */
  align(bits = 8): void {
    requireInteger("align", "the number of bits", bits, 1, Infinity)
    this.run((w) => pad(w, bits, 0))
  }

  /** Starts again at position 0, with the same buffer. What a sink has not yet taken is dropped. */
  reset(): void {
    const w = this.state
    if (w.depth > 0) throw mistake("reset", "the writer inside make belongs to the whole value")
    w.index = w.bit = w.base = w.high = 0
    w.overwriting = false
    if (w.holds.length > 0) w.holds = []
    this.resets++
  }

  /** Gives the sink every whole byte that cannot change any more. */
  flush(): void {
    this.state.sink?.(this.state)
  }

  /** Moves to the end, pads the last byte with zeros and gives the sink all that is left. */
  end(): void {
    if (this.state.holds.length > 0) this.fail("a reserved field has not been filled in")
    this.seek(0, "end")
    this.align()
    this.flush()
  }

  /** A copy of what is written, the last byte padded with zeros. It fails once a sink has taken some of it. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const { bytes, base, length, lsb } = this.state
    if (base > 0) this.fail("the sink has already taken some of the bytes")
    const copy = bytes.slice(0, Math.ceil(length / 8))
    if (length % 8 !== 0) copy[copy.length - 1] &= leadingMask(length % 8, lsb)
    return copy
  }

  /** The bits in stream order, eight to a group. */
  toBitString(): string {
    const { lsb, length } = this.state
    const groups = Array.from(this.toBytes(), (byte) =>
      (lsb ? reverseBits(byte, 8) : byte).toString(2).padStart(8, "0")
    )
    return groups.join(" ").slice(0, length + Math.floor((length - 1) / 8))
  }

  /** The bytes in hexadecimal, with spaces between them. */
  toHexString(): string {
    return toHex(this.toBytes())
  }

  /** Throws an `EncodeError` with the reason `InvalidValue`. Inside `make`, it gets the field's path. */
  fail(message: string): never {
    throw asEncodeError(invalid(message))
  }

  private run(body: (w: Writer) => void): void {
    try {
      body(this.state)
    } catch (thrown) {
      throw asEncodeError(thrown)
    }
  }
}
