import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import { types } from "node:util"
import type { Lazy } from "../combinators/lazy/lazy.js"
import { UnreadBytes } from "../inspect/large/UnreadBytes.js"
import { typedArrayName } from "../internal/cursor/bits.js"
import { show } from "../internal/failure/show.js"
import { listUnread } from "../ksy/runtime/unread/Unread.js"
import type { Decoded } from "./decoded.js"
import { hidesData } from "./hidesData.js"

// What JSON cannot hold is an object with one key that starts with "$". A key of the value's own gets a second "$".

/** The text is handed on in pieces of about this length, because all of it may not fit in one string. */
const PIECE = 65_536

/** Far beyond what decoding nests, so only lazy values that lead round in a circle get here. */
const MAX_DEPTH = 10_000

/** A string that is written piece by piece, without its quotes. */
class LongText {
  constructor(readonly pieces: Iterable<string>) {}
}

/** An array, or an object if it has `keys`, whose members are being written. */
class Members {
  next = 0
  /** The value that this stands for. */
  source: unknown

  constructor(
    readonly values: ArrayLike<unknown>,
    readonly keys?: ReadonlyArray<string>
  ) {}
}

type Json = string | LongText | Members

const marked = (mark: string, content: unknown): Members => new Members([content], [`$${mark}`])

function* hexPieces(bytes: Uint8Array | UnreadBytes): Generator<string> {
  for (let at = 0; at < bytes.length; at += PIECE) {
    const piece = bytes instanceof UnreadBytes ? bytes.piece(at, PIECE) : bytes.subarray(at, at + PIECE)
    yield Buffer.from(piece.buffer, piece.byteOffset, piece.length).toString("hex")
  }
}

// A cut between the halves of a surrogate pair is harmless: each half is escaped, and they join again when parsed.
function* textPieces(text: string): Generator<string> {
  for (let at = 0; at < text.length; at += PIECE) yield JSON.stringify(text.slice(at, at + PIECE)).slice(1, -1)
}

const hexOf = (bytes: Uint8Array | UnreadBytes): LongText => new LongText(hexPieces(bytes))

/** An instance that has fields of its own beside `get` is not one, nor is a collection, whose `get` takes a key. */
const isLazy = (value: object): value is Lazy<unknown> => {
  const { get } = value as Partial<Lazy<unknown>>
  return typeof get === "function" && get.length === 0 && Object.keys(value).every((key) => key === "get")
}

const fieldsJson = (value: object): Members => {
  const values = Object.values(value)
  const keys = Object.keys(value).map((key) => (key.startsWith("$") ? `$${key}` : key))
  // An imported format's encoder takes this key for the bytes that no field has read.
  const unread = keys.includes("_unread") ? [] : listUnread(value)
  return unread.length === 0 ? new Members(values, keys) : new Members([...values, unread], [...keys, "_unread"])
}

const objectJson = (value: object, openLazy: Decoded["open"]): Json => {
  if (value instanceof Members || value instanceof LongText) return value
  if (Array.isArray(value)) return new Members(value)
  const typed = typedArrayName(value)
  if (typed === "Uint8Array" || value instanceof UnreadBytes) return marked("bytes", hexOf(value as Uint8Array))
  if (value instanceof DataView)
    return marked("DataView", hexOf(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)))
  if (typed !== undefined) return marked(typed, new Members(value as ArrayLike<unknown>))
  if (value instanceof ArrayBuffer) return marked("ArrayBuffer", hexOf(new Uint8Array(value)))
  if (Option.isOption(value)) return Option.isSome(value) ? marked("some", value.value) : marked("none", true)
  if (value instanceof Date) return marked("date", value.getTime())
  if (value instanceof Map) return marked("map", [...value])
  if (value instanceof Set) return marked("set", [...value])
  if (value instanceof URL) return marked("url", value.href)
  if (value instanceof RegExp) return marked("regexp", [value.source, value.flags])
  // Its `toJSON` gives a placeholder, and its content is not for printing.
  if (Redacted.isRedacted(value)) throw new Error("JSON cannot hold a Redacted value")
  const lazy = isLazy(value)
  if (!lazy && !hidesData(value)) return fieldsJson(value)
  if (types.isBoxedPrimitive(value)) return jsonOf(value.valueOf(), openLazy)
  // A Kaitai instance is a lazy value with `toJSON`: it cuts its own cycles, and its encoder takes the plain value.
  const { toJSON } = value as { readonly toJSON?: unknown }
  const own: unknown = typeof toJSON === "function" ? toJSON.call(value) : value
  if (own !== value) return jsonOf(own, openLazy)
  if (lazy) return marked("lazy", openLazy(value))
  const name = (value as Record<symbol, unknown>)[Symbol.toStringTag] ?? value.constructor.name
  throw new Error(`JSON cannot hold an instance of ${name}: its data is not in public fields, and no toJSON gives it`)
}

/** The outermost level of a value. */
const jsonOf = (value: unknown, openLazy: Decoded["open"]): Json => {
  switch (typeof value) {
    case "number":
      if (Object.is(value, -0)) return marked("number", "-0")
      return Number.isFinite(value) ? `${value}` : marked("number", `${value}`)
    case "string":
      return value.length > PIECE ? new LongText(textPieces(value)) : JSON.stringify(value)
    case "boolean":
      return `${value}`
    case "bigint":
      return marked("bigint", `${value}`)
    case "undefined":
      return marked("undefined", true)
    case "object":
      return value === null ? "null" : objectJson(value, openLazy)
    default:
      throw new Error(`JSON cannot hold ${show(value)}`)
  }
}

/** A line for each sample or coefficient would make the JSON of a photo longer than a string can be. */
const NUMBERS_IN_LINE = 32

const staysInLine = ({ keys, values, next }: Members): boolean =>
  keys === undefined &&
  values.length > NUMBERS_IN_LINE &&
  next % NUMBERS_IN_LINE !== 0 &&
  typeof values[next - 1] === "number" &&
  typeof values[next] === "number"

/** A value as indented JSON and a line break, in pieces that are worked out as they are asked for. */
export function* toJson(value: unknown, openLazy: Decoded["open"] = (lazy) => lazy.get()): Generator<string> {
  const open: Array<Members> = []
  const breaks: Array<string> = []
  const lineBreak = (): string => (breaks[open.length] ??= `\n${"  ".repeat(open.length)}`)
  const sources = new Set<unknown>()
  let text = ""
  for (let source = value; ;) {
    const json = jsonOf(source, openLazy)
    if (typeof json === "string") {
      text += json
    } else if (json instanceof Members) {
      if (open.push(json) > MAX_DEPTH || sources.has(source))
        throw new Error("JSON cannot hold a value that contains itself")
      sources.add((json.source = source))
      text += json.keys === undefined ? "[" : "{"
    } else {
      text += '"'
      for (const piece of json.pieces) {
        if ((text += piece).length < PIECE) continue
        yield text
        text = ""
      }
      text += '"'
    }
    let parent = open.at(-1)
    for (; parent !== undefined && parent.next === parent.values.length; parent = open.at(-1)) {
      sources.delete(open.pop()!.source)
      text += (parent.next === 0 ? "" : lineBreak()) + (parent.keys === undefined ? "]" : "}")
    }
    if (parent === undefined) return yield `${text}\n`
    if (text.length >= PIECE) {
      yield text
      text = ""
    }
    text += parent.next === 0 ? lineBreak() : staysInLine(parent) ? "," : `,${lineBreak()}`
    if (parent.keys !== undefined) text += `${JSON.stringify(parent.keys[parent.next])}: `
    source = parent.values[parent.next++]
  }
}
