import type { Codec } from "../../Codec.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { invalid } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { toSize, wrongLength } from "../../internal/parts/determinant.js"
import { emitSettle } from "../../internal/parts/emitDeterminant.js"
import { type Content, emitContentWrite, payload, writeContent } from "../../internal/parts/payload.js"
import { settle } from "../../internal/parts/solve.js"
import { define, nodeOf, type NodeSpec } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { bytesOf, isUnicode, textIn, type TextShape } from "./content.js"
import { measureWithoutZero, zeroAt } from "./cstring.js"
import type { TextFormat } from "./TextFormat.js"

/** The two bytes that the padding repeats. */
const patternOf = (format: TextFormat, pad: number): ArrayLike<number> =>
  format.unit === 1 ? [pad, pad] : bytesOf(format, String.fromCharCode(pad), 2)

const withoutTrailing = (format: TextFormat, pad: number): Pick<Content<string>, "decode" | "measure"> => {
  const { unit } = format
  const { measure } = textIn(format)
  const { 0: first, 1: last } = patternOf(format, pad)
  const trimmed = (bytes: Uint8Array, start: number, length: number): number => {
    let end = start + length
    while (end - unit >= start && bytes[end - unit] === first && bytes[end - 1] === last) end -= unit
    return end - start
  }
  const byCharacter = isUnicode(format) && pad < 128
  return {
    decode: (bytes, start, length) => format.decode(bytes, start, trimmed(bytes, start, length)),
    measure: (value) => {
      const length = measure(value)
      const text = value as string
      const endsInPad = byCharacter
        ? length > 0 && text.charCodeAt(text.length - 1) === pad
        : trimmed(bytesOf(format, text, length), 0, length) < length
      if (endsInPad) throw invalid(`${show(text)} ends like the padding, so it would read back shorter`)
      return length
    }
  }
}

const upToZero = (format: TextFormat): Pick<Content<string>, "decode" | "measure"> => ({
  decode: (bytes, start, length) =>
    format.decode(bytes, start, zeroAt(bytes, start, start + length, format.unit) - start),
  measure: measureWithoutZero(format)
})

/** The writers for a field whose size the layout gives. */
const filling = (
  size: Exclude<Determinant, { readonly kind: "Stored" }>,
  format: TextFormat,
  pad: number,
  measure: Content<string>["measure"]
): Pick<NodeSpec, "writer" | "emitWrite"> => {
  const pattern = patternOf(format, pad)
  /** The text and its padding, as content of the field's size. */
  const field: Pick<Content<Measured>, "encode"> = {
    encode: ({ text, length }, bytes, start, total) => {
      format.encode(text, bytes, start, length)
      if (total - length > 32 && pattern[0] === pattern[1]) bytes.fill(pad, start + length, start + total)
      else for (let k = length; k < total; k++) bytes[start + k] = pattern[k & 1]
    }
  }
  const checked = (given: unknown, length: number): number => {
    const total = toSize(given)
    if (length > total) throw wrongLength(size)(total, length)
    if (total % format.unit !== 0) throw invalid(`UTF-16 text takes an even number of bytes, but has ${total}`)
    return total
  }
  return {
    writer: () => (w: Writer, text) => {
      const length = measure(text)
      if (size.kind === "Ref") settle(size.ref, length)
      const total = checked(size.kind === "Ref" ? size.ref.get() : size.value, length)
      writeContent(w, field, { text: text as string, length }, total)
    },
    emitWrite: (g, text, self) => {
      const length = g.attempt(g.apply(measure, text))
      if (size.kind === "Ref") emitSettle(g, size.ref, length)
      const total = g.attempt(g.apply(checked, size.kind === "Ref" ? g.ref(size.ref) : `${size.value}`, length))
      emitContentWrite(g, self, field, g.value(`{ text: ${text}, length: ${length} }`), total)
    }
  }
}

interface Measured {
  readonly text: string
  readonly length: number
}

/** Text that may be shorter than its field. Where the text decides the size, encoding adds no padding. */
export const padded = (given: unknown, format: TextFormat, pad: number): Codec<string> => {
  const content = {
    encode: format.encode,
    readBack: textIn(format).readBack,
    ...(pad === 0 ? upToZero(format) : withoutTrailing(format, pad))
  }
  const { spec } = nodeOf(payload("string", given, format.name, content), "string")
  const shape: TextShape = { ...(spec.shape as TextShape), pad }
  const size = shape.size as Determinant | undefined
  if (size?.kind === "Constant" && size.value % format.unit !== 0) {
    throw mistake("string", `UTF-16 text takes an even number of bytes, but the size is ${size.value}`)
  }
  return define({ ...spec, shape, ...(size && size.kind !== "Stored" && filling(size, format, pad, content.measure)) })
}
