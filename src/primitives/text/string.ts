import { type Codec, isCodec, type Size } from "../../Codec.js"
import { type Content, payload, readContent, writeContent } from "../../internal/build/payload.js"
import { scanUnits } from "../../internal/cursor/scan.js"
import { expected, invalid } from "../../internal/failure/Failure.js"
import { requireOneOf } from "../../internal/failure/mistakes.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { define } from "../../internal/tree/Node.js"
import { isRef } from "../../internal/tree/refs.js"
import { type Encoding, textFormats, tryCopyAscii } from "./formats.js"

/**
 * How text is stored. The default is `"utf-8"`. Text is lossless or an error: a byte order mark survives, and nothing
 * becomes U+FFFD.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const wide: Codec.TextOptions = { encoding: "utf-16le" }
 * Codec.encodeSync(Codec.string(wide))("é") // => Uint8Array.of(0xe9, 0x00)
 * ```
 */
export interface TextOptions {
  readonly encoding?: "utf-8" | "ascii" | "latin1" | "utf-16le" | "utf-16be" | undefined
}

const encodingOf = (where: string, options: TextOptions | undefined): Encoding =>
  requireOneOf(where, "encoding", options?.encoding, Object.keys(textFormats) as Array<Encoding>) ?? "utf-8"

const textIn = (encoding: Encoding): Content<string> => {
  const { decode, encode, measure, unit } = textFormats[encoding]
  return {
    decode,
    encode,
    tryCopy: unit === 1 ? tryCopyAscii : undefined,
    measure: (value) => {
      if (typeof value === "string") return measure(value)
      throw expected("a string", value)
    }
  }
}

/**
 * Text of `size` bytes, or the rest of the region.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.string(Codec.varint))("né") // => Uint8Array.of(3, 0x6e, 0xc3, 0xa9)
 * Codec.decodeSync(Codec.string(2, { encoding: "latin1" }))(Uint8Array.of(0x6e, 0xe9)) // => "né"
 * ```
 */
export const string: {
  (size?: Size, options?: TextOptions): Codec<string>
  (options: TextOptions): Codec<string>
} = (first?: unknown, second?: TextOptions): Codec<string> => {
  const optionsOnly =
    typeof first === "object" &&
    first !== null &&
    !isCodec(first) &&
    !isRef(first) &&
    !("~effect-bitcodec/Derived" in first)
  const encoding = encodingOf("string", optionsOnly ? first : second)
  return payload("string", optionsOnly ? undefined : first, encoding, textIn(encoding))
}

/**
 * Text that ends with a zero byte, or with two in UTF-16. The text itself cannot hold U+0000.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.cstring())("hi") // => Uint8Array.of(0x68, 0x69, 0)
 * ```
 */
export const cstring = (options?: TextOptions): Codec<string> => {
  const encoding = encodingOf("cstring", options)
  const content = textIn(encoding)
  const { unit } = textFormats[encoding]
  return define({
    label: `cstring(${encoding})`,
    shape: { kind: "Payload", size: "nul", encoding },
    extent: wholeBytes(unit, Infinity),
    reader: () => (r) => {
      const start = r.position
      const units = scanUnits(r, content, unit * 8, (value) => value === 0)
      r.seek(start)
      const text = readContent(r, content, (units - 1) * unit)
      r.index += unit
      return text
    },
    writer: () => (w, value) => {
      const length = content.measure(value)
      const text = value as string
      if (text.includes("\0")) throw invalid(`U+0000 at index ${text.indexOf("\0")} would end the text`)
      writeContent(w, content, text, length)
      w.bits(0, unit * 8)
    }
  })
}
