import { MAX_SAFE } from "../../internal/cursor/bits.js"
import { invalid, overflow } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"

// The operators of Kaitai's expressions that JavaScript lacks, or where it would give NaN in place of a failure.

type Widened<N> = N extends number ? number : bigint

/** `parseInt` alone would stop at the first character that is no digit. */
const isInBase = (text: string, radix: number): boolean =>
  radix >= 2 && [...text.trim().replace(/^[-+]/, "")].every((char) => parseInt(char, radix) >= 0)

/**
 * A field that an expression cannot do without.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.need<number>(3, "length") + 1 // => 4
 * ```
 */
export const need = <A>(value: A | undefined, name: string): A => {
  if (value === undefined) throw invalid(`an expression needs ${name}, which is absent`)
  return value
}

/**
 * The remainder, which has the sign of the divisor.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.mod(-5, 4) // => 3
 * ```
 */
export const mod = <N extends number | bigint>(dividend: N, divisor: Widened<N>): Widened<N> => {
  const [a, b] = [dividend as number, divisor as number]
  if (!b) throw invalid("an expression divides by zero")
  const rest = a % b
  if (!rest) return (b - b) as Widened<N>
  return (rest < 0 === b < 0 ? rest : rest + b) as Widened<N>
}

/**
 * The quotient of integers, rounded down.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.div(-7n, 2n) // => -4n
 * ```
 */
export const div = <N extends number | bigint>(dividend: N, divisor: Widened<N>): Widened<N> => {
  const rest = mod(dividend, divisor)
  if (typeof dividend === "number") return (Math.floor(dividend / (divisor as number)) + 0) as Widened<N>
  return (((dividend as bigint) - (rest as bigint)) / (divisor as bigint)) as Widened<N>
}

/**
 * A number of bits to shift by. Beyond 64, a shift has nothing left to move.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.shift(200) // => 64n
 * ```
 */
export const shift = (by: number | bigint): bigint => {
  if (!(by >= 0)) throw invalid(`an expression shifts by ${by} bits`)
  return by > 64 ? 64n : BigInt(by)
}

/**
 * An integer as a number: a bigint, a float less its fraction, or text in `radix`. It must fit in 53 bits.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.toInteger("-ff", 16) // => -255
 * ```
 */
export const toInteger = (value: number | bigint | string, radix = 10): number => {
  const isText = typeof value === "string"
  const result = isText ? parseInt(value, radix) : Math.trunc(Number(value))
  if (Number.isNaN(result) || (isText && !isInBase(value, radix))) {
    throw invalid(`${show(value)} is not an integer${isText ? ` in base ${radix}` : ""}`)
  }
  if (Math.abs(result) > MAX_SAFE) throw overflow(`${show(value)} does not fit in 53 bits`)
  return result + 0
}

/**
 * An item that must be there. `"last"` stands for the last index.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.at([7, 8], "last") // => 8
 * ```
 */
export const at = <A>(items: ArrayLike<A | undefined>, index: number | "last"): A => {
  const item = items[index === "last" ? items.length - 1 : index]
  if (item === undefined) throw invalid(`an expression needs item ${index} of ${items.length}, which is absent`)
  return item
}

/**
 * The least or the greatest item.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.extreme(["b", "a"], "min") // => "a"
 * ```
 */
export const extreme = <A>(items: ArrayLike<A | undefined>, which: "min" | "max"): A => {
  let best = at(items, 0)
  for (let k = 1; k < items.length; k++) {
    const item = at(items, k)
    const [low, high] = which === "min" ? [item, best] : [best, item]
    if (item instanceof Uint8Array ? compare(low as Uint8Array, high as Uint8Array) < 0 : low < high) best = item
  }
  return best
}

/**
 * Negative, zero or positive, by the first byte that differs.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.compare(Uint8Array.of(1, 2), [1, 3]) // => -1
 * ```
 */
export const compare = (a: ArrayLike<number>, b: ArrayLike<number>): number => {
  for (let k = 0; k < a.length && k < b.length; k++) if (a[k] !== b[k]) return a[k] - b[k]
  return a.length - b.length
}
