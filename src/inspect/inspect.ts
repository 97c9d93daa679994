import type { Codec } from "../Codec.js"
import { inputBytes } from "../internal/cursor/bits.js"
import { Reader } from "../internal/cursor/Reader.js"
import { rootOf } from "../internal/engines/runners.js"
import { expected, type Failure, isFailure, locate, toDecodeError } from "../internal/failure/Failure.js"
import { resolveLimits } from "../internal/failure/limits.js"
import { requireInteger } from "../internal/failure/mistakes.js"
import type { DecodeOptions } from "../run.js"
import type { Inspection } from "./Inspection.js"
import { Recorder } from "./record/Recorder.js"

const bound = (name: string, given = Infinity): number =>
  given === Infinity ? given : requireInteger("inspect", name, given, 0, Infinity)

/**
 * Decodes bytes and tells which bits became which field, void and derived fields included. On bad input it returns all
 * that it read, and the error.
 *
 * It keeps every field, unless it is bounded. With `maxItems`, an array keeps that many items and its last. With
 * `maxFields`, arrays keep fewer items, and then deep fields go, until the tree is no larger. An entry with `omitted`
 * stands for what is left out. The path to a failure is always kept.
 *
 * @example
 * ```ts
 * import { inspect } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Message = Codec.struct({ magic: Codec.magic("M"), text: Codec.string(Codec.uint(8)) })
 * const { root, error } = inspect(Message)(Uint8Array.of(0x4d, 5, 0x61))
 * root.children.map((field) => [field.name, field.failed]) // => [["magic", false], ["text", true]]
 * error?.message // => "text at byte 1, bit 0: unexpected end: needs 40 bits, 8 left"
 * ```
 */
export const inspect = <A>(
  codec: Codec<A>,
  options?: Omit<DecodeOptions, "compile"> & {
    readonly maxItems?: number | undefined
    readonly maxFields?: number | undefined
  }
): ((bytes: Uint8Array | ArrayBufferLike) => Inspection<A>) => {
  const node = rootOf(codec, "inspect")
  const limits = resolveLimits(options?.limits)
  const maxItems = bound("maxItems", options?.maxItems)
  const maxFields = bound("maxFields", options?.maxFields)
  return (input) => {
    const bytes = inputBytes(input)
    const r = new Reader(bytes ?? new Uint8Array(0), limits)
    const recorder = new Recorder(node, maxItems, maxFields)
    const { root } = recorder
    let failure: Failure | undefined
    let unclaimed: Inspection<A>["unclaimed"]
    try {
      if (bytes === undefined) throw expected("a Uint8Array or an ArrayBuffer", input)
      recorder.read(r)
      unclaimed = recorder.claims.gaps(bytes.length)
      failure = options?.trailing === "ignore" ? undefined : r.leftover()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      failure = locate(thrown, 0)
    }
    const error = failure && toDecodeError(failure)
    if (error !== undefined) recorder.sums.mark(root, error)
    return { bytes: r.bytes, root, value: error === undefined ? (root.value as A) : undefined, error, unclaimed }
  }
}
