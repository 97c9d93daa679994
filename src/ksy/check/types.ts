import type { EnumSpec, TypeSpec } from "../read/model.js"

/** An integer carries its range, which decides whether a number can hold it. */
export interface Integer {
  readonly kind: "integer"
  readonly min: bigint
  readonly max: bigint
  /** A switch between narrow and wide fields gives either. */
  readonly form: "number" | "bigint" | "either"
}

export type Type =
  | Integer
  | { readonly kind: "float" | "boolean" | "string" | "stream" | "unknown" }
  | { readonly kind: "bytes"; readonly length?: bigint | undefined }
  | { readonly kind: "enum"; readonly spec: EnumSpec; readonly raw: Integer }
  /** One of `specs`, or with none whichever struct. */
  | { readonly kind: "struct"; readonly specs: ReadonlyArray<TypeSpec> }
  /** It has `gaps` where a switch matches no case. */
  | { readonly kind: "array"; readonly item: Type; readonly neverEmpty?: boolean; readonly gaps?: boolean }

export const SAFE: bigint = 2n ** 53n - 1n

export const least = (...values: ReadonlyArray<bigint>): bigint => values.reduce((a, b) => (a < b ? a : b))
export const greatest = (...values: ReadonlyArray<bigint>): bigint => values.reduce((a, b) => (a > b ? a : b))

export const integer = (min: bigint, max: bigint = min): Integer => ({
  kind: "integer",
  min,
  max,
  form: min >= -SAFE && max <= SAFE ? "number" : "bigint"
})

export const ofWidth = (bits: number, signed: boolean): Integer =>
  signed ? integer(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n) : integer(0n, 2n ** BigInt(bits) - 1n)

export const within = (inner: Integer, outer: Integer): boolean => inner.min >= outer.min && inner.max <= outer.max

export const boolean: Type = { kind: "boolean" }
export const float: Type = { kind: "float" }
export const string: Type = { kind: "string" }
export const bytes: Type = { kind: "bytes" }
export const stream: Type = { kind: "stream" }
export const unknown: Type = { kind: "unknown" }
export const byte: Integer = ofWidth(8, false)
export const count: Integer = ofWidth(32, false)
export const structOf = (...specs: ReadonlyArray<TypeSpec>): Type => ({ kind: "struct", specs: [...new Set(specs)] })

export const isNumeric = ({ kind }: Type): boolean => kind === "integer" || kind === "float"

/** Whether a value of it can lead back to the struct that holds it. */
export const isLinked = (type: Type): boolean =>
  type.kind === "array" ? isLinked(type.item) : ["struct", "stream", "unknown"].includes(type.kind)

const eitherInteger = (a: Integer, b: Integer): Integer => ({
  ...integer(least(a.min, b.min), greatest(a.max, b.max)),
  form: a.form === b.form ? a.form : "either"
})

/** The type of a value that is one or the other, as it is. */
export const either = (a: Type, b: Type): Type => {
  if (a.kind === "integer" && b.kind === "integer") return eitherInteger(a, b)
  if (a.kind === "enum" && b.kind === "enum")
    return a.spec === b.spec ? { ...a, raw: eitherInteger(a.raw, b.raw) } : unknown
  if (a.kind === "array" && b.kind === "array")
    return { kind: "array", item: either(a.item, b.item), gaps: !!(a.gaps || b.gaps) }
  if (a.kind === "struct" && b.kind === "struct") {
    return a.specs.length === 0 || b.specs.length === 0 ? structOf() : structOf(...a.specs, ...b.specs)
  }
  if (isNumeric(a) && isNumeric(b))
    return [a, b].some((one) => "form" in one && one.form !== "number") ? unknown : float
  if (a.kind !== b.kind) return unknown
  return a.kind === "bytes" ? bytes : a
}

export const describe = (type: Type): string => {
  if (type.kind === "enum") return `the enum ${type.spec.id}`
  if (type.kind === "struct") return type.specs.length === 1 ? `the type ${type.specs[0].id}` : "one of several types"
  if (type.kind === "unknown") return "a value of any type"
  return type.kind === "bytes" ? "bytes" : `${/^[ai]/.test(type.kind) ? "an" : "a"} ${type.kind}`
}
