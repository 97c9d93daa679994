import * as Option from "effect/Option"
import { show } from "../internal/failure/show.js"

// The reverse of toJson.

const toTyped = (name: string, items: Array<unknown>): unknown => {
  const type = (globalThis as unknown as Record<string, { from(items: Array<unknown>): Array<unknown> } | undefined>)[
    name
  ]
  if (type === undefined || items.some((item) => typeof item !== (name.startsWith("Big") ? "bigint" : "number")))
    return undefined
  const typed = type.from(items)
  return name.startsWith("Float") || items.every((item, k) => typed[k] === item) ? typed : undefined
}

const toBytes = (text: string | undefined): Uint8Array<ArrayBuffer> | undefined => {
  const hex = text?.replace(/\s/g, "")
  return hex !== undefined && hex.length % 2 === 0 && !/[^\da-f]/i.test(hex)
    ? new Uint8Array(Buffer.from(hex, "hex"))
    : undefined
}

const isPair = (item: unknown): item is [unknown, unknown] => Array.isArray(item) && item.length === 2

const toRegExp = (items: Array<unknown>): RegExp | undefined => {
  if (!isPair(items) || typeof items[0] !== "string" || typeof items[1] !== "string") return undefined
  try {
    return new RegExp(items[0], items[1])
  } catch {
    return undefined
  }
}

/** The value of a marked object, or `undefined` if it is malformed. */
const unmark = (key: string, content: unknown): unknown => {
  const text = typeof content === "string" ? content : undefined
  if (key === "$some") return Option.some(fromJson(content))
  if (key === "$lazy") {
    const value = fromJson(content)
    return { get: () => value }
  }
  if (key === "$none") return content === true ? Option.none() : undefined
  if (key === "$date") return typeof fromJson(content) === "number" ? new Date(fromJson(content) as number) : undefined
  if (key === "$number") return /^(NaN|-?Infinity|-0)$/.test(text ?? "") ? Number(text) : undefined
  if (key === "$bigint") return /^-?\d+$/.test(text ?? "") ? BigInt(text!) : undefined
  if (key === "$url") return text !== undefined && URL.canParse(text) ? new URL(text) : undefined
  if (key === "$bytes") return toBytes(text)
  if (key === "$ArrayBuffer") return toBytes(text)?.buffer
  if (key === "$DataView") {
    const bytes = toBytes(text)
    return bytes && new DataView(bytes.buffer)
  }
  if (!Array.isArray(content)) return undefined
  const items = content.map(fromJson)
  if (key === "$map") return items.every(isPair) ? new Map(items) : undefined
  if (key === "$regexp") return toRegExp(items)
  if (key === "$set") return new Set(items)
  return /^\$(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(key) ? toTyped(key.slice(1), items) : undefined
}

export const fromJson = (json: unknown): unknown => {
  if (typeof json !== "object" || json === null) return json
  if (Array.isArray(json)) return json.map(fromJson)
  const keys = Object.keys(json)
  const mark = keys.find((key) => /^\$(?!\$)/.test(key))
  if (mark === undefined)
    return Object.fromEntries(Object.entries(json).map(([key, item]) => [key.replace(/^\$/, ""), fromJson(item)]))
  const content = (json as Record<string, unknown>)[mark]
  if (mark === "$undefined" && content === true && keys.length === 1) return undefined
  const value = keys.length === 1 ? unmark(mark, content) : undefined
  if (value === undefined)
    throw new Error(`${show(mark)} with ${show(content)} is not a value that "bitcodec decode" writes`)
  return value
}
