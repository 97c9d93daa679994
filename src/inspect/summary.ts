import { isBytes } from "../internal/cursor/bits.js"
import { plural, printable, show, toHex } from "../internal/failure/show.js"
import type { Field } from "./inspect.js"

const preview = (value: unknown, hasChildren: boolean): string => {
  if (value === undefined) return ""
  if (isBytes(value))
    return value.length === 0
      ? "no bytes"
      : `${toHex(value.subarray(0, 12))}${value.length > 12 ? ` … (${value.length} bytes)` : ""}`
  if (typeof value !== "object" || value === null) return printable(show(value))
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return plural((value as Array<unknown>).length, "item")
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString()
  const { _tag, value: inner } = value as { readonly _tag?: unknown; readonly value?: unknown }
  if (_tag === "Some") return `Some ${preview(inner, hasChildren)}`.trim()
  if (typeof _tag === "string") return printable(_tag.slice(0, 60))
  return hasChildren ? "" : "an object"
}

/** A field's value in one short line, with nothing in it that a terminal would act on. */
export const valueText = (field: Field): string => preview(field.value, field.children.length > 0)

export const nameText = ({ name }: Field): string => (typeof name === "number" ? `[${name}]` : printable(name))

/** A run of an array's items that is left out. */
export interface Fold {
  readonly folded: ReadonlyArray<Field>
}

/** A field's children, with all but the first `keep` and the last item of an array folded. A failure is in the last. */
export const foldedChildren = ({ children }: Field, keep: number): ReadonlyArray<Field | Fold> => {
  const first = children.findIndex(({ name }) => typeof name === "number")
  const last = children.findLastIndex(({ name }) => typeof name === "number")
  if (first < 0 || last - first <= keep + 1) return children
  return [...children.slice(0, first + keep), { folded: children.slice(first + keep, last) }, ...children.slice(last)]
}
