import type { Typed } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import { exactRange, wraps } from "../check/ranges.js"
import { type Integer, integer, ofWidth, within } from "../check/types.js"
import type { Arithmetic } from "../expression/syntax.js"
import { applied, atom, ATOM, type Code, infix, PREFIX, prefixed } from "./precedence.js"
import type { Site } from "./Site.js"

// Integers are exact. The ranges that the checker has found say where JavaScript's numbers and operators are enough.

type Print = (node: Typed) => Code

const uint32 = ofWidth(32, false)
const int32 = ofWidth(32, true)
const uint31 = ofWidth(31, false)

export const literal = (value: bigint, form: Integer["form"], inHex = false): Code => {
  const size = value < 0n ? -value : value
  const digits = inHex && size > 9n ? `0x${size.toString(16)}` : `${size}`
  return { text: `${value < 0n ? "-" : ""}${digits}${form === "bigint" ? "n" : ""}`, level: value < 0n ? PREFIX : ATOM }
}

/** Code of the type `from` as a number or a bigint. */
export const inForm = (site: Site, code: Code, from: Integer, form: Integer["form"]): Code => {
  if (form === from.form || form === "either") return code
  if (form === "bigint") return applied("BigInt", code)
  return applied(integer(from.min, from.max).form === "number" ? "Number" : site.fragile("toInteger"), code)
}

export const operand = (site: Site, print: Print, node: Typed, form: Integer["form"], inHex = false): Code => {
  const known = integerIn(node)
  const isLiteral = known !== undefined && (form === "bigint" || integer(known).form === "number")
  return isLiteral ? literal(known, form, inHex) : inForm(site, print(node), node.type as Integer, form)
}

const divided = (site: Site, operator: "/" | "%", x: Code, y: Code, a: Integer, b: Integer, big: boolean): Code => {
  if (b.min > 0n && operator === "/" && !big) return applied("Math.floor", infix(x, "/", y))
  if (b.min > 0n && a.min >= 0n) return infix(x, operator, y)
  const name = operator === "/" ? "div" : "mod"
  return applied(b.min > 0n ? site.module.ksy(name) : site.fragile(name), x, y)
}

const withNumbers = (
  site: Site,
  print: Print,
  operator: Arithmetic,
  left: Typed,
  right: Typed,
  result: Integer
): Code | undefined => {
  const [a, b] = [left.type as Integer, right.type as Integer]
  if ([a, b, result].some(({ form }) => form !== "number")) return undefined
  const isBits = "&|^".includes(operator)
  const isShift = operator === "<<" || operator === ">>"
  if (isShift && (b.min < 0n || b.max > 64n)) return undefined
  const masks = operator === "&" && (within(a, uint31) || within(b, uint31))
  const signed = masks || (within(a, int32) && within(b, int32))
  if (isBits && !signed && !(within(a, uint32) && within(b, uint32))) return undefined
  const [x, y] = [operand(site, print, left, "number", isBits), operand(site, print, right, "number", isBits)]
  if (operator === "/" || operator === "%") return divided(site, operator, x, y, a, b, false)
  if (isBits) return signed ? infix(x, operator, y) : infix(infix(x, operator, y), ">>>", atom("0"))
  // Zero times a negative number is -0.
  if (operator === "*" && (a.min < 0n || b.min < 0n)) return infix(infix(x, "*", y), "+", atom("0"))
  if (!isShift) return infix(x, operator, y)
  const power = { text: `2 ** ${y.level === ATOM ? y.text : `(${y.text})`}`, level: PREFIX }
  if (operator === "<<") return within(result, int32) && b.max < 32n ? infix(x, "<<", y) : infix(x, "*", power)
  if (b.max < 32n && (within(a, int32) || within(a, uint32))) return infix(x, within(a, int32) ? ">>" : ">>>", y)
  return applied("Math.floor", infix(x, "/", power))
}

export const arithmetic = (
  site: Site,
  print: Print,
  operator: Arithmetic,
  left: Typed,
  right: Typed,
  result: Integer
): Code => {
  const direct = withNumbers(site, print, operator, left, right, result)
  if (direct !== undefined) return direct
  const [a, b] = [left.type as Integer, right.type as Integer]
  const isBits = "&|^".includes(operator)
  const x = operand(site, print, left, "bigint", isBits)
  const unbounded = (operator === "<<" || operator === ">>") && (b.min < 0n || b.max > 64n)
  const shift = (): Code => applied(b.min < 0n ? site.fragile("shift") : site.module.ksy("shift"), print(right))
  const y = unbounded ? shift() : operand(site, print, right, "bigint", isBits)
  const exact = operator === "/" || operator === "%" ? divided(site, operator, x, y, a, b, true) : infix(x, operator, y)
  if (!wraps(operator, exactRange(operator, a, b)))
    return inForm(site, exact, { ...result, form: "bigint" }, result.form)
  return applied(result.min < 0n ? "BigInt.asIntN" : "BigInt.asUintN", atom("64"), exact)
}

export const negated = (site: Site, print: Print, operator: "-" | "~", of: Typed, result: Integer): Code => {
  const form = result.form === "number" && (of.type as Integer).form === "number" ? "number" : "bigint"
  const x = operand(site, print, of, form)
  if (form === "bigint") return inForm(site, prefixed(operator, x), { ...result, form }, result.form)
  // Negating 0 gives -0, and ~ works on 32 bits.
  if (operator === "~" && within(result, int32)) return prefixed("~", x)
  return infix(literal(operator === "-" ? 0n : -1n, form), "-", x)
}
