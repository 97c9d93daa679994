import type { Codec } from "../Codec.js"
import { fixed } from "../internal/parts/fixed.js"
import { bitWidth, MAX_SAFE } from "../internal/cursor/bits.js"
import { expected, outOfRange } from "../internal/failure/Failure.js"
import { mistake, requireInteger, requireOneOf } from "../internal/failure/mistakes.js"

/**
 * The range of a `quantized` number and its precision: `bits`, or a `resolution`, which picks the fewest bits whose
 * step is no larger.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const centimetres: Codec.QuantizedOptions = { min: 0, max: 10, resolution: 0.01 }
 * Codec.sizeBounds(Codec.quantized(centimetres)).max // => 10
 * ```
 */
export type QuantizedOptions = {
  readonly min: number
  readonly max: number
  /** `"nearest"` (the default) or `"truncate"`, which rounds down. */
  readonly rounding?: "nearest" | "truncate" | undefined
  /** Moves a value outside the range to the nearer end, in place of failing. `NaN` still fails. */
  readonly clamp?: boolean | undefined
  /** Gives up one code so that 0 comes back as 0. The range must be symmetric about it. */
  readonly exactZero?: boolean | undefined
} & (
  | { readonly bits: number; readonly resolution?: undefined }
  | { readonly resolution: number; readonly bits?: undefined }
)

const widthOf = ({ min, max, bits, resolution, exactZero }: QuantizedOptions): number => {
  const least = exactZero ? 2 : 1
  if ((bits === undefined) === (resolution === undefined)) throw mistake("quantized", "give either bits or resolution")
  if (resolution === undefined) return requireInteger("quantized", "bits", bits, least, 53)
  if (!(resolution > 0)) throw mistake("quantized", `resolution must be above 0, but is ${resolution}`)
  // The tolerance keeps 25.5 / 0.1 at 255 steps.
  const steps = Math.ceil(((max - min) / resolution) * (1 - 1e-12))
  return Math.max(least, bitWidth(Math.min(steps + least - 1, MAX_SAFE)))
}

/**
 * A number from `min` to `max` in 2^bits - 1 equal steps, so that both ends come back exactly.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Level = Codec.quantized({ min: 10, max: 20, bits: 8 })
 * Codec.encodeSync(Level)(12) // => Uint8Array.of(0x33)
 * Codec.encodeSync(Level)(21) // => throws "21 is outside 10 to 20"
 * ```
 */
export const quantized = (options: QuantizedOptions): Codec<number> => {
  const { min, max, clamp = false, exactZero = false } = options
  const range = max - min
  if (!(Number.isFinite(min) && Number.isFinite(max) && range > 0)) {
    throw mistake("quantized", `min and max must be finite, with min below max, but are ${min} and ${max}`)
  }
  if (exactZero && min !== -max) throw mistake("quantized", "exactZero needs min to be -max")
  const truncate = requireOneOf("quantized", "rounding", options.rounding, ["nearest", "truncate"]) === "truncate"
  const width = widthOf(options)
  const steps = 2 ** width - (exactZero ? 2 : 1)
  const smallestStep = Math.max(Math.abs(min), Math.abs(max), 2 ** -970) * 2 ** -49
  if (!(range / steps >= smallestStep && Number.isFinite(range * steps))) {
    throw mistake(
      "quantized",
      `a number cannot tell ${width} bits of steps apart from ${min} to ${max}. Use fewer bits, or float(64)`
    )
  }
  // With exactZero, steps are counted from the middle code.
  const [origin, middle] = exactZero ? [0, steps / 2] : [min, 0]
  const step = (code: number): number => origin + ((code - middle) * range) / steps
  const endsAreExact = step(0) === min && step(steps) === max
  const at = endsAreExact ? step : (code: number): number => (code === 0 ? min : code === steps ? max : step(code))
  const nearest = (value: number): number => Math.floor(((value - min) * steps) / range + 0.5)
  // Rounding error can put a step's own value just under it, so truncating checks against the steps themselves.
  const below = (value: number): number => {
    const code = nearest(value)
    return at(code) > value ? code - 1 : code
  }
  const round = truncate ? below : nearest
  const toRaw = clamp ? (value: number): number => round(Math.min(Math.max(value, min), max)) : round
  return fixed<number>({
    label: `quantized(${min} to ${max}, ${width} bits)`,
    width,
    domain: { kind: "Steps", count: steps + 1, at },
    rejectRaw: exactZero
      ? (code) => (code > steps ? expected(`a step from 0 to ${steps}`, code) : undefined)
      : undefined,
    fromRaw: at,
    rejectValue: (value) => {
      if (typeof value !== "number") return expected("a number", value)
      const fits = clamp ? !Number.isNaN(value) : value >= min && value <= max
      return fits ? undefined : outOfRange(value, `is outside ${min} to ${max}`)
    },
    toRaw,
    readBack: (value) => at(toRaw(value as number)),
    inline: {
      rejectRaw: (code) => `${code} > ${steps}`,
      fromRaw: (code, g) => {
        const inner = `${g.literal(origin)} + (${code} - ${middle}) * ${range} / ${steps}`
        return endsAreExact
          ? inner
          : `${code} === 0 ? ${g.literal(min)} : ${code} === ${steps} ? ${g.literal(max)} : ${inner}`
      },
      rejectValue: (value, g) =>
        `typeof ${value} !== "number" || !(${clamp ? `${value} === ${value}` : `${value} >= ${g.literal(min)} && ${value} <= ${g.literal(max)}`})`,
      toRaw:
        truncate || width > 31
          ? undefined
          : (value, g) => {
              const inside = clamp ? `Math.min(Math.max(${value}, ${g.literal(min)}), ${g.literal(max)})` : value
              return `((${inside} - ${g.literal(min)}) * ${steps} / ${range} + 0.5) | 0`
            }
    }
  })
}

/**
 * An angle in 2^bits equal steps of a full turn, in `"degrees"` (the default) or `"radians"`. Any finite angle encodes,
 * wrapped and rounded to the nearest step. It decodes to at least 0 and less than a full turn.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Heading = Codec.angle(8)
 * Codec.encodeSync(Heading)(-90) // => Uint8Array.of(192)
 * Codec.decodeSync(Heading)(Uint8Array.of(192)) // => 270
 * ```
 */
export const angle = (bits: number, options?: { readonly unit?: "degrees" | "radians" | undefined }): Codec<number> => {
  const count = 2 ** requireInteger("angle", "bits", bits, 1, 48)
  const unit = requireOneOf("angle", "unit", options?.unit, ["degrees", "radians"]) ?? "degrees"
  const turn = unit === "degrees" ? 360 : 2 * Math.PI
  const at = (code: number): number => (code * turn) / count
  const toRaw = (value: number): number => (Math.round(((value % turn) / turn) * count) + count) % count
  return fixed<number>({
    label: `angle(${bits}, ${unit})`,
    width: bits,
    domain: { kind: "Steps", count, at },
    fromRaw: at,
    rejectValue: (value) => {
      if (typeof value !== "number") return expected("a number", value)
      return Number.isFinite(value) ? undefined : outOfRange(value, "is not a finite angle")
    },
    toRaw,
    readBack: (value) => at(toRaw(value as number))
  })
}
