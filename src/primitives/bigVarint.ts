import type { Codec } from "../Codec.js"
import { checkBigInt, fromBigEndian, MAX_BIGINT_BYTES, toBigEndian } from "../internal/cursor/bigints.js"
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

const sevenBitGroups = (label: string, signed: boolean, highFirst: boolean, strict: boolean): Codec<bigint> => {
  const min = signed ? undefined : 0n
  return leaf({
    label,
    extent: wholeBytes(1, Infinity),
    domain: { kind: "BigInt", min, max: undefined },
    read: (r) => {
      const groups = highFirst ? readGroups(r).reverse() : readGroups(r)
      if (strict && groups.length > 1 && groups.at(-1) === 0) throw invalid("the varint is longer than its value needs")
      const value = fromBigEndian(regroup(groups, 7, 8, Math.ceil((groups.length * 7) / 8)).reverse())
      return signed ? BigInt.asIntN(groups.length * 7, value) : value
    },
    write: (w, value) => {
      const groups = groupsFor(checkBigInt(value, min, undefined, "is negative"), signed)
      if (highFirst) groups.reverse()
      for (let k = 0; k < groups.length - 1; k++) groups[k] |= 128
      putBytes(w, groups)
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
