import type { Codec, Ref } from "../Codec.js"
import { Reader } from "../internal/cursor/Reader.js"
import { Writer } from "../internal/cursor/Writer.js"
import { interpreter } from "../internal/engines/interpreter.js"
import { expected } from "../internal/failure/Failure.js"
import { narrowed } from "../internal/parts/determinant.js"
import { type Endian, endianOf, isSwapped, labelWithEndian } from "../internal/parts/fixed.js"
import {
  checkBigInt,
  fromBigEndian,
  HIGH,
  limb,
  limbWords,
  LOW,
  signedLimb,
  toBigEndian
} from "../internal/cursor/bigints.js"
import { swapBytes } from "../internal/cursor/bits.js"
import { mistake, requireInteger } from "../internal/failure/mistakes.js"
import { between, exactly } from "../internal/tree/extent.js"
import { define, leaf, type LeafSpec, Node, nodeOf } from "../internal/tree/Node.js"
import { asChosen } from "../internal/tree/readBack.js"
import { isRef, type RefNode } from "../internal/tree/refs.js"
import { WRONG_KIND } from "../internal/tree/Trial.js"
import type { EndianOptions } from "./integer.js"

/** A stretch of the number that goes through `limb`: up to 64 bits, from bit `shift` on. */
interface Limb {
  readonly shift: number
  /** The place in `limbWords` and the width of each word, in stream order. */
  readonly words: ReadonlyArray<readonly [place: number, width: number]>
}

/** Up to this width a number is put together from limbs. Beyond it that would take quadratic time. */
const MAX_LIMB_BITS = 256

const limbsOf = (width: number, highFirst: boolean): ReadonlyArray<Limb> => {
  const inOrder = <A>(parts: Array<A>): Array<A> => (highFirst ? parts.toReversed() : parts)
  return inOrder(
    Array.from({ length: Math.ceil(width / 64) }, (_, k) => {
      const bits = Math.min(width - k * 64, 64)
      const words: Array<Limb["words"][number]> = [
        [LOW, Math.min(bits, 32)],
        [HIGH, Math.max(bits - 32, 0)]
      ]
      return { shift: k * 64, words: inOrder(words) }
    })
  )
}

type Behaviour = Pick<LeafSpec, "read" | "write" | "emitRead" | "emitWrite">

interface Format {
  readonly width: number
  readonly signed: boolean
  readonly endian: Endian | undefined
  /** Throws for a value that does not fit. */
  readonly check: (value: unknown) => bigint
}

const inLimbs = ({ width, signed, endian, check }: Format): Behaviour => {
  const [lowFirst, highFirst] = [limbsOf(width, false), limbsOf(width, true)]
  const limbs = (lsb: boolean): ReadonlyArray<Limb> => (lsb === isSwapped(endian, lsb) ? highFirst : lowFirst)
  const ordered = (word: number, bits: number, lsb: boolean): number =>
    isSwapped(endian, lsb) ? swapBytes(word, bits) : word
  return {
    read: (r) => {
      r.need(width)
      let raw = 0n
      for (const { shift, words } of limbs(r.lsb)) {
        for (const [place, bits] of words) limbWords[place] = ordered(r.bits(bits), bits, r.lsb)
        raw = width <= 64 ? limb[0] : raw | (limb[0] << BigInt(shift))
      }
      return signed ? BigInt.asIntN(width, raw) : raw
    },
    write: (w, value) => {
      const raw = BigInt.asUintN(width, check(value))
      // Making room may call a sink, which may use `limb` too.
      w.room(width)
      for (const { shift, words } of limbs(w.lsb)) {
        limb[0] = shift === 0 ? raw : raw >> BigInt(shift)
        for (const [place, bits] of words) w.bits(ordered(limbWords[place] >>> 0, bits, w.lsb), bits)
      }
    },
    emitRead: (g) => {
      g.join(width)
      const parts = limbs(g.lsb).map(({ shift, words }) => {
        for (const [place, bits] of words)
          g.line(`${g.constant(limbWords)}[${place}] = ${g.bits(bits, isSwapped(endian, g.lsb))}`)
        return g.value(
          `${g.constant(signed && width === 64 ? signedLimb : limb)}[0]${shift === 0 ? "" : ` << ${shift}n`}`
        )
      })
      return g.value(signed && width !== 64 ? `BigInt.asIntN(${width}, ${parts.join(" | ")})` : parts.join(" | "))
    },
    emitWrite: (g, value) => {
      const fits = `typeof ${value} === "bigint" && BigInt.as${signed ? "Int" : "Uint"}N(${width}, ${value}) === ${value}`
      g.line(`if (!(${fits})) {`)
      g.attempt(g.apply(check, value))
      g.line("}")
      for (const { shift, words } of limbs(g.lsb)) {
        g.line(`${g.constant(limb)}[0] = ${value}${shift === 0 ? "" : ` >> ${shift}n`}`)
        const sources = words.map(([place, bits]) =>
          g.value(`${g.constant(limbWords)}[${place}] & ${(2 ** bits - 1) | 0}`)
        )
        words.forEach(([, bits], k) => g.bits(sources[k], bits, isSwapped(endian, g.lsb)))
      }
    }
  }
}

/** The value goes through big-endian bytes, of which the first may be short. */
const inBytes = ({ width, signed, endian, check }: Format): Behaviour => {
  const length = Math.ceil(width / 8)
  const widthOf = (byte: number): number => (byte === 0 ? width - (length - 1) * 8 : 8)
  const byteAt = (step: number, lsb: boolean): number => (lsb === isSwapped(endian, lsb) ? step : length - 1 - step)
  return {
    read: (r) => {
      r.need(width)
      const bytes = new Uint8Array(length)
      for (let step = 0; step < length; step++) {
        const byte = byteAt(step, r.lsb)
        bytes[byte] = r.bits(widthOf(byte))
      }
      return signed ? BigInt.asIntN(width, fromBigEndian(bytes)) : fromBigEndian(bytes)
    },
    write: (w, value) => {
      const bytes = toBigEndian(BigInt.asUintN(width, check(value)), length)
      w.room(width)
      for (let step = 0; step < length; step++) {
        const byte = byteAt(step, w.lsb)
        w.bits(bytes[byte], widthOf(byte))
      }
    }
  }
}

const MAX_WIDTH = 536_870_912

const wide = (name: string, width: number, signed: boolean, options: EndianOptions | undefined): Codec<bigint> => {
  const endian = endianOf(name, width, options)
  const span = 1n << BigInt(width)
  const min = signed ? -span / 2n : 0n
  const max = min + span - 1n
  const rule = `does not fit in ${width} bits${width <= 128 ? ` (${min} to ${max})` : ""}`
  const check = (value: unknown): bigint => checkBigInt(value, min, max, rule)
  return leaf({
    ...(width <= MAX_LIMB_BITS ? inLimbs : inBytes)({ width, signed, endian, check }),
    label: labelWithEndian(name, width, endian),
    extent: exactly(width),
    domain: { kind: "BigInt", min, max }
  })
}

/** Codecs up to this width are kept for the next value. */
const KEPT_WIDTH = 1024

/** A width out of range is bad data, not a mistake. */
const ofWidthIn = (name: string, ref: RefNode, signed: boolean): Codec<bigint> => {
  const made: Array<Node | undefined> = []
  const checked = (given: unknown): number => {
    const width = narrowed(given)
    if (Number.isInteger(width) && (width as number) >= 0 && (width as number) <= MAX_WIDTH) return width as number
    throw expected(`${ref.name} to be from 0 to ${MAX_WIDTH} for ${name}`, given)
  }
  const choose = (given: unknown): Node => {
    const width = checked(given)
    const node = made[width] ?? nodeOf(wide(name, width, signed, undefined), name)
    return width > KEPT_WIDTH ? node : (made[width] = node)
  }
  // A primitive's functions are the same on every engine. Its bounds are as large as the value, so the input comes first.
  const read = (r: Reader, width: unknown): unknown => (
    r.need(checked(width)),
    choose(width).spec.reader(interpreter)(r)
  )
  const write = (w: Writer, value: unknown, width: unknown): void => choose(width).spec.writer(interpreter)(w, value)
  return define({
    label: `${name}(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose },
    extent: between(0, MAX_WIDTH),
    uses: [ref],
    readBack: (value, run) => (typeof value === "bigint" ? asChosen(ref, choose)(value, run) : WRONG_KIND),
    reader: () => (r) => read(r, ref.get()),
    writer: () => (w, value) => write(w, value, ref.get()),
    emitRead: (g) => g.callWith(choose(0), read, undefined, g.value(g.ref(ref))),
    emitWrite: (g, value) => void g.callWith(choose(0), write, undefined, value, g.value(g.ref(ref)))
  })
}

interface Wide {
  (width: number, options?: EndianOptions): Codec<bigint>
  (width: number | Ref<number>): Codec<bigint>
}

const wideOf =
  (name: string, signed: boolean): Wide =>
  (width: unknown, options?: EndianOptions) => {
    if (!isRef(width)) return wide(name, requireInteger(name, "the width", width, 1, MAX_WIDTH), signed, options)
    if (options?.endian === undefined) return ofWidthIn(name, width, signed)
    throw mistake(name, "endian needs a constant width. Use dynamic to choose the codec from the Ref")
  }

/**
 * An unsigned integer of any width, as a bigint. The width may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigUint(64))(new Uint8Array(8).fill(0xff)) // => 2n ** 64n - 1n
 * ```
 */
export const bigUint: Wide = /* @__PURE__ */ wideOf("bigUint", false)

/**
 * A two's complement integer of any width, as a bigint. The width may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bigInt(16, { endian: "little" }))(-2n) // => Uint8Array.of(0xfe, 0xff)
 * ```
 */
export const bigInt: Wide = /* @__PURE__ */ wideOf("bigInt", true)
