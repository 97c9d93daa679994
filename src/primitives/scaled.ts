import type { Codec } from "../Codec.js"
import { expected, isFailure, outOfRange } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { ALTERS, around, define, domainOf, type Node, nodeOf } from "../internal/tree/Node.js"
import { decodeBack } from "../internal/tree/readBack.js"
import { WRONG_KIND } from "../internal/tree/Trial.js"
import { integerRange } from "./integerRange.js"

/** The denominator of the simple fraction that `x` stands for, by continued fractions: 10 for 0.1. */
const denominatorOf = (x: number): number | undefined => {
  let rest = Math.abs(x)
  // Beyond the bound every number is close to some fraction, so finding one would mean nothing.
  for (let q = 1, before = 0; q * Math.max(q * Math.abs(x), 1) < 2 ** 50;) {
    if (Math.round(x * q) / q === x) return q
    rest = 1 / (rest - Math.floor(rest))
    ;[q, before] = [Math.floor(rest) * q + before, q]
  }
  return undefined
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b))

/** `raw × factor + offset` as `(raw × step + base) / unit`. With whole numbers it rounds only once, in the division. */
const inWholeNumbers = (factor: number, offset: number): readonly [step: number, base: number, unit: number] => {
  const [a, b] = [denominatorOf(factor), denominatorOf(offset)]
  if (a === undefined || b === undefined) return [factor, offset, 1]
  const unit = (a / gcd(a, b)) * b
  return [Math.round(factor * unit), Math.round(offset * unit), unit]
}

/** A float, a `quantized` and a `scaled` do their own rounding. */
const holdsFractions = ({ shape }: Node): boolean =>
  "inner" in shape
    ? shape.kind === "Scaled" || holdsFractions(shape.inner)
    : shape.kind === "Leaf" && ["Float", "Steps"].includes(shape.domain?.kind ?? "")

/**
 * A number that is stored as a count of steps: the value is `raw × factor + offset`. Encoding rounds to the nearest step.
 * A factor such as 0.1 or 100 / 255 counts as the exact fraction, so three steps of 0.1 are 0.3. The steps are whole, unless
 * `codec` is a float, a `quantized` or a `scaled`, which does its own rounding.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Celsius = Codec.scaled(Codec.uint(8), { factor: 0.5, offset: -40 })
 * Codec.decodeSync(Celsius)(Uint8Array.of(123)) // => 21.5
 * Codec.encodeSync(Celsius)(90) // => throws "90 is outside -40 to 87.5"
 * ```
 */
export const scaled = (
  codec: Codec<number>,
  options: { readonly factor?: number | undefined; readonly offset?: number | undefined }
): Codec<number> => {
  const inner = nodeOf(codec, "scaled")
  if (typeof options !== "object" || options === null) {
    throw mistake("scaled", `expected { factor, offset }, got ${show(options)}`)
  }
  const { factor = 1, offset = 0 } = options
  if (!Number.isFinite(factor) || factor === 0) {
    throw mistake("scaled", `factor must be a finite number other than 0, but is ${show(factor)}`)
  }
  if (!Number.isFinite(offset)) throw mistake("scaled", `offset must be a finite number, but is ${show(offset)}`)
  if (domainOf(inner)?.kind === "BigInt")
    throw mistake("scaled", `${inner.label} gives bigints. Use a codec of numbers`)
  const rounds = !holdsFractions(inner)
  const range = integerRange(inner)
  const [step, base, unit] = inWholeNumbers(factor, offset)
  const fromRaw = (raw: unknown): number => ((raw as number) * step + base) / unit
  const [low, high] = range ? [fromRaw(range.min), fromRaw(range.max)].toSorted((a, b) => a - b) : []
  const toRaw = (value: unknown): number => {
    if (typeof value !== "number") throw expected("a number", value)
    const steps = (value * unit - base) / step
    if (!rounds) return steps
    const raw = Math.round(steps) + 0
    if (range === undefined) {
      if (Number.isFinite(raw)) return raw
      throw outOfRange(value, "is not a finite number of steps")
    }
    if (raw >= range.min && raw <= range.max) return raw
    // With nearly 53 bits, the ends themselves can round to a step too far.
    if (value >= low && value <= high) return raw < range.min ? range.min : range.max
    throw outOfRange(value, `is outside ${low} to ${high}`)
  }
  const scale = `× ${factor}${offset === 0 ? "" : ` ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`}`
  return define({
    ...around(inner),
    label: `scaled(${inner.label} ${scale})`,
    shape: { kind: "Scaled", inner, decode: fromRaw },
    traits: ALTERS,
    readBack: (value, run) => (typeof value === "number" ? decodeBack(inner, toRaw(value), run, fromRaw) : WRONG_KIND),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => fromRaw(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const raw = toRaw(value)
        try {
          write(w, raw)
        } catch (thrown) {
          if (!isFailure(thrown) || thrown.reason._tag !== "OutOfRange") throw thrown
          throw outOfRange(value as number, `is outside what ${inner.label} ${scale} holds`)
        }
      }
    },
    emitRead: (g) => g.value(`(${g.read(inner)} * ${g.literal(step)} + ${g.literal(base)}) / ${unit}`),
    emitWrite: (g, value, self) => {
      if (range === undefined) return g.call(self, value)
      const steps = `(${value} * ${unit} - ${g.literal(base)}) / ${g.literal(step)}`
      const raw = g.value(`typeof ${value} === "number" ? Math.round(${steps}) + 0 : NaN`)
      const fits = `${raw} >= ${g.literal(range.min)} && ${raw} <= ${g.literal(range.max)}`
      g.write(inner, g.attempt(`${fits} ? ${raw} : ${g.apply(toRaw, value)}`))
    }
  })
}
