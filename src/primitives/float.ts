import type { Codec } from "../Codec.js"
import { type Endian, endianOf, fixed, isSwapped, labelWithEndian } from "../internal/parts/fixed.js"
import { swapBytes } from "../internal/cursor/bits.js"
import { expected, type Failure, outOfRange } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { exactly } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"
import type { EndianOptions } from "./integer.js"

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8))

const fromHalf = (raw: number): number => {
  const exponent = (raw >> 10) & 31
  const fraction = raw & 1023
  let magnitude = (1024 + fraction) * (1 << exponent) * 2 ** -25
  if (exponent === 0) magnitude = fraction * 2 ** -24
  if (exponent === 31) magnitude = fraction === 0 ? Infinity : NaN
  return raw & 0x8000 ? -magnitude : magnitude
}

const toHalf = (value: number): number => {
  if (Number.isNaN(value)) return 0x7e00
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0
  const magnitude = Math.abs(value)
  if (magnitude === Infinity) return sign | 0x7c00
  const exponent = Math.max(31 - Math.clz32(magnitude * 2 ** 14), 0)
  const units = (magnitude * 2 ** 24) / (1 << exponent)
  // Adding and taking away 2^52 rounds to the nearest whole number, and ties to even.
  return sign | ((exponent << 10) + (units + 2 ** 52 - 2 ** 52))
}

const fromSingle = (raw: number): number => {
  scratch.setUint32(0, raw, true)
  return scratch.getFloat32(0, true)
}

// Engines differ in the bits that they give NaN, so it is always written as the usual quiet one.
const toSingle = (value: number): number => {
  scratch.setFloat32(0, value, true)
  return Number.isNaN(value) ? 0x7fc00000 : scratch.getUint32(0, true)
}

const fromWords = (high: number, low: number): number => {
  scratch.setUint32(0, low, true)
  scratch.setUint32(4, high, true)
  return scratch.getFloat64(0, true)
}

const wordAt = (u: Uint8Array, i: number): number => (u[i] << 24) | (u[i + 1] << 16) | (u[i + 2] << 8) | u[i + 3]

const narrow = (
  width: number,
  endian: Endian | undefined,
  overflowsAt: number,
  fromRaw: (raw: number) => number,
  toRaw: (value: number) => number
): Codec<number> =>
  fixed({
    label: labelWithEndian("float", width, endian),
    width,
    endian,
    domain: { kind: "Float", bits: width, fromWords: (high) => fromRaw(high >>> (32 - width)) },
    fromRaw,
    toRaw,
    readBack: (value) => (width === 32 ? Math.fround(value as number) : fromRaw(toRaw(value as number))),
    rejectValue: (value): Failure | undefined => {
      if (typeof value !== "number") return expected("a number", value)
      const overflows = Math.abs(value) >= overflowsAt && Number.isFinite(value)
      return overflows ? outOfRange(value, `is too large for a ${width}-bit float`) : undefined
    },
    inline: {
      rejectValue: (value) =>
        `typeof ${value} !== "number" || (Math.abs(${value}) >= ${overflowsAt} && Number.isFinite(${value}))`
    }
  })

const double = (endian: Endian | undefined): Codec<number> => {
  const highFirst = (lsb: boolean): boolean => lsb === isSwapped(endian, lsb)
  const ordered = (word: number, lsb: boolean): number => (isSwapped(endian, lsb) ? swapBytes(word, 32) : word)
  return leaf({
    label: labelWithEndian("float", 64, endian),
    extent: exactly(64),
    domain: { kind: "Float", bits: 64, fromWords },
    read: (r) => {
      r.need(64)
      if (r.bit === 0) {
        scratch.setInt32(0, wordAt(r.bytes, r.index))
        scratch.setInt32(4, wordAt(r.bytes, r.index + 4))
        r.index += 8
        return scratch.getFloat64(0, !highFirst(r.lsb))
      }
      const first = ordered(r.bits(32), r.lsb)
      const second = ordered(r.bits(32), r.lsb)
      return highFirst(r.lsb) ? fromWords(first, second) : fromWords(second, first)
    },
    write: (w, value) => {
      if (typeof value !== "number") throw expected("a number", value)
      w.room(64)
      scratch.setFloat64(0, value, true)
      const low = Number.isNaN(value) ? 0 : scratch.getUint32(0, true)
      const high = Number.isNaN(value) ? 0x7ff80000 : scratch.getUint32(4, true)
      w.bits(ordered(highFirst(w.lsb) ? high : low, w.lsb), 32)
      w.bits(ordered(highFirst(w.lsb) ? low : high, w.lsb), 32)
    },
    emitRead: (g) => {
      g.join(64)
      const view = g.constant(scratch)
      for (const offset of highFirst(g.lsb) ? [4, 0] : [0, 4]) {
        g.line(`${view}.setInt32(${offset}, ${g.bits(32, isSwapped(endian, g.lsb))}, true)`)
      }
      return g.value(`${view}.getFloat64(0, true)`)
    },
    emitWrite: (g, value) => {
      g.failIf(`typeof ${value} !== "number"`, g.apply(expected, '"a number"', value))
      const view = g.constant(scratch)
      g.line(`${view}.setFloat64(0, ${value}, true)`)
      const low = g.value(`${value} === ${value} ? ${view}.getInt32(0, true) : 0`)
      const high = g.value(`${value} === ${value} ? ${view}.getInt32(4, true) : 0x7ff80000`)
      for (const word of highFirst(g.lsb) ? [high, low] : [low, high]) g.bits(word, 32, isSwapped(endian, g.lsb))
    }
  })
}

/**
 * An IEEE 754 float of 16, 32 or 64 bits, at any bit offset. Encoding rounds to the nearest float, and a finite number
 * that would round to infinity is `OutOfRange`. Any NaN is written as the usual quiet one, so its sign and payload are lost.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.float(16))(1.5) // => Uint8Array.of(0x3e, 0x00)
 * Codec.decodeSync(Codec.float(32, { endian: "little" }))(Uint8Array.of(0, 0, 0x20, 0xc0)) // => -2.5
 * ```
 */
export const float = (width: 16 | 32 | 64, options?: EndianOptions): Codec<number> => {
  if (![16, 32, 64].includes(width)) throw mistake("float", `the width must be 16, 32 or 64, but is ${width}`)
  const endian = endianOf("float", width, options)
  if (width === 16) return narrow(16, endian, 65520, fromHalf, toHalf)
  return width === 32 ? narrow(32, endian, 2 ** 128 - 2 ** 103, fromSingle, toSingle) : double(endian)
}
