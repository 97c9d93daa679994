import type { Arithmetic } from "../expression/syntax.js"
import { greatest, type Integer, integer, least, ofWidth } from "./types.js"

const floorDivide = (a: bigint, b: bigint): bigint => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n)

const corners = (
  as: ReadonlyArray<bigint>,
  bs: ReadonlyArray<bigint>,
  f: (a: bigint, b: bigint) => bigint
): Integer => {
  const all = as.flatMap((a) => bs.map((b) => f(a, b)))
  return integer(least(...all), greatest(...all))
}

const widthOf = ({ min, max }: Integer): number => greatest(max, ~min, 0n).toString(2).length

/** The range of the exact result. */
export const exactRange = (operator: Arithmetic, a: Integer, b: Integer): Integer => {
  const as = [a.min, a.max]
  const bs = [b.min, b.max]
  const shifts = bs.map((by) => greatest(0n, least(by, 64n)))
  switch (operator) {
    case "+":
      return corners(as, bs, (x, y) => x + y)
    case "-":
      return corners(as, bs, (x, y) => x - y)
    case "*":
      return corners(as, bs, (x, y) => x * y)
    case "/": {
      const divisors = [...bs, -1n, 1n].filter((y) => y !== 0n && y >= b.min && y <= b.max)
      return divisors.length === 0 ? integer(0n) : corners(as, divisors, floorDivide)
    }
    case "%":
      return integer(least(b.min + 1n, 0n), greatest(b.max - 1n, 0n))
    case "<<":
      return corners(as, shifts, (x, y) => x << y)
    case ">>":
      return corners(as, shifts, (x, y) => x >> y)
    default: {
      const natural = [a, b].filter(({ min }) => min >= 0n)
      if (operator === "&" && natural.length > 0) return integer(0n, least(...natural.map(({ max }) => max)))
      const width = Math.max(widthOf(a), widthOf(b))
      return natural.length === 2 ? ofWidth(width, false) : ofWidth(width + 1, true)
    }
  }
}

/** Products and shifts wrap at 64 bits, as a signed number if the result can be negative. */
export const wraps = (operator: Arithmetic, exact: Integer): boolean =>
  (operator === "*" || operator === "<<") && widthOf(exact) > 64

export const rangeOf = (operator: Arithmetic, a: Integer, b: Integer): Integer => {
  const exact = exactRange(operator, a, b)
  return wraps(operator, exact) ? ofWidth(64, exact.min < 0n) : exact
}

/** The result for two constants, unless it fails or wraps. */
export const folded = (operator: Arithmetic, a: bigint, b: bigint): bigint | undefined => {
  if ((operator === "/" || operator === "%") && b === 0n) return undefined
  if ((operator === "<<" || operator === ">>") && (b < 0n || b > 64n)) return undefined
  if (operator === "%") return a - floorDivide(a, b) * b
  if (operator === "&" || operator === "|") return operator === "&" ? a & b : a | b
  if (operator === "^") return a ^ b
  const exact = exactRange(operator, integer(a), integer(b))
  return wraps(operator, exact) ? undefined : exact.min
}
