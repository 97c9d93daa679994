import type { Codec, Ref } from "../Codec.js"
import { gapAfter, MAX_SAFE } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { skipBits } from "../internal/cursor/reading.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { fillBits, pad } from "../internal/cursor/writing.js"
import { expected } from "../internal/failure/Failure.js"
import { requireInteger, requireOneOf } from "../internal/failure/mistakes.js"
import { emitBranches, emitToByte } from "../internal/parts/control.js"
import { notIntegerIn } from "../internal/parts/fixed.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { between, exactly } from "../internal/tree/extent.js"
import { ALIGNS, asItIs, define, leaf, nodeOf, SKIPS } from "../internal/tree/Node.js"
import { isRef, type RefNode } from "../internal/tree/refs.js"

interface FillOptions {
  /** The bit that encoding writes: 0 by default. Decoding ignores the bits. */
  readonly fill?: 0 | 1 | undefined
}

const fillOf = (where: string, options: FillOptions | undefined): 0 | 1 =>
  requireOneOf(where, "fill", options?.fill, [0, 1]) ?? 0

const MAX_BOUNDARY = 0x100000000

const gapTo = (r: Reader, boundary: number): number => gapAfter(r.position - r.origin, boundary)

/** Up to this many bits, a loop fills a gap faster than a call does. */
const SHORT_GAP = 511

/** Emits `fillBits`, where there is room up to the byte after the gap. */
const emitFill = (g: Emitter, bits: string, fill: 0 | 1): void => {
  const written = (): string => (g.lsb ? `((1 << ${g.bit}) - 1)` : `(0xff00 >> ${g.bit})`)
  const k = g.name("n")
  g.line(`u[i] = u[i] & ${written()} | ${fill * 255} & ~${written()}`)
  g.line(`for (let ${k} = (${g.bit} + ${bits}) >> 3; ${k} > 0; ${k}--) u[i + ${k}] = ${fill * 255}`)
  g.advanceBy(bits)
  if (fill === 1) g.line(`u[i] &= ${written()}`)
}

/** `padding` or `align` by a Ref. A number of bits that is out of range is bad data, not a mistake. */
const byRef = (name: "padding" | "align", ref: RefNode, fill: 0 | 1): Codec<void> => {
  const aligns = name === "align"
  const [least, most] = aligns ? [1, MAX_BOUNDARY] : [0, MAX_SAFE]
  const checked = (given: unknown): number => {
    const bits = typeof given === "bigint" ? Number(given) : (given as number)
    if (Number.isInteger(bits) && bits >= least && bits <= most) return bits
    throw expected(`${ref.name} to be ${aligns ? `from 1 to ${most}` : "0 or more"} bits for ${name}`, given)
  }
  const read = (r: Reader, bits: unknown): void => skipBits(r, aligns ? gapTo(r, checked(bits)) : checked(bits))
  const write = (w: Writer, bits: unknown): void => (aligns ? pad : fillBits)(w, checked(bits), fill)
  const emit = (g: Emitter, bits: string, test: string, inLine: () => void, general: unknown): void => {
    // It is handed the number, on behalf of a node that reads no Ref, so that no cell has to be filled and released.
    const call = (): unknown => g.callWith(nodeOf(padding(0), name), general, undefined, bits)
    if (aligns) return void call()
    emitBranches(g, [
      [`if (${test})`, inLine],
      ["else", call]
    ])
  }
  return define({
    label: `${name}(${ref.name})`,
    shape: {
      kind: "Dynamic",
      ref,
      choose: (bits) => nodeOf((aligns ? align : padding)(checked(bits), { fill }), name)
    },
    extent: between(0, Infinity),
    uses: [ref],
    traits: aligns ? ALIGNS | SKIPS : SKIPS,
    isVoid: true,
    readBack: asItIs,
    reader: () => (r) => read(r, ref.get()),
    writer: () => (w) => write(w, ref.get()),
    emitRead: (g) => {
      g.flush()
      const bits = g.value(g.ref(ref))
      const test = `!(${notIntegerIn(bits, 0, 2 ** 29 - 1)}) && ${bits} <= ${g.remaining}`
      emit(g, bits, test, () => g.advanceBy(bits), read)
      return "undefined"
    },
    emitWrite: (g) => {
      g.flush()
      const bits = g.value(g.ref(ref))
      const test = `!(${notIntegerIn(bits, 0, SHORT_GAP)}) && i + ((${g.bit} + ${bits}) >> 3) < u.length`
      emit(g, bits, test, () => emitFill(g, bits, fill), write)
    }
  })
}

/**
 * A number of bits that decoding skips and encoding fills with zeros. It may come from a Ref. To insist on zeros, use
 * `constant`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Flags = Codec.sequence([Codec.bool, Codec.padding(5), Codec.int(10)])
 * Codec.encodeSync(Flags)([true, -2]) // => Uint8Array.of(0x83, 0xfe)
 * ```
 */
export const padding = (size: number | Ref<number | bigint>, options?: FillOptions): Codec<void> => {
  const fill = fillOf("padding", options)
  if (isRef(size)) return byRef("padding", size, fill)
  const bits = requireInteger("padding", "the number of bits", size, 0, MAX_SAFE)
  const short = bits <= 128
  return leaf({
    label: `padding(${bits})`,
    extent: exactly(bits),
    traits: SKIPS,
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
 * Padding up to the next multiple of `boundary` bits, counted from the start of the region. It may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Padded = Codec.sequence([Codec.uint(3), Codec.align(8), Codec.uint(8)])
 * Codec.encodeSync(Padded)([7, 1]) // => Uint8Array.of(0xe0, 0x01)
 * ```
 */
export const align = (boundary: number | Ref<number | bigint> = 8, options?: FillOptions): Codec<void> => {
  const fill = fillOf("align", options)
  if (isRef(boundary)) return byRef("align", boundary, fill)
  const bits = requireInteger("align", "the number of bits", boundary, 1, MAX_BOUNDARY)
  return define({
    label: `align(${bits})`,
    shape: { kind: "Align", boundary: bits },
    extent: between(0, bits - 1),
    traits: bits === 8 ? 0 : ALIGNS,
    isVoid: true,
    readBack: asItIs,
    reader: () => (r) => skipBits(r, gapTo(r, bits)),
    writer: () => (w) => pad(w, bits, fill),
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
