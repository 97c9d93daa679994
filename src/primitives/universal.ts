import type { Codec } from "../Codec.js"
import { bitWidth, MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import {
  floorLog2,
  readCode,
  readMinimal,
  readUnary,
  safeSum,
  writeCode,
  writeMinimal,
  writeUnary
} from "../internal/cursor/codeBits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { Writer } from "../internal/cursor/Writer.js"
import { checkInteger, overflow } from "../internal/failure/Failure.js"
import { defaultLimits } from "../internal/failure/limits.js"
import { requireInteger } from "../internal/failure/mistakes.js"
import { between } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"

// Codes whose length grows with the logarithm of the value. All count from zero and reach 2^53 - 1.

const logarithmic = (
  label: string,
  read: (r: Reader) => number,
  write: (w: Writer, value: number) => void,
  min = 0,
  max = MAX_SAFE
): Codec<number> => {
  // Lengths never fall as the magnitude rises, so the ends of the range give the bounds.
  const lengthOf = (value: number): number => {
    const w = new Writer(new Uint8Array(32), defaultLimits)
    write(w, value)
    return w.position
  }
  return leaf({
    label,
    extent: between(lengthOf(0), lengthOf(max)),
    domain: { kind: "Integer", min, max },
    read,
    write: (w, value) => write(w, checkInteger(value, min, max))
  })
}

const readExpGolomb = (r: Reader, k: number): number => {
  const zeros = readUnary(r, 53 - k)
  return safeSum((powersOfTwo[zeros] - 1) * powersOfTwo[k], readCode(r, zeros + k))
}

const writeExpGolomb = (w: Writer, value: number, k: number): void => {
  const zeros = floorLog2(Math.floor(value / powersOfTwo[k]) + 1)
  writeUnary(w, zeros)
  writeCode(w, value - (powersOfTwo[zeros] - 1) * powersOfTwo[k], zeros + k)
}

const exponential = (label: string, k: number): Codec<number> =>
  logarithmic(
    label,
    (r) => readExpGolomb(r, k),
    (w, value) => writeExpGolomb(w, value, k)
  )

/**
 * The exponential Golomb code of order `k`. Order 0, the default, is `gamma` and H.264's `ue(v)`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.expGolomb(0))(3) // => Uint8Array.of(0b00100_000)
 * Codec.encodeSync(Codec.expGolomb(2))(3) // => Uint8Array.of(0b111_00000)
 * ```
 */
export const expGolomb = (k = 0): Codec<number> =>
  exponential(`expGolomb(${k})`, requireInteger("expGolomb", "k", k, 0, 52))

/**
 * Elias gamma, from zero: as many zeros as `value + 1` has bits after its first, and then `value + 1`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.gamma)(1) // => Uint8Array.of(0b010_00000)
 * ```
 */
export const gamma: Codec<number> = /* @__PURE__ */ exponential("gamma", 0)

/**
 * H.264's `se(v)`: `gamma` of 0, 1, -1, 2, -2 and so on, which is the bit count of the magnitude in unary, the rest of
 * the magnitude, and a sign bit.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.signedExpGolomb)(-1) // => Uint8Array.of(0b011_00000)
 * ```
 */
export const signedExpGolomb: Codec<number> = /* @__PURE__ */ logarithmic(
  "signedExpGolomb",
  (r) => {
    const magnitude = readShiftedGamma(r)
    return magnitude !== 0 && r.bits(1) === 1 ? -magnitude : magnitude
  },
  (w, value) => {
    writeShiftedGamma(w, Math.abs(value))
    if (value !== 0) w.bits(value < 0 ? 1 : 0, 1)
  },
  -9007199254740991
)

function readShiftedGamma(r: Reader): number {
  const width = readUnary(r, 53)
  return width === 0 ? 0 : powersOfTwo[width - 1] + readCode(r, width - 1)
}

function writeShiftedGamma(w: Writer, value: number): void {
  const width = bitWidth(value)
  writeUnary(w, width)
  if (width > 0) writeCode(w, value - powersOfTwo[width - 1], width - 1)
}

/**
 * The number of bits in the value in unary, and then its bits after the first.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.shiftedGamma)(5) // => Uint8Array.of(0b000101_00)
 * ```
 */
export const shiftedGamma: Codec<number> = /* @__PURE__ */ logarithmic(
  "shiftedGamma",
  readShiftedGamma,
  writeShiftedGamma
)

/**
 * Elias delta, from zero: how many bits `value + 1` has after its first, in `gamma`, and then those bits.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.delta)(3) // => Uint8Array.of(0b01100_000)
 * ```
 */
export const delta: Codec<number> = /* @__PURE__ */ logarithmic(
  "delta",
  (r) => {
    const width = readExpGolomb(r, 0)
    if (width > 53) throw overflow()
    return safeSum(powersOfTwo[width] - 1, readCode(r, width))
  },
  (w, value) => {
    const width = floorLog2(value + 1)
    writeExpGolomb(w, width, 0)
    writeCode(w, value + 1 - powersOfTwo[width], width)
  }
)

/**
 * Groups of three bits, the high one first, each after a bit that is 1 for the last group.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.nibble)(9) // => Uint8Array.of(0b0001_1001)
 * ```
 */
export const nibble: Codec<number> = /* @__PURE__ */ logarithmic(
  "nibble",
  (r) => {
    let value = 0
    // A 64-bit integer has 22 groups.
    for (let count = 0; count < 22; count++) {
      const group = readCode(r, 4)
      value = safeSum(value * 8, group & 7)
      if (group >= 8) return value
    }
    throw overflow("the number does not end within 22 groups")
  },
  (w, value) => {
    for (let group = Math.max(Math.ceil(bitWidth(value) / 3) - 1, 0); group >= 0; group--) {
      writeCode(w, ((value / powersOfTwo[group * 3]) & 7) | (group === 0 ? 8 : 0), 4)
    }
  }
)

/**
 * The zeta code of Boldi and Vigna, for values that follow a power law. `zeta(1)` is `gamma`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.zeta(3))(7) // => Uint8Array.of(0b0100000_0)
 * ```
 */
export const zeta = (k: number): Codec<number> => {
  requireInteger("zeta", "k", k, 1, 53)
  // Bucket h holds the values + 1 from 2^(hk) to 2^((h+1)k) - 1, in a minimal binary code.
  return logarithmic(
    `zeta(${k})`,
    (r) => {
      const shift = readUnary(r, Math.floor(53 / k)) * k
      const head = readCode(r, shift + k - 1)
      return head < powersOfTwo[shift] ? safeSum(head, powersOfTwo[shift] - 1) : safeSum(head, head - 1 + r.bits(1))
    },
    (w, value) => {
      const bucket = Math.floor(floorLog2(value + 1) / k)
      const first = powersOfTwo[bucket * k]
      const width = bucket * k + k - 1
      writeUnary(w, bucket)
      if (value + 1 - first < first) return writeCode(w, value + 1 - first, width)
      writeCode(w, Math.floor((value + 1) / 2), width)
      w.bits((value + 1) & 1, 1)
    }
  )
}

/**
 * The skewed Golomb code: buckets of `b`, `2b`, `4b` and so on values. The bucket is in unary and the place in it in
 * minimal binary.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.skewedGolomb(3))(5) // => Uint8Array.of(0b01100_000)
 * ```
 */
export const skewedGolomb = (b: number): Codec<number> => {
  requireInteger("skewedGolomb", "b", b, 1, MAX_SAFE)
  const bucketOf = (value: number): number => floorLog2((value - (value % b)) / b + 1)
  const lastBucket = bucketOf(MAX_SAFE)
  return logarithmic(
    `skewedGolomb(${b})`,
    (r) => {
      const scale = powersOfTwo[readUnary(r, lastBucket)]
      return safeSum((scale - 1) * b, readMinimal(r, scale * b))
    },
    (w, value) => {
      const bucket = bucketOf(value)
      writeUnary(w, bucket)
      writeMinimal(w, value - (powersOfTwo[bucket] - 1) * b, powersOfTwo[bucket] * b)
    }
  )
}

/**
 * The truncated binary code for the values 0 to `count - 1`: the first few take one bit less than the others.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.bitLength(Codec.minimalBinary(5))(2) // => 2
 * Codec.encodeSync(Codec.minimalBinary(5))(3) // => Uint8Array.of(0b110_00000)
 * ```
 */
export const minimalBinary = (count: number): Codec<number> => {
  requireInteger("minimalBinary", "the count", count, 1, MAX_SAFE)
  return logarithmic(
    `minimalBinary(${count})`,
    (r) => readMinimal(r, count),
    (w, value) => writeMinimal(w, value, count),
    0,
    count - 1
  )
}
