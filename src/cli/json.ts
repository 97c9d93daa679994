import * as Option from "effect/Option"
import { typedArrayName } from "../internal/cursor/bits.js"
import { show } from "../internal/failure/show.js"

// What JSON cannot hold is an object with one key that starts with "$". A key of the value's own gets a second "$".

type Json = null | boolean | number | string | Array<Json> | { [key: string]: Json }

const mapEntries = <A>(value: object, key: (name: string) => string, member: (item: unknown) => A): Record<string, A> =>
  Object.fromEntries(Object.entries(value).map(([name, item]) => [key(name), member(item)]))

export const toJson = (value: unknown): Json => {
  if (value === undefined) return { $undefined: true }
  if (value === null || typeof value === "string" || typeof value === "boolean") return value
  if (typeof value === "number")
    return Number.isFinite(value) && !Object.is(value, -0)
      ? value
      : { $number: Object.is(value, -0) ? "-0" : `${value}` }
  if (typeof value === "bigint") return { $bigint: `${value}` }
  if (typeof value !== "object") throw new Error(`JSON cannot hold ${show(value)}`)
  if (Array.isArray(value)) return value.map(toJson)
  const typed = typedArrayName(value)
  if (typed === "Uint8Array") return { $bytes: Buffer.from(value as Uint8Array).toString("hex") }
  if (typed !== undefined) return { [`$${typed}`]: Array.from(value as Array<unknown>, toJson) }
  if (Option.isOption(value)) return Option.isSome(value) ? { $some: toJson(value.value) } : { $none: true }
  if (value instanceof Date) return { $date: toJson(value.getTime()) }
  if (value instanceof Map) return { $map: toJson([...value]) }
  if (value instanceof Set) return { $set: toJson([...value]) }
  return mapEntries(value, (key) => (key.startsWith("$") ? `$${key}` : key), toJson)
}

const toTyped = (name: string, items: Array<unknown>): unknown => {
  const type = (globalThis as unknown as Record<string, { from(items: Array<unknown>): Array<unknown> } | undefined>)[
    name
  ]
  if (type === undefined || items.some((item) => typeof item !== (name.startsWith("Big") ? "bigint" : "number")))
    return undefined
  const typed = type.from(items)
  return name.startsWith("Float") || items.every((item, k) => typed[k] === item) ? typed : undefined
}

/** The value of a marked object, or `undefined` if it is malformed. */
const unmark = (key: string, content: unknown): unknown => {
  const text = typeof content === "string" ? content : undefined
  if (key === "$some") return Option.some(fromJson(content))
  if (key === "$none") return Option.none()
  if (key === "$date") return typeof fromJson(content) === "number" ? new Date(fromJson(content) as number) : undefined
  if (key === "$number") return /^(NaN|-?Infinity|-0)$/.test(text ?? "") ? Number(text) : undefined
  if (key === "$bigint") return /^-?\d+$/.test(text ?? "") ? BigInt(text!) : undefined
  if (key === "$bytes") {
    const hex = text?.replace(/\s/g, "")
    return hex !== undefined && hex.length % 2 === 0 && !/[^\da-f]/i.test(hex)
      ? new Uint8Array(Buffer.from(hex, "hex"))
      : undefined
  }
  if (!Array.isArray(content)) return undefined
  const items = content.map(fromJson)
  if (key === "$map") return items.every(Array.isArray) ? new Map(items as Array<[unknown, unknown]>) : undefined
  if (key === "$set") return new Set(items)
  return /^\$(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(key) ? toTyped(key.slice(1), items) : undefined
}

export const fromJson = (json: unknown): unknown => {
  if (typeof json !== "object" || json === null) return json
  if (Array.isArray(json)) return json.map(fromJson)
  const keys = Object.keys(json)
  const mark = keys.find((key) => /^\$(?!\$)/.test(key))
  if (mark === undefined) return mapEntries(json, (key) => key.replace(/^\$/, ""), fromJson)
  if (mark === "$undefined") return undefined
  const content = (json as Record<string, unknown>)[mark]
  const value = keys.length === 1 ? unmark(mark, content) : undefined
  if (value === undefined)
    throw new Error(`${show(mark)} with ${show(content)} is not a value that "bitcodec decode" writes`)
  return value
}
