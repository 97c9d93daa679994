import { isBytes } from "../internal/cursor/bits.js"
import { plural, printable, show, toHex } from "../internal/failure/show.js"
import type { Field } from "./Inspection.js"
import { UnreadBytes } from "./large/UnreadBytes.js"
import type { Recorded } from "./record/Recorded.js"

export const PREVIEW_BYTES = 12

/** `length` bytes, of which `head` are the first. */
export const bytesText = (head: Uint8Array, length: number): string =>
  length === 0
    ? "no bytes"
    : `${toHex(head.subarray(0, PREVIEW_BYTES))}${length > PREVIEW_BYTES ? ` … (${length} bytes)` : ""}`

const preview = (value: unknown, hasChildren: boolean, depth = 0): string => {
  if (value === undefined) return ""
  if (isBytes(value)) return bytesText(value, value.length)
  if (value instanceof UnreadBytes) return bytesText(value.piece(0, PREVIEW_BYTES), value.length)
  if (typeof value !== "object" || value === null) return printable(show(value))
  if (value instanceof DataView) return preview(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), false)
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return plural((value as Array<unknown>).length, "item")
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString()
  const { _tag, value: inner } = value as { readonly _tag?: unknown; readonly value?: unknown }
  // The bound is for a value that contains itself.
  if (_tag === "Some" && depth < 8) return `Some ${preview(inner, hasChildren, depth + 1)}`.trim()
  if (typeof _tag === "string") return printable(_tag.slice(0, 60))
  if (value instanceof ArrayBuffer) return preview(new Uint8Array(value), false)
  if (value instanceof URL || value instanceof RegExp) return preview(String(value), false)
  if (value instanceof Map || value instanceof Set) return plural(value.size, "item")
  return hasChildren ? "" : "an object"
}

/** A field's value in one short line, with nothing in it that a terminal would act on. */
export const valueText = (field: Field): string => {
  const { summary } = field as Recorded
  return summary === undefined ? preview(field.value, field.children.length > 0) : printable(summary)
}

export const nameText = ({ name }: Field): string => (typeof name === "number" ? `[${name}]` : printable(name))

/** What a pointer points to. */
export const targetOf = ({ children }: Field): Field | undefined => children.find(({ name }) => name === "(target)")

/** Fields that are shown as one row. */
export interface Fold {
  readonly folded: ReadonlyArray<Field>
  /** How many fields they are or stand for. */
  readonly count: number
  readonly bitLength: number
}

const foldOf = (folded: ReadonlyArray<Field>): Fold => ({
  folded,
  count: folded.reduce((sum, { omitted = 1 }) => sum + omitted, 0),
  bitLength: folded.reduce((sum, { bitLength }) => sum + bitLength, 0)
})

/** A field's children, with what was omitted folded, and all items but the first `keep`, the last and a failed one. */
export const foldedChildren = ({ children }: Field, keep: number): ReadonlyArray<Field | Fold> => {
  const last = children.findLast(({ name }) => typeof name === "number")
  const rows: Array<Field | Array<Field>> = []
  for (const child of children) {
    const beyond = typeof child.name === "number" && child.name >= keep && child !== last && !child.failed
    const before = rows.at(-1)
    if (!beyond && child.omitted === undefined) rows.push(child)
    else if (Array.isArray(before)) before.push(child)
    else rows.push([child])
  }
  return rows.map((row) =>
    !Array.isArray(row) ? row : row.length === 1 && row[0].omitted === undefined ? row[0] : foldOf(row)
  )
}
