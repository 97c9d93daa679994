import type { Codec } from "../Codec.js"
import { takesTheRest } from "../internal/parts/restRegion.js"
import { checkBigInt, fromBigEndian, toBigEndian } from "../internal/cursor/bigints.js"
import { bitWidth, MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import { restLength, takeBytes } from "../internal/cursor/reading.js"
import { fillBits, putBytes, seal } from "../internal/cursor/writing.js"
import { checkInteger, overflow } from "../internal/failure/Failure.js"
import { requireInteger } from "../internal/failure/mistakes.js"
import { wholeBytes } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"

interface TrimmedOptions {
  /** Leading zeros fill the encoding to this many bytes. Decoding takes any length. */
  readonly minBytes?: number | undefined
}

const minBytesOf = (where: string, options: TrimmedOptions): number =>
  requireInteger(where, "minBytes", options.minBytes ?? 0, 0, 65536)

/**
 * `bigEndianTrimmed` with options.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bigEndianTrimmedWith({ minBytes: 1 }))(0) // => Uint8Array.of(0)
 * ```
 */
export const bigEndianTrimmedWith = (options: TrimmedOptions): Codec<number> => {
  const minBytes = minBytesOf("bigEndianTrimmedWith", options)
  return leaf({
    label: "bigEndianTrimmed",
    extent: wholeBytes(0, Math.max(minBytes, 7)),
    ...takesTheRest,
    domain: { kind: "Integer", min: 0, max: MAX_SAFE },
    read: (r) => {
      let value = 0
      for (let left = restLength(r); left > 0; left--) {
        value = value * 256 + r.bits(8)
        if (value > MAX_SAFE) throw overflow()
      }
      return value
    },
    write: (w, given) => {
      const value = checkInteger(given, 0, MAX_SAFE)
      const length = Math.ceil(bitWidth(value) / 8)
      fillBits(w, Math.max(minBytes - length, 0) * 8)
      for (let k = length - 1; k >= 0; k--) w.bits((value / powersOfTwo[k * 8]) & 255, 8)
      seal(w)
    }
  })
}

/**
 * An unsigned big-endian integer with no leading zero bytes, so 0 has none at all. It takes the rest of its region,
 * which pairs it with `lengthPrefixed`. Decoding accepts leading zeros.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Amount = Codec.lengthPrefixed(Codec.uint(8), Codec.bigEndianTrimmed)
 * Codec.encodeSync(Amount)(0x00123456) // => Uint8Array.of(3, 0x12, 0x34, 0x56)
 * ```
 */
export const bigEndianTrimmed: Codec<number> = /* @__PURE__ */ bigEndianTrimmedWith({})

/**
 * `bigEndianTrimmedBigInt` with options.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bigEndianTrimmedBigIntWith({ minBytes: 2 }))(1n) // => Uint8Array.of(0, 1)
 * ```
 */
export const bigEndianTrimmedBigIntWith = (options: TrimmedOptions): Codec<bigint> => {
  const minBytes = minBytesOf("bigEndianTrimmedBigIntWith", options)
  return leaf({
    label: "bigEndianTrimmedBigInt",
    extent: wholeBytes(0, Infinity),
    ...takesTheRest,
    domain: { kind: "BigInt", min: 0n, max: undefined },
    read: (r) => fromBigEndian(takeBytes(r, restLength(r))),
    write: (w, value) => {
      putBytes(w, toBigEndian(checkBigInt(value, 0n, undefined, "is negative"), minBytes))
      seal(w)
    }
  })
}

/**
 * `bigEndianTrimmed` of any size, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigEndianTrimmedBigInt)(Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0, 0)) // => 2n ** 64n
 * ```
 */
export const bigEndianTrimmedBigInt: Codec<bigint> = /* @__PURE__ */ bigEndianTrimmedBigIntWith({})
