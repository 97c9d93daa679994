import type { Codec } from "../Codec.js"
import { inputBytes } from "../internal/cursor/bits.js"
import { Reader } from "../internal/cursor/Reader.js"
import { expected } from "../internal/failure/Failure.js"
import type { DecodeOptions } from "../run.js"
import type { Inspection } from "./Inspection.js"
import { inMemory } from "./record/Access.js"
import { inspector } from "./record/inspector.js"

/**
 * Decodes bytes and tells which bits became which field, void and derived fields included. On bad input it returns all
 * that it read, and the error.
 *
 * It keeps every field, unless it is bounded. With `maxItems`, an array keeps that many items and its last. With
 * `maxFields`, arrays keep fewer items, and then deep fields go, until the tree is no larger. An entry with `omitted`
 * stands for what is left out. The path to a failure is always kept.
 *
 * Lazy fields are read too. If decoding succeeds, the first failure in one of them is the error.
 *
 * @example
 * ```ts
 * import { inspect } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Message = Codec.struct({ magic: Codec.magic("M"), text: Codec.string(Codec.uint(8)) })
 * const { root, error } = inspect(Message)(Uint8Array.of(0x4d, 5, 0x61))
 * root.children.map((field) => [field.name, field.failed]) // => [["magic", false], ["text", true]]
 * error?.message // => "text at byte 1, bit 0: unexpected end: needs 5 bytes, 1 left"
 * ```
 */
export const inspect = <A>(
  codec: Codec<A>,
  options?: Omit<DecodeOptions, "compile"> & {
    readonly maxItems?: number | undefined
    readonly maxFields?: number | undefined
  }
): ((bytes: Uint8Array | ArrayBufferLike) => Inspection<A>) => {
  const { limits, run } = inspector(codec, options)
  return (input) => {
    const bytes = inputBytes(input)
    const r = new Reader(bytes ?? new Uint8Array(0), limits)
    return run(r, inMemory(), bytes === undefined ? expected("a Uint8Array or an ArrayBuffer", input) : undefined)
  }
}
