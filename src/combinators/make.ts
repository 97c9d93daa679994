import { BitReader } from "../BitReader.js"
import { BitWriter } from "../BitWriter.js"
import type { Codec } from "../Codec.js"
import { nested } from "../internal/parts/nested.js"
import type { Reader } from "../internal/cursor/Reader.js"
import type { Writer } from "../internal/cursor/Writer.js"
import type { DecodeError, EncodeError } from "../internal/failure/errors.js"
import { Failure, trace } from "../internal/failure/Failure.js"
import { mistake, requireFunctions, requireInteger } from "../internal/failure/mistakes.js"
import { Label } from "../internal/layout/Block.js"
import { blockOf, linkerOf } from "../internal/layout/Linker.js"
import { markCount } from "../internal/layout/linking.js"
import { holding } from "../internal/layout/scope.js"
import { between } from "../internal/tree/extent.js"
import { CUSTOM, leaf } from "../internal/tree/Node.js"

/** An error of the cursor's, or one that the user made, becomes this field's failure. Anything else is a defect. */
const adopt = (thrown: unknown, tag: "DecodeError" | "EncodeError"): unknown => {
  const error = thrown as DecodeError | EncodeError | null | undefined
  if (error?._tag !== tag) return thrown
  return trace(
    new Failure(error.reason),
    error.path,
    error._tag === "DecodeError" && error.path.length > 0 ? error.bitOffset : -1
  )
}

/** How far the field will move when the sizes before it are known. Asking may cost a second walk, so it waits for a need. */
const driftOf = (w: Writer): (() => number) => {
  const { position } = w
  const marks = markCount(w)
  let drift: number | undefined
  return () => (drift ??= linkerOf(w).ask(new Label(blockOf(w), position, marks)) - position)
}

/**
 * Your own primitive, on the public cursor. `read` and `write` must undo each other and leave the cursor just after the
 * field. They reject bad data with `reader.fail` and `writer.fail`, or by throwing a `DecodeError` or an `EncodeError`.
 * `bits` promises the field's size, or its bounds, which lets a count be checked against the input early.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Bcd = Codec.make<number>({
 *   bits: 8,
 *   read: (reader) => {
 *     const [tens, ones] = [reader.readBits(4), reader.readBits(4)]
 *     return tens < 10 && ones < 10 ? tens * 10 + ones : reader.fail("not a decimal digit")
 *   },
 *   write: (writer, value) => {
 *     if (!Number.isInteger(value) || value < 0 || value > 99) writer.fail("expected 0 to 99")
 *     writer.writeBits(Math.floor(value / 10), 4)
 *     writer.writeBits(value % 10, 4)
 *   }
 * })
 * Codec.encodeSync(Bcd)(42) // => Uint8Array.of(0x42)
 * ```
 */
export const make = <A>(options: {
  readonly read: (reader: BitReader) => A
  readonly write: (writer: BitWriter, value: A) => void
  readonly bits?: number | { readonly min: number; readonly max: number } | undefined
}): Codec<A> => {
  const { read, write, bits = { min: 0, max: Infinity } } = options
  requireFunctions("make", { read, write })
  const { min, max } = typeof bits === "number" ? { min: bits, max: bits } : bits
  requireInteger("make", "the least number of bits", min, 0, Infinity)
  if (max !== Infinity) requireInteger("make", "the greatest number of bits", max, min, Infinity)
  // Compiled code relies on the size, so a broken promise must not go on to give wrong values.
  const checkSize = (size: number): void => {
    if (size < min || size > max) throw mistake("make", `the field took ${size} bits, but must take ${min} to ${max}`)
  }
  const readField = (r: Reader): A => {
    const start = r.position
    const value = read(Object.assign(Object.create(BitReader.prototype) as BitReader, { state: r }))
    checkSize(r.position - start)
    return value
  }
  const writeField = (w: Writer, value: unknown): void => {
    const { position, overwriting } = w
    const drift = w.slack === 0 ? undefined : driftOf(w)
    write(Object.assign(Object.create(BitWriter.prototype) as BitWriter, { state: w, drift }), value as A)
    if (!overwriting) {
      if (w.position < w.length) throw mistake("make", "write must leave the writer at the end of what it wrote")
      w.overwriting = false
    }
    checkSize(w.position - position)
  }
  return leaf({
    label: "make",
    traits: CUSTOM,
    extent: between(min, max),
    takesRest: max === Infinity ? "sometimes" : "never",
    read: (r) => {
      try {
        return nested(r, [], readField)
      } catch (thrown) {
        throw adopt(thrown, "DecodeError")
      }
    },
    write: (w, value) => {
      try {
        holding(w, () => nested(w, [], writeField, value))
      } catch (thrown) {
        throw adopt(thrown, "EncodeError")
      }
    }
  })
}
