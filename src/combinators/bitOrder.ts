import type { Codec } from "../Codec.js"
import { padToByte } from "../internal/cursor/writing.js"
import { emitToByte } from "../internal/parts/control.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { around, asCodec, Node, nodeOf } from "../internal/tree/Node.js"
import { valueOfChild } from "../internal/tree/readBack.js"
import type { Around, Holds } from "./struct/types.js"

const inOrder = (label: string, lsb: boolean, inner: Node): Node => {
  const emit = <T>(g: Emitter, body: () => T): T => {
    if (g.lsb === lsb) return body()
    emitToByte(g)
    g.lsb = lsb
    const result = body()
    emitToByte(g)
    g.lsb = !lsb
    return result
  }
  return new Node({
    ...around(inner),
    ...valueOfChild(inner),
    label: `${label}(${inner.label})`,
    shape: { kind: "Order", inner, lsb },
    // Up to seven bits of padding on each side, unless the order stays the same.
    extent: { min: inner.min, max: inner.max + 14, phase: undefined },
    rewrap: (other) => inOrder(label, lsb, other),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        if (r.lsb === lsb) return read(r)
        r.skipToByte()
        r.lsb = lsb
        try {
          const value = read(r)
          r.skipToByte()
          return value
        } finally {
          r.lsb = !lsb
        }
      }
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        if (w.lsb === lsb) return write(w, value)
        padToByte(w)
        w.lsb = lsb
        try {
          write(w, value)
          padToByte(w)
        } finally {
          w.lsb = !lsb
        }
      }
    },
    emitRead: (g) => emit(g, () => g.read(inner)),
    emitWrite: (g, value) => emit(g, () => g.write(inner, value))
  })
}

/**
 * Fills each byte from its least significant bit, as DEFLATE, GIF and Vorbis do, and makes numbers little-endian. A change
 * of bit order starts on a byte boundary and ends on the next one, with padding where needed.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Word = Codec.lsbFirst(Codec.struct({ low: Codec.uint(20), high: Codec.uint(12) }))
 * Codec.decodeSync(Word)(Uint8Array.of(0xbc, 0x0a, 0xf0, 0xde)) // => { low: 0xabc, high: 0xdef }
 * ```
 */
export const lsbFirst = <A, F = never>(codec: Codec<A> & Holds<F>): Around<A, F> =>
  asCodec(inOrder("lsbFirst", true, nodeOf(codec, "lsbFirst"))) as Around<A, F>

/**
 * Goes back to the default bit order, the most significant bit first, inside `lsbFirst`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Mixed = Codec.lsbFirst(Codec.sequence([Codec.uint(16), Codec.msbFirst(Codec.uint(16))]))
 * Codec.encodeSync(Mixed)([1, 1]) // => Uint8Array.of(1, 0, 0, 1)
 * ```
 */
export const msbFirst = <A, F = never>(codec: Codec<A> & Holds<F>): Around<A, F> =>
  asCodec(inOrder("msbFirst", false, nodeOf(codec, "msbFirst"))) as Around<A, F>
