import { expected, outOfRange, tooLarge } from "../failure/Failure.js"
import { toHex } from "../failure/show.js"

// 64 bits in shared memory: the quickest way between a bigint and two words.
export const limb: BigUint64Array = /* @__PURE__ */ new BigUint64Array(1)
export const signedLimb: BigInt64Array = /* @__PURE__ */ (() => new BigInt64Array(limb.buffer))()
export const limbWords: Int32Array = /* @__PURE__ */ (() => new Int32Array(limb.buffer))()

/** The places of the words in `limbWords`, which follow the machine's byte order. */
export const HIGH: number = /* @__PURE__ */ (() => new Uint8Array(Uint16Array.of(1).buffer)[0])()
export const LOW: number = /* @__PURE__ */ (() => 1 - HIGH)()

// Longer bigints go through hexadecimal, which takes linear time. Shifting in one group after another takes quadratic time.

/** The most that engines hold is 2^30 bits. */
export const MAX_BIGINT_BYTES = 134_217_728

export const fromBigEndian = (bytes: Uint8Array): bigint => {
  if (bytes.length > MAX_BIGINT_BYTES) throw tooLarge("the bigint")
  try {
    let hex = "0x0"
    for (let k = 0; k < bytes.length; k += 4096) hex += toHex(bytes.subarray(k, k + 4096), "")
    return BigInt(hex)
  } catch {
    throw tooLarge("the bigint")
  }
}

/** The bytes of a non-negative value, with leading zeros only to reach `minLength`. */
export const toBigEndian = (value: bigint, minLength: number): Uint8Array => {
  const hex = value === 0n ? "" : value.toString(16)
  const bytes = new Uint8Array(Math.max(minLength, Math.ceil(hex.length / 2)))
  for (let k = 0; k < hex.length; k++) {
    const code = hex.charCodeAt(hex.length - 1 - k)
    bytes[bytes.length - 1 - (k >> 1)] |= (code - (code < 97 ? 48 : 87)) << ((k & 1) * 4)
  }
  return bytes
}

export const checkBigInt = (value: unknown, min: bigint | undefined, max: bigint | undefined, rule: string): bigint => {
  if (typeof value !== "bigint") throw expected("a bigint", value)
  if ((min !== undefined && value < min) || (max !== undefined && value > max)) throw outOfRange(value, rule)
  return value
}
