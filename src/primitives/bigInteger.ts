import type { Codec } from "../Codec.js"
import { endianOf, labelWithEndian } from "../internal/build/fixed.js"
import { checkBigInt, fromBigEndian, toBigEndian } from "../internal/cursor/bigints.js"
import { requireInteger } from "../internal/failure/mistakes.js"
import { exactly } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"
import type { EndianOptions } from "./integer.js"

const word = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8))
const wordBytes = /* @__PURE__ */ (() => new Uint8Array(word.buffer))()

const wide = (name: string, width: number, signed: boolean, options: EndianOptions | undefined): Codec<bigint> => {
  requireInteger(name, "the width", width, 1, 2 ** 29)
  const endian = endianOf(name, width, options)
  const span = 1n << BigInt(width)
  const min = signed ? -span / 2n : 0n
  const max = min + span - 1n
  const rule = `does not fit in ${width} bits${width <= 128 ? ` (${min} to ${max})` : ""}`
  const length = Math.ceil(width / 8)
  // The value goes through big-endian bytes, of which the first may be short. Up to 64 bits they are `wordBytes`.
  const skipped = Math.max(8 - length, 0)
  const widthOf = (byte: number): number => (byte === 0 ? width - (length - 1) * 8 : 8)
  const byteAt = (step: number, lsb: boolean): number =>
    (endian === undefined ? lsb : endian === "little") ? length - 1 - step : step
  return leaf({
    label: labelWithEndian(name, width, endian),
    extent: exactly(width),
    domain: { kind: "BigInt", min, max },
    read: (r) => {
      r.need(width)
      const bytes = length <= 8 ? wordBytes.fill(0) : new Uint8Array(length)
      for (let step = 0; step < length; step++) {
        const byte = byteAt(step, r.lsb)
        bytes[skipped + byte] = r.bits(widthOf(byte))
      }
      const raw = length <= 8 ? word.getBigUint64(0) : fromBigEndian(bytes)
      return signed ? BigInt.asIntN(width, raw) : raw
    },
    write: (w, value) => {
      const raw = BigInt.asUintN(width, checkBigInt(value, min, max, rule))
      // Making room may call a sink, which may use `word` too.
      w.room(width)
      if (length <= 8) word.setBigUint64(0, raw)
      const bytes = length <= 8 ? wordBytes : toBigEndian(raw, length)
      for (let step = 0; step < length; step++) {
        const byte = byteAt(step, w.lsb)
        w.bits(bytes[skipped + byte], widthOf(byte))
      }
    }
  })
}

/**
 * An unsigned integer of any width, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigUint(64))(new Uint8Array(8).fill(0xff)) // => 2n ** 64n - 1n
 * ```
 */
export const bigUint = (width: number, options?: EndianOptions): Codec<bigint> => wide("bigUint", width, false, options)

/**
 * A two's complement integer of any width, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bigInt(16, { endian: "little" }))(-2n) // => Uint8Array.of(0xfe, 0xff)
 * ```
 */
export const bigInt = (width: number, options?: EndianOptions): Codec<bigint> => wide("bigInt", width, true, options)
