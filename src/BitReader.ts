import { isLsb, seekTarget } from "./internal/cursor/arguments.js"
import { inputBytes } from "./internal/cursor/bits.js"
import { Reader } from "./internal/cursor/Reader.js"
import { inputIsGone, needEnd, takeBytes } from "./internal/cursor/reading.js"
import { invalid, isFailure, locate, toDecodeError } from "./internal/failure/Failure.js"
import { defaultLimits } from "./internal/failure/limits.js"
import { mistake, requireInteger } from "./internal/failure/mistakes.js"
import { show } from "./internal/failure/show.js"

/** @internal */
export const asDecodeError = (thrown: unknown, position: number): unknown =>
  // A stream's wish for more input passes through the user's code as it is.
  isFailure(thrown) && thrown.missing === 0 ? toDecodeError(locate(thrown, position)) : thrown

/**
 * Reads bits from bytes, with no codec. Positions count bits. A read past the end throws a `DecodeError` and leaves the
 * position as it was.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const reader = new Codec.BitReader(Uint8Array.of(0xab, 0xcd))
 * reader.readBits(4) // => 0xa
 * reader.peekBits(8) // => 0xbc
 * reader.remaining // => 12
 * ```
 */
export class BitReader {
  /** @internal */
  state: Reader
  /** @internal That of the bytes when they were given. Inside `make` there is none. */
  declare length: number

  constructor(bytes: Uint8Array | ArrayBufferLike, options?: { readonly bitOrder?: "msb" | "lsb" | undefined }) {
    const input = inputBytes(bytes)
    if (input === undefined) throw mistake("BitReader", `expected a Uint8Array or an ArrayBuffer, got ${show(bytes)}`)
    this.state = new Reader(input, defaultLimits)
    this.length = input.length
    this.state.lsb = isLsb("BitReader", options?.bitOrder)
  }

  get bitOrder(): "msb" | "lsb" {
    return this.state.lsb ? "lsb" : "msb"
  }

  get position(): number {
    return this.state.position
  }

  /** The number of bits left. Inside a codec they end with the region, and in a stream asking waits for that end. */
  get remaining(): number {
    needEnd(this.state)
    return this.state.remaining
  }

  /** Reads an unsigned integer of 0 to 53 bits. */
  readBits(width: number): number {
    if (typeof width !== "number" || (width & 31) !== width) requireInteger("readBits", "the width", width, 0, 53)
    this.need(width)
    return this.state.bits(width)
  }

  readBit(): 0 | 1 {
    return this.readBits(1) as 0 | 1
  }

  /** What `readBits` would return, without moving. */
  peekBits(width: number): number {
    const { index, bit } = this.state
    const value = this.readBits(width)
    this.state.index = index
    this.state.bit = bit
    return value
  }

  /** Reads whole bytes: a view of the input on a byte boundary, and otherwise a copy. */
  readBytes(length: number): Uint8Array {
    this.need(requireInteger("readBytes", "the length", length, 0, Infinity) * 8)
    return takeBytes(this.state, length)
  }

  /** Moves to `offset` bits from the `"start"` (the default), the `"current"` position or the `"end"`. */
  seek(offset: number, from?: "start" | "current" | "end"): void {
    const r = this.state
    const target = seekTarget(offset, from, r.position, () => r.position + this.remaining)
    if (target < Math.max(r.anchor, r.base)) this.fail(`cannot seek to bit ${target}, which is before the start`)
    this.need(target - r.position)
    r.seek(target)
  }

  /** Skips to the next multiple of `bits`, a byte boundary by default. */
  align(bits = 8): void {
    requireInteger("align", "the number of bits", bits, 1, Infinity)
    this.seek((bits - ((this.position - this.state.origin) % bits)) % bits, "current")
  }

  /** Throws a `DecodeError` with the reason `InvalidValue`. Inside `make`, it gets the field's path and offset. */
  fail(message: string): never {
    throw asDecodeError(invalid(message), this.position)
  }

  /** @internal */
  need(bits: number): void {
    if (this.state.bytes.length < this.length) throw asDecodeError(inputIsGone(), this.position)
    if (bits > this.state.remaining) throw asDecodeError(this.state.short(bits), this.position)
  }
}
