import { parseProcess, parseTypeCall, parseTypeName } from "../expression/parse.js"
import type { Call, Expression, Operator, TypeName } from "../expression/syntax.js"
import { KsyError } from "../KsyError.js"
import type { Attribute, Repeat, Valid } from "./model.js"
import * as read from "./values.js"
import type { Value } from "./yaml.js"

const valueKeys = ["value", "doc", "doc-ref", "enum", "if"]
const framingKeys = ["size", "size-eos", "terminator", "pad-right", "include", "consume", "eos-error", "process"]
const repeatKeys = ["repeat", "repeat-expr", "repeat-until"]
const generalKeys = ["id", "doc", "doc-ref", "type", "contents", "encoding", "enum", "if", "valid", "parent"]
const storedKeys = [...generalKeys, ...framingKeys, ...repeatKeys]

export const typeName = (value: Value): TypeName => parseTypeName(read.scalar(value, "a name"))

const typeCall = (value: Value): Call => parseTypeCall(read.scalar(value, "a type"))

const contentsOf = (value: Value): Array<number> => {
  const bytesOf = (item: Value): Array<number> => {
    const { text, plain } = read.scalar(item, "a byte or text")
    const isByte = value.kind === "list" && read.integerIn(text) !== undefined && (plain || text.startsWith("0x"))
    if (value.kind !== "list" && plain && read.integerIn(text) !== undefined) {
      throw new KsyError(
        item.place,
        `contents takes text or a list of bytes, and ${text} is a number. Write its bytes as in [0x12, 0x34], or put text in quotes`
      )
    }
    return isByte ? [Number(read.integer(item, -128n, 255n)) & 0xff] : [...new TextEncoder().encode(text)]
  }
  return value.kind === "list" ? value.items.flatMap(bytesOf) : bytesOf(value)
}

const repeatOf = (keys: read.Keys): Repeat | undefined => {
  const kind = keys.get("repeat", read.oneOf("eos", "expr", "until"))
  for (const other of ["expr", "until"]) if (kind !== other) keys.refuse(`repeat-${other}`, `needs "repeat: ${other}"`)
  if (kind === "expr") return { kind, count: keys.need("repeat-expr", read.expression) }
  return kind === "until" ? { kind, condition: keys.need("repeat-until", read.expression) } : kind && { kind }
}

const sourceOf = (value: Value): string =>
  value.kind === "list" ? `[${value.items.map(sourceOf).join(", ")}]` : read.text(value).trim().replace(/\s+/g, " ")

const validOf = (value: Value): Valid => {
  const { place } = value
  const binary = (operator: Operator, left: Expression, right: Expression): Expression => ({
    kind: "binary",
    operator,
    left,
    right,
    place: right.place
  })
  const compared = (operator: Operator, words: string) => (to: Value) => ({
    condition: binary(operator, { kind: "name", name: "_", place }, read.expression(to)),
    rule: words + sourceOf(to)
  })
  const joined = (operator: "and" | "or", parts: ReadonlyArray<{ condition: Expression; rule: string }>): Valid => {
    if (parts.length === 0) throw new KsyError(place, "valid has no rule")
    // Halving keeps a long list shallow.
    const tree = (some: typeof parts): Expression =>
      some.length === 1
        ? some[0].condition
        : binary(operator, tree(some.slice(0, some.length >> 1)), tree(some.slice(some.length >> 1)))
    return { condition: tree(parts), rule: `must be ${parts.map(({ rule }) => rule).join(` ${operator} `)}`, place }
  }
  if (value.kind !== "map") return joined("and", [compared("==", "")(value)])
  const kinds = ["eq", "any-of", "in-enum", "expr", "min", "max"]
  const keys = new read.Keys(value, "valid", kinds)
  const [kind, ...others] = kinds.filter((key) => keys.has(key))
  if (kind !== "min") for (const other of others) keys.refuse(other, `cannot go with "${kind}"`)
  if (kind === "any-of") return joined("or", keys.need(kind, read.items).map(compared("==", "")))
  if (kind === "expr") {
    return { condition: keys.need(kind, read.expression), rule: `must satisfy ${keys.need(kind, sourceOf)}`, place }
  }
  if (kind === "in-enum") {
    if (!keys.need(kind, read.flag)) keys.refuse(kind, "can only be true")
    return { condition: undefined, rule: "must be in its enum", place }
  }
  const parts = [
    keys.get("eq", compared("==", "")),
    keys.get("min", compared(">=", "at least ")),
    keys.get("max", compared("<=", "at most "))
  ]
  return joined(
    "and",
    parts.filter((part) => part !== undefined)
  )
}

const keysOf = (value: Value, role: Attribute["role"]): read.Keys => {
  if (role === "seq") return new read.Keys(value, "a field", storedKeys)
  const isValue = value.kind === "map" && value.entries.some(([key]) => key.text === "value")
  return isValue
    ? new read.Keys(value, "a value instance", valueKeys)
    : new read.Keys(value, "an instance", [...storedKeys, "pos", "io"])
}

/** `name` is the id of an instance, or the one that a field gets if it has none. */
export const readAttribute = (value: Value, role: Attribute["role"], name: string): Attribute => {
  const keys = keysOf(value, role)
  const toEnd = keys.get("size-eos", read.flag) ?? false
  if (toEnd) keys.refuse("size", 'cannot go with "size-eos"')
  if (keys.has("contents")) for (const key of ["type", "valid", "enum"]) keys.refuse(key, 'cannot go with "contents"')
  return {
    id: role === "seq" ? (keys.get("id", read.identifier) ?? name) : name,
    role,
    place: value.place,
    doc: keys.doc,
    type: keys.get("type", (type) => (type.kind === "map" ? read.switchOf(type, typeCall) : typeCall(type))),
    contents: keys.get("contents", contentsOf),
    size: toEnd ? "eos" : keys.get("size", read.expression),
    terminator: keys.get("terminator", (given) =>
      given.kind === "list" && given.items.length > 0 ? given.items.map(read.byte) : [read.byte(given)]
    ),
    padRight: keys.get("pad-right", read.byte),
    include: keys.get("include", read.flag) ?? false,
    consume: keys.get("consume", read.flag) ?? true,
    eosError: keys.get("eos-error", read.flag) ?? true,
    process: keys.get("process", (given) => parseProcess(read.scalar(given, "a process"))),
    encoding: keys.get("encoding", read.text),
    enum: keys.get("enum", typeName),
    if: keys.get("if", read.expression),
    repeat: repeatOf(keys),
    valid: keys.get("valid", validOf),
    parent: keys.get("parent", read.expression),
    pos: keys.get("pos", read.expression),
    io: keys.get("io", read.expression),
    value: keys.get("value", read.expression)
  }
}
