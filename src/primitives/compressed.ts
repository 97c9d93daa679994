import type { Codec } from "../Codec.js"
import { checkBigInt } from "../internal/cursor/bigints.js"
import { MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { checkInteger, invalid, overflow } from "../internal/failure/Failure.js"
import { wholeBytes } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"

// BinaryIO's integers. The 64 bits are handled as two halves, so that numbers stay exact and need no bigint.

const readLittle = (r: Reader, length: number): number => {
  let value = 0
  for (let k = 0; k < length; k++) value += r.bits(8) * powersOfTwo[k * 8]
  return value
}

const readHalves = <A>(r: Reader, join: (high: number, low: number) => A): A => {
  const marker = r.bits(8)
  if (marker < 251) return join(0, marker)
  if (marker === 255) throw invalid("a compressed integer cannot start with 255")
  r.need(marker === 254 ? 64 : (marker - 249) * 8)
  const low = readLittle(r, Math.min(marker - 249, 4))
  return join(marker === 254 ? readLittle(r, 4) : 0, low)
}

const writeHalves = (w: Writer, high: number, low: number): void => {
  if (high === 0 && low < 251) return w.bits(low, 8)
  const length = high > 0 ? 8 : low > 0xffffff ? 4 : low > 0xffff ? 3 : 2
  w.bits(length === 8 ? 254 : 249 + length, 8)
  for (let k = 0; k < length; k++) w.bits(((k < 4 ? low : high) >>> ((k & 3) * 8)) & 255, 8)
}

const compressed = (label: string, signed: boolean): Codec<number> => {
  const min = signed ? -MAX_SAFE : 0
  const join = (high: number, low: number): number => {
    const magnitude = signed ? high * 2 ** 31 + (low >>> 1) : high * 2 ** 32 + low
    if (magnitude > MAX_SAFE) throw overflow()
    return signed && low & 1 ? 0 - magnitude : magnitude
  }
  return leaf({
    label,
    extent: wholeBytes(1, 9),
    domain: { kind: "Integer", min, max: MAX_SAFE },
    read: (r) => readHalves(r, join),
    write: (w, given) => {
      const value = checkInteger(given, min, MAX_SAFE)
      const even = signed ? 2 * Math.abs(value) : value
      writeHalves(w, Math.floor(even / 2 ** 32), (even >>> 0) + (value < 0 ? 1 : 0))
    }
  })
}

const bigCompressed = (label: string, signed: boolean): Codec<bigint> => {
  const max = (1n << (signed ? 63n : 64n)) - 1n
  const min = signed ? -max : 0n
  const join = (high: number, low: number): bigint => {
    const raw = (BigInt(high) << 32n) | BigInt(low)
    return signed ? (low & 1 ? -1n : 1n) * (raw >> 1n) : raw
  }
  return leaf({
    label,
    extent: wholeBytes(1, 9),
    domain: { kind: "BigInt", min, max },
    read: (r) => readHalves(r, join),
    write: (w, given) => {
      const value = checkBigInt(given, min, max, `is outside ${min} to ${max}`)
      const raw = signed ? (value < 0n ? 1n - 2n * value : 2n * value) : value
      writeHalves(w, Number(raw >> 32n), Number(raw & 0xffffffffn))
    }
  })
}

/**
 * BinaryIO's unsigned integer: one byte below 251, and otherwise 251, 252, 253 or 254 and then 2, 3, 4 or 8 bytes,
 * little-endian.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.compressedUint)(300) // => Uint8Array.of(251, 0x2c, 0x01)
 * ```
 */
export const compressedUint: Codec<number> = /* @__PURE__ */ compressed("compressedUint", false)

/**
 * BinaryIO's signed integer: `compressedUint` of twice the magnitude, plus 1 if negative. It is not zigzag.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.compressedInt)(-1) // => Uint8Array.of(3)
 * ```
 */
export const compressedInt: Codec<number> = /* @__PURE__ */ compressed("compressedInt", true)

/**
 * `compressedUint` with all 64 bits, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigCompressedUint)(Uint8Array.of(254, ...Array(8).fill(0xff))) // => 2n ** 64n - 1n
 * ```
 */
export const bigCompressedUint: Codec<bigint> = /* @__PURE__ */ bigCompressed("bigCompressedUint", false)

/**
 * `compressedInt` with all 64 bits, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigCompressedInt)(Uint8Array.of(3)) // => -1n
 * ```
 */
export const bigCompressedInt: Codec<bigint> = /* @__PURE__ */ bigCompressed("bigCompressedInt", true)
