import type * as Option from "effect/Option"
import { type Codec, isCodec, type Size } from "../../Codec.js"
import { withSize } from "../../internal/parts/determinant.js"
import { payload } from "../../internal/parts/payload.js"
import { requireInteger } from "../../internal/failure/mistakes.js"
import { isRef } from "../../internal/tree/refs.js"
import { textIn } from "./content.js"
import { zeroTerminated } from "./cstring.js"
import { type Charset, formatOf } from "./encoding.js"
import { padded } from "./padded.js"

/**
 * How text is stored. The default is `"utf-8"`, and `charset` has more. Text is lossless or an error: a byte order mark
 * survives, and nothing becomes U+FFFD.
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
  readonly encoding?: "utf-8" | "ascii" | "latin1" | "utf-16le" | "utf-16be" | Charset | undefined
}

interface StringOptions extends TextOptions {
  /** The byte that fills the field after the text, or in UTF-16 the unit. */
  readonly pad?: number | undefined
}

/**
 * Text of `size` bytes, or the rest of the region.
 *
 * With `pad` the text may be shorter than its field, or fill it. With `pad: 0` it ends at the first zero, and what follows
 * is ignored. Any other byte, such as 0x20, is dropped from the end. Text that would read back differently is refused.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.string(Codec.varint))("né") // => Uint8Array.of(3, 0x6e, 0xc3, 0xa9)
 * Codec.decodeSync(Codec.string(2, { encoding: "latin1" }))(Uint8Array.of(0x6e, 0xe9)) // => "né"
 * Codec.encodeSync(Codec.string(4, { pad: 0 }))("hi") // => Uint8Array.of(0x68, 0x69, 0, 0)
 * ```
 */
export const string: {
  (size: Codec<Option.Option<number | bigint>>, options?: StringOptions): Codec<Option.Option<string>>
  (size?: Size, options?: StringOptions): Codec<string>
  (options: StringOptions): Codec<string>
} = (first?: unknown, second?: StringOptions): Codec<never> => {
  const optionsOnly =
    typeof first === "object" &&
    first !== null &&
    !isCodec(first) &&
    !isRef(first) &&
    !("~effect-bitcodec/Derived" in first)
  const [given, options] = optionsOnly ? [undefined, first as StringOptions] : [first, second]
  const format = formatOf("string", options?.encoding)
  return withSize(given, (size) =>
    options?.pad === undefined
      ? payload("string", size, format.name, textIn(format))
      : padded(size, format, requireInteger("string", "pad", options.pad, 0, 255))
  )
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
export const cstring = (options?: TextOptions): Codec<string> => zeroTerminated(formatOf("cstring", options?.encoding))
