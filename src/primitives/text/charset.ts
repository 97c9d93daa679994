import * as Result from "effect/Result"
import { isFailure, toEncodeError } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { type Charset, knownCharsets } from "./encoding.js"
import { type Encoding, textFormats } from "./formats.js"
import { isMultiByte, multiByteFormat } from "./multiByte.js"
import { IBM437_LABELS, singleByteFormat } from "./singleByte.js"
import type { TextFormat } from "./TextFormat.js"

/** The name that the Encoding Standard gives the encoding with this label. */
const nameOf = (label: string): string => {
  if (typeof label !== "string") throw mistake("charset", `the label must be a string, but is ${show(label)}`)
  if (IBM437_LABELS.includes(label.trim().toLowerCase())) return "ibm437"
  try {
    return new TextDecoder(label).encoding
  } catch {
    throw mistake(
      "charset",
      `this runtime's TextDecoder does not know ${show(label)}. Give your own { decode, encode }`
    )
  }
}

const attempt = <A>(body: () => A): Result.Result<A, string> => {
  try {
    return Result.succeed(body())
  } catch (thrown) {
    if (isFailure(thrown)) return Result.fail(toEncodeError(thrown).message)
    throw thrown
  }
}

const toCharset = (format: TextFormat): Charset => {
  const result: Charset = Object.freeze({
    name: format.name,
    decode: (bytes: Uint8Array) => attempt(() => format.decode(bytes, 0, bytes.length)),
    encode: (text: string) =>
      attempt(() => {
        const bytes = new Uint8Array(format.measure(text))
        format.encode(text, bytes, 0, bytes.length)
        return bytes
      })
  })
  knownCharsets.set(result, format)
  return result
}

const made = /* @__PURE__ */ new Map<string, Charset>()

/**
 * An `encoding` for `string` and `cstring`: any label that the runtime's `TextDecoder` knows, or `"ibm437"`. It works in
 * both directions, and a byte or a character that the encoding lacks is an `InvalidValue`. As on the web, the labels
 * `"ascii"`, `"latin1"` and `"iso-8859-1"` mean windows-1252.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Name = Codec.string(Codec.uint(8), { encoding: Codec.charset("macintosh") })
 * Codec.encodeSync(Name)("café") // => Uint8Array.of(4, 0x63, 0x61, 0x66, 0x8e)
 * ```
 */
export const charset = (label: string): Charset => {
  const name = nameOf(label)
  let result = made.get(name)
  if (result === undefined) {
    const format = name.startsWith("utf-")
      ? textFormats[name as Encoding]
      : (isMultiByte(name) ? multiByteFormat : singleByteFormat)(name)
    made.set(name, (result = toCharset(format)))
  }
  return result
}
