import type { Codec } from "../Codec.js"
import { emitBranches } from "../internal/parts/control.js"
import {
  checkBigInt,
  fromBigEndian,
  HIGH,
  limb,
  limbWords,
  LOW,
  MAX_BIGINT_BYTES,
  signedLimb,
  toBigEndian
} from "../internal/cursor/bigints.js"
import { bitWidth } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { takeBytes } from "../internal/cursor/reading.js"
import { scanUnits } from "../internal/cursor/scan.js"
import { putBytes } from "../internal/cursor/writing.js"
import { invalid, tooLarge } from "../internal/failure/Failure.js"
import { wholeBytes } from "../internal/tree/extent.js"
import { leaf } from "../internal/tree/Node.js"

/** Regroups the low `from` bits of each item into `count` items of `to` bits. Both run from low to high. */
const regroup = (items: Uint8Array, from: number, to: number, count: number): Uint8Array => {
  const result = new Uint8Array(count)
  for (let k = 0, next = 0, buffer = 0, held = 0; k < count; k++) {
    for (; held < to && next < items.length; held += from) buffer |= (items[next++] & ((1 << from) - 1)) << held
    result[k] = buffer & ((1 << to) - 1)
    buffer >>= to
    held -= to
  }
  return result
}

const readGroups = (r: Reader): Uint8Array => {
  const start = r.position
  const count = scanUnits(r, readGroups, 8, (byte) => byte < 128)
  if (count > MAX_BIGINT_BYTES) throw tooLarge("the bigint")
  r.seek(start)
  return takeBytes(r, count).slice()
}

const groupsFor = (value: bigint, signed: boolean): Uint8Array => {
  const magnitude = toBigEndian(value < 0n ? ~value : value, 1)
  const bits = (magnitude.length - 1) * 8 + bitWidth(magnitude[0]) + (signed ? 1 : 0)
  const groups = regroup(magnitude.reverse(), 8, 7, Math.max(Math.ceil(bits / 7), 1))
  return value < 0n ? groups.map((group) => ~group & 127) : groups
}

// Numbers of up to 64 bits on a byte boundary, which are nearly all, go through two words and need no array.

/** The length of the number at `start`, if it ends within ten bytes. Otherwise 0. */
const shortLength = (u: Uint8Array, start: number, end: number): number => {
  const stop = Math.min(end, start + 10)
  for (let i = start; i < stop; i++) if (u[i] < 128) return i + 1 - start
  return 0
}

/** The value of `count` groups, of which the lowest is at `lowest` and each next one `step` further. */
const fromShort = (u: Uint8Array, lowest: number, step: number, count: number, signed: boolean): bigint => {
  let low = 0
  let high = 0
  for (let k = 0, i = lowest; k < count; k++, i += step) {
    const group = u[i] & 127
    if (k <= 4) low |= group << (k * 7)
    if (k >= 4) high |= k === 4 ? group >> 4 : group << (k * 7 - 32)
  }
  const top = u[lowest + (count - 1) * step] & 127
  const negative = signed && top >= 64
  if (negative && count <= 4) low |= -1 << (count * 7)
  if (negative && count <= 9) high |= count <= 4 ? -1 : -1 << (count * 7 - 32)
  limbWords[LOW] = low
  limbWords[HIGH] = high
  if (count < 10) return signed ? signedLimb[0] : limb[0]
  // The last group has bit 63 and six more.
  const above = negative ? (top >> 1) - 64 : top >> 1
  return above === 0 ? limb[0] : above === -1 && high < 0 ? signedLimb[0] : limb[0] + (BigInt(above) << 64n)
}

/** Writes a value that fits in 64 bits, where there is room for ten bytes, and returns their number. */
const putShort = (value: bigint, u: Uint8Array, start: number, signed: boolean, highFirst: boolean): number => {
  limb[0] = value
  let low = limbWords[LOW]
  let high = limbWords[HIGH]
  const sign = signed ? high >> 31 : 0
  const bits = high === sign ? 32 - Math.clz32(low ^ sign) : 64 - Math.clz32(high ^ sign)
  const count = Math.max(((bits + (signed ? 7 : 6)) / 7) | 0, 1)
  for (let k = 0; k < count; k++) {
    u[start + (highFirst ? count - 1 - k : k)] = low | 128
    low = (low >>> 7) | (high << 25)
    high = signed ? high >> 7 : high >>> 7
  }
  u[start + count - 1] &= 127
  return count
}

const isShort = (value: unknown, signed: boolean): value is bigint =>
  typeof value === "bigint" && (signed ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)) === value

const sevenBitGroups = (label: string, signed: boolean, highFirst: boolean, strict: boolean): Codec<bigint> => {
  const min = signed ? undefined : 0n
  const lengthAt = (u: Uint8Array, i: number, end: number): number => {
    const count = shortLength(u, i, end)
    return strict && count > 1 && u[i + count - 1] === 0 ? 0 : count
  }
  const valueAt = (u: Uint8Array, i: number, count: number): bigint =>
    highFirst ? fromShort(u, i + count - 1, -1, count, signed) : fromShort(u, i, 1, count, signed)
  return leaf({
    label,
    padsAs: strict ? undefined : highFirst ? "leading" : signed ? "signed" : "unsigned",
    extent: wholeBytes(1, Infinity),
    domain: { kind: "BigInt", min, max: undefined },
    read: (r) => {
      const count = r.bit === 0 ? lengthAt(r.bytes, r.index, r.end) : 0
      if (count > 0) return valueAt(r.bytes, (r.index += count) - count, count)
      const groups = highFirst ? readGroups(r).reverse() : readGroups(r)
      if (strict && groups.length > 1 && groups.at(-1) === 0) throw invalid("the varint is longer than its value needs")
      const value = fromBigEndian(regroup(groups, 7, 8, Math.ceil((groups.length * 7) / 8)).reverse())
      return signed ? BigInt.asIntN(groups.length * 7, value) : value
    },
    write: (w, value) => {
      if (w.bit === 0 && w.index + 10 <= w.bytes.length && isShort(value, signed)) {
        w.index += putShort(value, w.bytes, w.index, signed, highFirst)
        return
      }
      const groups = groupsFor(checkBigInt(value, min, undefined, "is negative"), signed)
      if (highFirst) groups.reverse()
      for (let k = 0; k < groups.length - 1; k++) groups[k] |= 128
      putBytes(w, groups)
    },
    emitRead: (g, self) => {
      g.flush()
      if (g.phase !== 0) return g.call(self)
      const result = g.variable()
      const count = g.value(g.apply(lengthAt, "u", "i", "end"))
      emitBranches(g, [
        [`if (${count} > 0)`, () => g.line(`${result} = ${g.apply(valueAt, "u", "i", count)}; i += ${count}`)],
        ["else", () => g.line(`${result} = ${g.call(self)}`)]
      ])
      return result
    },
    emitWrite: (g, value, self) => {
      g.flush()
      if (g.phase !== 0) return g.call(self, value)
      const put = (): void => g.line(`i += ${g.apply(putShort, value, "u", "i", `${signed}`, `${highFirst}`)}`)
      emitBranches(g, [
        [`if (i + 10 <= u.length && ${g.apply(isShort, value, `${signed}`)})`, put],
        ["else", () => g.call(self, value)]
      ])
    }
  })
}

/**
 * `bigVarint` with options. `strict` rejects a form that is longer than its value needs.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigVarintWith({ strict: true }))(Uint8Array.of(0x80, 0x00)) // => throws "longer than its value needs"
 * ```
 */
export const bigVarintWith = (options: { readonly strict?: boolean | undefined }): Codec<bigint> =>
  sevenBitGroups(options.strict ? "bigVarint(strict)" : "bigVarint", false, false, options.strict === true)

/**
 * `varint` of any size, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bigVarint)(2n ** 63n) // => Uint8Array.of(...Array(9).fill(0x80), 0x01)
 * ```
 */
export const bigVarint: Codec<bigint> = /* @__PURE__ */ bigVarintWith({})

/**
 * `signedVarint` of any size, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigSignedVarint)(Uint8Array.of(0xc0, 0xbb, 0x78)) // => -123456n
 * ```
 */
export const bigSignedVarint: Codec<bigint> = /* @__PURE__ */ sevenBitGroups("bigSignedVarint", true, false, false)

/**
 * `vlq` of any size, as a bigint.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.bigVlq)(Uint8Array.of(0x81, 0x00)) // => 128n
 * ```
 */
export const bigVlq: Codec<bigint> = /* @__PURE__ */ sevenBitGroups("bigVlq", false, true, false)
