// What the source of a tree may name besides the library, and how values are compared and printed.
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import { inspect, isDeepStrictEqual } from "node:util"
import { runInNewContext } from "node:vm"

export class Box {
  constructor(public v) {}
}

export class Entity extends Schema.Class("Entity")({ v: Schema.Unknown }) {}

export const isLazy = (value) => typeof value.get === "function" && !(value instanceof Map)

/** The key of a void codec in disguise. A struct may read it as `undefined` or leave it out. */
export const NOTHING = "nothing"

const entriesOf = (value) => Object.entries(value).filter(([key, member]) => key !== NOTHING || member !== undefined)

const isPlain = (value) => Object.getPrototypeOf(value) === Object.prototype

/** A number that changes with any number, text or key in `value`, so that a layout steered by it shows any rounding. */
const digest = (value) => {
  if (value === undefined || value === null) return 0
  if (typeof value !== "object") return [...String(value)].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) % 1009, 0)
  if (isLazy(value)) return digest(value.get())
  const parts = value instanceof Map ? [...value.values()] : Object.values(value)
  return parts.reduce((sum, part) => sum + digest(part), isPlain(value) ? entriesOf(value).length : 0)
}

/** 0 to 3. */
export const small = (value) => digest(value) % 4

const flip = (bytes) => bytes.map((byte) => ~byte).toReversed()
const sum8 = (bytes) => bytes.reduce((sum, byte) => (sum * 3 + byte + 1) & 255, 0)

const sum16 = (bytes) => Uint8Array.of(sum8(bytes), bytes.length)

/** Each byte after a 1, and then a 0. */
const escaped = {
  encode: (data) => Uint8Array.from([...[...data].flatMap((byte) => [1, byte]), 0]),
  decodePrefix: (stored) => {
    const end = stored.findIndex((byte, k) => k % 2 === 0 && byte !== 1)
    if (end < 0) return undefined
    if (stored[end] !== 0) return Result.fail("no such escape")
    return { data: stored.slice(0, end).filter((_, k) => k % 2 === 1), length: end + 1 }
  }
}

export const evaluate = (source, library) => {
  const names = { ...library, u8: library.C.uint(8), Option, Result, Box, Entity, small, flip, sum8, sum16, escaped }
  return new Function(...Object.keys(names), `return ${source}`)(...Object.values(names))
}

/** Values of every class, few of which any one codec takes. */
export const strangers = [
  undefined,
  null,
  -1,
  -0,
  0.5,
  1e-9,
  NaN,
  Infinity,
  2 ** 32,
  2 ** 53,
  256,
  "3",
  "",
  "a\0b\n",
  "\ud800",
  1n,
  -(2n ** 200n),
  true,
  [],
  [1, 300, -1],
  [0.5],
  {},
  { length: 1 },
  new Date(0),
  new Map(),
  new Uint8Array(3),
  Buffer.of(1, 2),
  Uint16Array.of(1, 300),
  Float32Array.of(0.5),
  runInNewContext("Uint8Array.of(7)"),
  Option.none(),
  Symbol("s")
]

/** A copy in which each lazy value has been read, with the members that `keeps` lets pass. */
export const forced = (value, keeps = () => true) => {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || value instanceof Date) return value
  if (Array.isArray(value)) return value.map((item) => forced(item, keeps))
  if (isLazy(value)) return { lazy: forced(value.get(), keeps) }
  const copy =
    value instanceof Map
      ? new Map([...value].map(([key, member]) => [key, forced(member, keeps)]))
      : Object.create(Object.getPrototypeOf(value))
  for (const [key, member] of entriesOf(value).filter(keeps))
    Object.defineProperty(copy, key, { value: forced(member, keeps), enumerable: true })
  return copy
}

/** JavaScript for a value that a kind has made. */
export const sourceOf = (value) => {
  if (typeof value === "bigint") return `${value}n`
  if (typeof value === "string") return JSON.stringify(value)
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value)
  if (Array.isArray(value)) return `[${value.map(sourceOf).join(", ")}]`
  if (ArrayBuffer.isView(value)) return `${value.constructor.name}.of(${value.join(", ")})`
  if (Option.isOption(value)) return value._tag === "Some" ? `Option.some(${sourceOf(value.value)})` : "Option.none()"
  if (isLazy(value)) return `{ get: () => (${sourceOf(value.get())}) }`
  const members = Object.entries(value).map(([key, member]) => `${key || '""'}: ${sourceOf(member)}`)
  const object = `{ ${members.join(", ")} }`
  if (isPlain(value)) return object
  if (value instanceof Entity) return `Object.assign(new Entity({ v: 0 }), ${object})`
  return `Object.assign(${value instanceof Map ? `new Map(${sourceOf([...value])})` : "new Box()"}, ${object})`
}

export const same = isDeepStrictEqual

const isGiven = ([, member]) => member !== undefined

/** The same but for keys that one leaves out and the other has as `undefined`. */
export const alike = (a, b) => same(forced(a, isGiven), forced(b, isGiven))

export const show = (value) =>
  value instanceof Uint8Array
    ? `<${Buffer.from(value).toString("hex")}>`
    : inspect(value, { depth: 12, breakLength: Infinity, compact: true }).replace(/\s+/g, " ")
