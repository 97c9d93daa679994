import * as Result from "effect/Result"
import { show } from "../../internal/failure/show.js"
import { type Charset, formatOf } from "../../primitives/text/encoding.js"
import { textFormats } from "../../primitives/text/formats.js"
import type { TextOptions } from "../../primitives/text/string.js"

/**
 * `to_s` of bytes.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.text(Uint8Array.of(0xe9), "latin1") // => "é"
 * ```
 */
export const text = (bytes: Uint8Array, encoding: TextOptions["encoding"]): string =>
  (encoding === "ascii" ? textFormats.ascii : formatOf("Ksy.text", encoding)).decode(bytes, 0, bytes.length)

/**
 * Stands for an encoding that the importer did not know, so that only the fields in it fail.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Codec.decodeSync(Codec.string({ encoding: Ksy.unknownEncoding("EBCDIC") }))(Uint8Array.of(1)) // => throws "EBCDIC"
 * ```
 */
export const unknownEncoding = (name: string): Charset => {
  const refuse = (): Result.Result<never, string> => Result.fail(`the encoding ${show(name)} is not known`)
  return { name: "unknown", decode: refuse, encode: refuse }
}
