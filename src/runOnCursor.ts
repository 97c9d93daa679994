import { asDecodeError, type BitReader } from "./BitReader.js"
import { asEncodeError, type BitWriter, copyBits } from "./BitWriter.js"
import type { Codec } from "./Codec.js"
import type { Encodable } from "./Encodable.js"
import { writerLike } from "./internal/cursor/marks.js"
import { startRun } from "./internal/cursor/reading.js"
import { Writer } from "./internal/cursor/Writer.js"
import { copyScratch, giveBack, takeWriter } from "./internal/engines/encoders.js"
import { interpreter } from "./internal/engines/interpreter.js"
import { cachedRunner } from "./internal/engines/runners.js"
import { engineFor } from "./internal/engines/tiering.js"
import { resolveLimits } from "./internal/failure/limits.js"
import { holding, writeApart, writeScope } from "./internal/layout/scope.js"
import { CUSTOM, HOLDS, type Write } from "./internal/tree/Node.js"
import type { EncodeOptions } from "./run.js"

/**
 * Decodes one value at a reader's position and moves past it. On a `DecodeError` the reader stays where it was.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const reader = new Codec.BitReader(Uint8Array.of(0b1_0000001, 0b0_0000000))
 * reader.readBit() // => 1
 * Codec.read(Codec.varint)(reader) // => 2
 * reader.position // => 9
 * ```
 */
export const read = <A>(codec: Codec<A>, options?: EncodeOptions): ((reader: BitReader) => A) =>
  cachedRunner(codec, options, "read", (node, given) => {
    const readNode = engineFor(given.compile).reader(node)
    const ownLimits = given.limits && resolveLimits(given.limits)
    return (reader: BitReader): A => {
      const { state: r } = reader
      reader.need(0)
      const { index, bit, lsb, limits } = r
      // Inside `make` this is part of a larger run, whose budgets go on.
      if (r.depth === 0) startRun(r)
      r.limits = ownLimits ?? limits
      try {
        return readNode(r) as A
      } catch (thrown) {
        r.index = index
        r.bit = bit
        r.lsb = lsb
        throw asDecodeError(thrown, r.position)
      } finally {
        r.limits = limits
      }
    }
  })

/** Fails as the interpreter would in what is left of a fixed buffer, which names the field that does not fit. */
const overflowFixed = (w: Writer, write: Write, value: unknown): void => {
  const rest = writerLike(w, w.position, w.bytes.length - w.index)
  rest.fixed = true
  writeScope(rest, write, value, "byte")
}

/**
 * Encodes one value at a writer's position, with no padding after it. On an `EncodeError` the writer stays as it was,
 * unless a sink has already taken part of the value.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const writer = new Codec.BitWriter()
 * writer.writeBit(1)
 * Codec.write(Codec.varint)(writer, 2)
 * writer.toBitString() // => "10000001 0"
 * ```
 */
export const write = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((writer: BitWriter, value: Encodable<A>) => void) =>
  cachedRunner(codec, options, "write", (node, given) => {
    const writeNode = engineFor(given.compile).writer(node)
    const ownLimits = given.limits && resolveLimits(given.limits)
    const append: Write = (w, value) => writeScope(w, writeNode, value, "byte")
    // Under a prefix, a position that `make` asks for may mean writing the value again.
    const holds = node.mayDefer || (node.traits & (CUSTOM | HOLDS)) === (CUSTOM | HOLDS)
    // Compiled code only appends, and may write past a field. So bits that must survive are met only by the copy.
    const overwrite: Write = (w, value) => {
      const { position } = w
      const { bytes, end } = writeApart(w, append, value, position)
      if (w.fixed && end > w.bytes.length * 8) overflowFixed(w, interpreter.writer(node), value)
      copyBits(w, bytes, position % 8, end - position)
    }
    // The usual use of a caller's buffer, which needs no shifts and no views.
    const fill: Write = (w, value) => {
      const scratch = takeWriter(w.limits)
      scratch.base = w.position
      scratch.lsb = w.lsb
      try {
        append(scratch, value)
        const { bytes, index, bit } = scratch
        if (w.index + index + Math.sign(bit) > w.bytes.length) overflowFixed(w, interpreter.writer(node), value)
        w.room(index * 8 + bit)
        copyScratch(bytes, index, w.bytes, w.index)
        w.index += index
        if (bit !== 0) w.bits(w.lsb ? bytes[index] : bytes[index] >> (8 - bit), bit)
      } finally {
        giveBack(scratch)
      }
    }
    return ({ state: w }: BitWriter, value: unknown): void => {
      const { position, lsb, limits } = w
      if (w.depth === 0) w.notes = undefined
      if (!w.fixed && position >= w.high) w.overwriting = false
      const appends = !w.fixed && !w.overwriting
      w.limits = ownLimits ?? limits
      try {
        if (w.fixed && w.bit === 0 && w.depth === 0) fill(w, value)
        else if (!appends) overwrite(w, value)
        else if (holds) holding(w, () => append(w, value))
        else append(w, value)
      } catch (thrown) {
        w.lsb = lsb
        if (appends && position >= w.base) w.truncate(position)
        throw asEncodeError(thrown)
      } finally {
        w.limits = limits
      }
    }
  })
