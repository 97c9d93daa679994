import type { Codec, Ref } from "../Codec.js"
import { endianOf, fixed, type FixedSpec, labelWithEndian, notIntegerIn } from "../internal/parts/fixed.js"
import { bitWidth, MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import { expected, type Failure, integerFailure } from "../internal/failure/Failure.js"
import { mistake, requireInteger, requireOneOf } from "../internal/failure/mistakes.js"
import type { RefExtras } from "../internal/tree/Node.js"
import { isRef } from "../internal/tree/refs.js"
import type { Domain } from "../internal/tree/shape.js"

/**
 * The byte order of a number that is whole bytes wide. By default it follows the bit order: big-endian, and
 * little-endian inside `lsbFirst`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const little: Codec.EndianOptions = { endian: "little" }
 * Codec.encodeSync(Codec.uint(16, little))(0x1234) // => Uint8Array.of(0x34, 0x12)
 * ```
 */
export interface EndianOptions {
  readonly endian?: "big" | "little" | undefined
}

const integer = (
  min: number,
  max: number,
  namedBits: number | undefined,
  spec: Omit<FixedSpec<number>, "domain" | "rejectValue">
): Codec<number> => {
  const domain: Domain = { kind: "Integer", min, max }
  const rejectValue = (value: unknown): Failure | undefined =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max
      ? undefined
      : integerFailure(value, min, max, namedBits)
  return fixed({
    ...spec,
    domain,
    rejectValue,
    inline: { ...spec.inline, rejectValue: (value) => notIntegerIn(value, min, max) }
  })
}

const checkWidth = (where: string, twin: string, width: unknown): number => {
  if (typeof width === "number" && width > 53) {
    throw mistake(where, `a number holds 53 bits at the most, but the width is ${width}. Use ${twin}(${width})`)
  }
  return requireInteger(where, "the width", width, 0, 53)
}

/**
 * An unsigned integer of 0 to 53 bits. The width may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.uint(12))(0xabc) // => Uint8Array.of(0xab, 0xc0)
 * Codec.decodeSync(Codec.uint(16, { endian: "little" }))(Uint8Array.of(1, 2)) // => 0x0201
 * ```
 */
export const uint: {
  (width: number, options?: EndianOptions): Codec<number>
  (width: number | Ref<number>): Codec<number>
} = (given: unknown, options?: EndianOptions): Codec<number> => {
  if (isRef(given)) return (given as unknown as RefExtras).asWidth("uint", false, uint, options?.endian)
  const width = checkWidth("uint", "bigUint", given)
  const endian = endianOf("uint", width, options)
  return integer(0, powersOfTwo[width] - 1, width, {
    label: labelWithEndian("uint", width, endian),
    width,
    endian
  })
}

/**
 * A two's complement integer of 0 to 53 bits. The width may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.int(10))(-2) // => Uint8Array.of(0xff, 0x80)
 * ```
 */
export const int: {
  (width: number, options?: EndianOptions): Codec<number>
  (width: number | Ref<number>): Codec<number>
} = (given: unknown, options?: EndianOptions): Codec<number> => {
  if (isRef(given)) return (given as unknown as RefExtras).asWidth("int", true, int, options?.endian)
  const width = checkWidth("int", "bigInt", given)
  const endian = endianOf("int", width, options)
  const span = powersOfTwo[width]
  const max = Math.ceil(span / 2) - 1
  const small = width > 0 && width <= 32
  return integer(max + 1 - span, max, width, {
    label: labelWithEndian("int", width, endian),
    width,
    endian,
    fromRaw: (raw) => (raw > max ? raw - span : raw),
    toRaw: (value) => (value < 0 ? value + span : value),
    inline: {
      fromRaw: small ? (raw) => `${raw} << ${32 - width} >> ${32 - width}` : undefined,
      toRaw: small ? (value) => `${value} & ${(span - 1) | 0}` : undefined
    }
  })
}

/**
 * An integer from `min` to `max`, stored as `value - min` in the fewest bits.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Die = Codec.ranged(1, 6)
 * Codec.bitLength(Die)(6) // => 3
 * Codec.encodeSync(Die)(7) // => throws "7 is outside 1 to 6"
 * ```
 */
export const ranged = (min: number, max: number): Codec<number> => {
  requireInteger("ranged", "min", min, -MAX_SAFE, MAX_SAFE)
  requireInteger("ranged", "max", max, min, MAX_SAFE)
  const last = max - min
  if (last > MAX_SAFE) throw mistake("ranged", "max - min must fit in 53 bits. Use bigInt")
  const width = bitWidth(last)
  return integer(min, max, undefined, {
    label: `ranged(${min}, ${max})`,
    width,
    rejectRaw:
      last === powersOfTwo[width] - 1
        ? undefined
        : (raw) => (raw > last ? expected(`${min} to ${max}`, raw + min) : undefined),
    fromRaw: (raw) => raw + min,
    toRaw: (value) => value - min,
    inline: {
      rejectRaw: (raw) => `${raw} > ${last}`,
      fromRaw: (raw, g) => `${raw} + ${g.literal(min)}`,
      toRaw: (value, g) => `${value} - ${g.literal(min)}`
    }
  })
}

/**
 * A magnitude of up to 52 bits and a sign bit, which comes `"first"` (the default) or `"last"` in the stream. `negative`
 * is the sign bit of a negative number, 1 by default. A negative zero decodes as 0.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.signMagnitude(7))(-5) // => Uint8Array.of(0x85)
 * Codec.encodeSync(Codec.signMagnitude(10, { sign: "last", negative: 0 }))(5) // => Uint8Array.of(0x01, 0x60)
 * ```
 */
export const signMagnitude = (
  magnitudeBits: number,
  options?: { readonly sign?: "first" | "last" | undefined; readonly negative?: 0 | 1 | undefined }
): Codec<number> => {
  const span = powersOfTwo[requireInteger("signMagnitude", "the width", magnitudeBits, 0, 52)]
  const signLast = requireOneOf("signMagnitude", "sign", options?.sign, ["first", "last"]) === "last"
  const negative = requireOneOf("signMagnitude", "negative", options?.negative, [0, 1]) ?? 1
  // The first bit in the stream is the raw integer's highest, or its lowest inside lsbFirst.
  return integer(1 - span, span - 1, undefined, {
    label: `signMagnitude(${magnitudeBits}${signLast ? ", sign last" : ""}${negative === 0 ? ", 0 is negative" : ""})`,
    width: magnitudeBits + 1,
    fromRaw: (raw, lsb) => {
      const signIsHigh = signLast === lsb
      const sign = signIsHigh ? Number(raw >= span) : raw & 1
      const magnitude = signIsHigh ? raw - sign * span : (raw - sign) / 2
      return sign === negative ? 0 - magnitude : magnitude
    },
    toRaw: (value, lsb) => {
      const sign = value < 0 ? negative : 1 - negative
      return signLast === lsb ? sign * span + Math.abs(value) : Math.abs(value) * 2 + sign
    }
  })
}
