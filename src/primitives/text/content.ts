import { allocate } from "../../internal/cursor/Writer.js"
import { expected } from "../../internal/failure/Failure.js"
import type { Content } from "../../internal/parts/payload.js"
import type { Shape } from "../../internal/tree/shape.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { emitAhead } from "./emitAhead.js"
import { textFormats } from "./formats.js"
import type { TextFormat } from "./TextFormat.js"

/** The shape of text. `measure` throws a `Failure` for text that it cannot hold. */
export type TextShape = Extract<Shape, { readonly kind: "Payload" }> & {
  readonly pad?: number | undefined
  readonly measure?: ((value: unknown) => number) | undefined
}

export const textIn = ({ decode, encode, measure, put }: TextFormat): Content<string> => ({
  decode,
  encode,
  readBack: (value) => (typeof value === "string" ? value : WRONG_KIND),
  emitAhead: put && ((g, value, size) => emitAhead(g, value, size, put)),
  measure: (value) => {
    if (typeof value === "string") return measure(value)
    throw expected("a string", value)
  }
})

/** Whether each ASCII character is one unit with its code, and no other character has such a unit. */
export const isUnicode = (format: TextFormat): boolean => Object.values(textFormats).includes(format)

export const bytesOf = (format: TextFormat, text: string, length: number): Uint8Array => {
  const bytes = allocate(length)
  format.encode(text, bytes, 0, length)
  return bytes
}
