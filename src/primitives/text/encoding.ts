import type * as Result from "effect/Result"
import { isBytes, viewOf } from "../../internal/cursor/bits.js"
import { invalid, rejection } from "../../internal/failure/Failure.js"
import { mistake, requireFunctions, requireOneOf } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { type Encoding, textFormats } from "./formats.js"
import { fromConverters, type TextFormat } from "./TextFormat.js"

/**
 * An encoding of text: one from `charset`, or your own. A function rejects its input by returning a failed `Result`.
 * Text that `decode` does not give back from what `encode` made of it is refused.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const digits: Codec.Charset = {
 *   decode: (bytes) => bytes.join(""),
 *   encode: (text) => Uint8Array.from(text, Number)
 * }
 * Codec.encodeSync(Codec.string({ encoding: digits }))("42") // => Uint8Array.of(4, 2)
 * Codec.encodeSync(Codec.string({ encoding: digits }))("4x") // => throws "would read back as"
 * ```
 */
export interface Charset {
  /** Its name in messages and in `describe`. */
  readonly name?: string | undefined
  readonly decode: (bytes: Uint8Array) => string | Result.Result<string, unknown>
  readonly encode: (text: string) => Uint8Array | Result.Result<Uint8Array, unknown>
}

/** The format behind each result of `charset`, which needs no views and no second look. */
export const knownCharsets: WeakMap<object, TextFormat> = /* @__PURE__ */ new WeakMap()

const unwrap = <A>(output: unknown, is: (value: unknown) => value is A, rule: string): A => {
  if (is(output)) return output
  const result = output as Result.Result<unknown, unknown> | undefined
  if (result?._tag === "Failure") throw rejection(result.failure)
  if (result?._tag === "Success" && is(result.success)) return result.success
  throw mistake("encoding", `${rule} or a Result of one, but returned ${show(output)}`)
}

const isString = (value: unknown): value is string => typeof value === "string"

const ownFormat = (own: Charset): TextFormat => {
  requireFunctions("encoding", { decode: own.decode, encode: own.encode })
  const decode = (bytes: Uint8Array): string => unwrap(own.decode(bytes), isString, "decode must return a string")
  return fromConverters(
    typeof own.name === "string" ? own.name : "custom",
    (bytes, start, length) => decode(viewOf(bytes, start, length)),
    (text) => {
      // A copy, because the encoder may reuse its buffer.
      const bytes = new Uint8Array(unwrap(own.encode(text), isBytes, "encode must return a Uint8Array"))
      const seen = decode(bytes.slice())
      if (seen !== text) throw invalid(`${show(text)} would read back as ${show(seen)}`)
      return bytes
    }
  )
}

/** The format for an `encoding` option. */
export const formatOf = (where: string, encoding: unknown): TextFormat => {
  if (typeof encoding === "object" && encoding !== null)
    return knownCharsets.get(encoding) ?? ownFormat(encoding as Charset)
  const names = Object.keys(textFormats) as Array<Encoding>
  if (typeof encoding === "string" && !Object.hasOwn(textFormats, encoding)) {
    const rule = `encoding must be one of ${names.map(show).join(", ")}, but is ${show(encoding)}`
    throw mistake(where, `${rule}. For others, use charset(${show(encoding)})`)
  }
  return textFormats[requireOneOf(where, "encoding", encoding, names) ?? "utf-8"]
}
