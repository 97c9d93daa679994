import type { Arithmetic, Operator } from "../expression/syntax.js"
import { KsyError, type Place } from "../KsyError.js"
import type { Typed } from "./checked.js"
import { folded, rangeOf } from "./ranges.js"
import * as T from "./types.js"

export const constant = (value: bigint | number | string | boolean): Typed => ({
  kind: "constant",
  value,
  type:
    typeof value === "bigint"
      ? T.integer(value)
      : typeof value === "number"
        ? T.float
        : { kind: typeof value as "string" }
})

export const integerIn = (node: Typed | undefined): bigint | undefined =>
  node?.kind === "constant" && typeof node.value === "bigint" ? node.value : undefined

export const expect = (node: Typed, wanted: T.Type, place: Place): Typed => {
  if (node.type.kind === wanted.kind) return node
  throw new KsyError(place, `expected ${T.describe(wanted)}, but this is ${T.describe(node.type)}`)
}

/** The node as a value of `type`, which holds numbers in another way. */
export const converted = (node: Typed, type: T.Type): Typed => {
  const from = node.type
  if (from.kind === "array" && type.kind === "array" && node.kind === "list") {
    return { kind: "list", items: node.items.map((item) => converted(item, type.item)), type }
  }
  return differInForm(from, type) ? { kind: "convert", of: node, type } : node
}

const differInForm = (from: T.Type, to: T.Type): boolean => {
  if (from.kind === "bytes") return to.kind === "array"
  if (from.kind === "array" && to.kind === "array") return differInForm(from.item, to.item)
  if (from.kind === "enum" && to.kind === "enum") return differInForm(from.raw, to.raw)
  if (from.kind !== "integer") return false
  return to.kind === "float"
    ? from.form !== "number"
    : to.kind === "integer" && to.form !== "either" && to.form !== from.form
}

/** One type for all the values, in which numbers are held in one way. */
export const common = (types: ReadonlyArray<T.Type>): T.Type => {
  if (types.every(T.isNumeric) && types.some(({ kind }) => kind === "float")) return T.float
  const type = types.reduce(T.either)
  return type.kind === "integer" ? T.integer(type.min, type.max) : type
}

export const unary = (operator: "-" | "~" | "not", of: Typed, place: Place): Typed => {
  const { type } = of
  if (operator === "not") return { kind: "unary", operator, of: expect(of, T.boolean, place), type }
  if (operator === "-" && type.kind === "float") {
    return of.kind === "constant" ? constant(-of.value) : { kind: "unary", operator, of, type }
  }
  const { min, max } = expect(of, T.byte, place).type as T.Integer
  const range = operator === "-" ? T.integer(-max, -min) : T.integer(~max, ~min)
  return of.kind === "constant" ? constant(range.min) : { kind: "unary", operator, of, type: range }
}

const comparable = (operator: Operator, a: T.Type, b: T.Type): boolean => {
  if (T.isNumeric(a) && T.isNumeric(b)) return true
  if (a.kind === "string" || a.kind === "bytes") return a.kind === b.kind
  if (operator !== "==" && operator !== "!=") return false
  return a.kind === "enum" ? b.kind === "enum" && a.spec === b.spec : a.kind === "boolean" && b.kind === "boolean"
}

export const binary = (operator: Operator, left: Typed, right: Typed, place: Place): Typed => {
  const [a, b] = [left.type, right.type]
  const typed = (type: T.Type): Typed => ({ kind: "binary", operator, left, right, type })
  if (operator === "and" || operator === "or") {
    if (a.kind === "boolean" && b.kind === "boolean") return typed(T.boolean)
  } else if (/^([=!]=|[<>]=?)$/.test(operator)) {
    if (comparable(operator, a, b)) {
      const known = left.kind === "constant" && right.kind === "constant" && a.kind === b.kind && /^[=!]/.test(operator)
      return known ? constant((left.value === right.value) === (operator === "==")) : typed(T.boolean)
    }
  } else if (a.kind === "integer" && b.kind === "integer") {
    const [x, y] = [integerIn(left), integerIn(right)]
    const value = x === undefined || y === undefined ? undefined : folded(operator as Arithmetic, x, y)
    return value === undefined ? typed(rangeOf(operator as Arithmetic, a, b)) : constant(value)
  } else if (T.isNumeric(a) && T.isNumeric(b) && "+-*/%".includes(operator)) {
    return typed(T.float)
  } else if (operator === "+" && a.kind === "string" && b.kind === "string") {
    return typed(T.string)
  }
  throw new KsyError(place, `"${operator}" does not work on ${T.describe(a)} and ${T.describe(b)}`)
}

export const choice = (condition: Typed, yes: Typed, no: Typed, place: Place): Typed => {
  // A narrow branch stays a number, as in a switch: most files never take the wide one. A constant goes with the other.
  const isMixed =
    [yes, no].every(({ kind, type }) => type.kind === "integer" && kind !== "constant") ||
    [yes, no].some(({ type }) => "form" in type && type.form === "either")
  const type = isMixed ? T.either(yes.type, no.type) : common([yes.type, no.type])
  if (type.kind === "unknown" && ![yes, no].some((branch) => T.isLinked(branch.type))) {
    throw new KsyError(place, `the branches are ${T.describe(yes.type)} and ${T.describe(no.type)}`)
  }
  const branches = { yes: converted(yes, type), no: converted(no, type) }
  return { kind: "choice", condition, ...branches, type, optional: !!(branches.yes.optional || branches.no.optional) }
}

/** Constants that are all bytes make bytes. */
export const list = (items: ReadonlyArray<Typed>): Typed => {
  const isByte = (item: Typed): boolean =>
    item.kind === "constant" && item.type.kind === "integer" && T.within(item.type, T.byte)
  if (items.every(isByte)) return { kind: "list", items, type: T.bytes }
  const item = common(items.map(({ type }) => type))
  return {
    kind: "list",
    items: items.map((one) => converted(one, item)),
    type: { kind: "array", item, neverEmpty: true }
  }
}

const isOfKind = (from: T.Type, to: T.Type): boolean => {
  if (to.kind === "unknown" || (to.kind === "float" && from.kind === "integer")) return true
  if (from.kind === "bytes" && to.kind === "array") return T.isNumeric(to.item)
  if (from.kind === "array" && to.kind === "array") return isOfKind(from.item, to.item)
  if (from.kind === "enum" && to.kind === "enum") return from.spec === to.spec
  if (from.kind === "struct" && to.kind === "struct") {
    return to.specs.length === 0 || (from.specs.length > 0 && from.specs.every((spec) => to.specs.includes(spec)))
  }
  return from.kind === to.kind
}

/** An argument for a param. */
export const passed = (node: Typed, type: T.Type, place: Place): Typed => {
  if (node.kind === "list" && node.items.length === 0 && type.kind === "array") return { ...node, type }
  if (isOfKind(node.type, type)) return converted(node, type)
  throw new KsyError(place, `the param is ${T.describe(type)}, but this is ${T.describe(node.type)}`)
}

export const cast = (of: Typed, to: T.Type, place: Place): Typed => {
  const from = of.type
  // As in Kaitai's JavaScript and Python, a cast between integers changes no value.
  if (from.kind === "integer" && to.kind === "integer") return of
  if (from.kind === "float" && to.kind === "integer")
    return { kind: "method", of, name: "to_i", args: [], type: T.integer(-T.SAFE, T.SAFE) }
  if (of.kind === "list" && to.kind === "bytes") {
    return { kind: "list", items: of.items.map((item) => converted(expect(item, T.byte, place), T.byte)), type: to }
  }
  if (of.kind === "list" && to.kind === "array") {
    return {
      kind: "list",
      items: of.items.map((item) => cast(item, to.item, place)).map((item) => converted(item, to.item)),
      type: to
    }
  }
  if (isOfKind(from, to) && !T.isLinked(to))
    return to.kind === "float" ? { kind: "convert", of, type: to } : converted(of, to)
  if (T.isLinked(from) || T.isLinked(to))
    return { kind: "cast", of, type: to.kind === "integer" ? { ...to, form: "either" } : to }
  throw new KsyError(place, `${T.describe(from)} cannot be cast to ${T.describe(to)}`)
}
