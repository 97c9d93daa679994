import type { Codec } from "../Codec.js"
import { emitToByte } from "../internal/build/control.js"
import { skipBits } from "../internal/cursor/reading.js"
import { fillBits, padToByte } from "../internal/cursor/writing.js"
import { requireInteger, requireOneOf } from "../internal/failure/mistakes.js"
import { between, exactly } from "../internal/tree/extent.js"
import { define, leaf } from "../internal/tree/Node.js"

interface FillOptions {
  /** The bit that encoding writes: 0 by default. Decoding ignores the bits. */
  readonly fill?: 0 | 1 | undefined
}

const fillOf = (where: string, options: FillOptions | undefined): 0 | 1 =>
  requireOneOf(where, "fill", options?.fill, [0, 1]) ?? 0

/**
 * A number of bits that decoding skips and encoding fills with zeros. To insist on zeros, use `constant`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Flags = Codec.sequence([Codec.bool, Codec.padding(5), Codec.int(10)])
 * Codec.encodeSync(Flags)([true, -2]) // => Uint8Array.of(0x83, 0xfe)
 * ```
 */
export const padding = (bits: number, options?: FillOptions): Codec<void> => {
  requireInteger("padding", "the number of bits", bits, 0, Number.MAX_SAFE_INTEGER)
  const fill = fillOf("padding", options)
  const short = bits <= 128
  return leaf({
    label: `padding(${bits})`,
    extent: exactly(bits),
    isVoid: true,
    read: (r) => skipBits(r, bits),
    write: (w) => fillBits(w, bits, fill),
    emitRead: (g, self) => {
      if (!short) return g.call(self)
      g.join(bits)
      g.skip(bits)
      return "undefined"
    },
    emitWrite: (g, value, self) => {
      if (!short) return g.call(self, value)
      for (let left = bits; left > 0; left -= 16) g.bits(`${fill * (2 ** Math.min(left, 16) - 1)}`, Math.min(left, 16))
    }
  })
}

/**
 * Padding up to the next multiple of `bits`, counted from the start of the region.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Padded = Codec.sequence([Codec.uint(3), Codec.align(8), Codec.uint(8)])
 * Codec.encodeSync(Padded)([7, 1]) // => Uint8Array.of(0xe0, 0x01)
 * ```
 */
export const align = (bits = 8, options?: FillOptions): Codec<void> => {
  requireInteger("align", "the number of bits", bits, 1, 2 ** 32)
  const fill = fillOf("align", options)
  const gap = (cursor: { readonly position: number; readonly origin: number }): number =>
    (bits - ((cursor.position - cursor.origin) % bits)) % bits
  return define({
    label: `align(${bits})`,
    shape: { kind: "Align", boundary: bits },
    extent: between(0, bits - 1),
    isVoid: true,
    reader: () => (r) => skipBits(r, gap(r)),
    writer: () => (w) => (bits === 8 && fill === 0 ? padToByte(w) : fillBits(w, gap(w), fill)),
    emitRead: (g, self) => {
      if (bits !== 8) return g.call(self)
      emitToByte(g)
      return "undefined"
    },
    emitWrite: (g, value, self) => {
      if (bits === 8 && fill === 0) return emitToByte(g)
      g.call(self, value)
      if (bits % 8 === 0) g.phase = 0
    }
  })
}
