import { reverseBits } from "../../internal/cursor/bits.js"
import { mistake, requireInteger } from "../../internal/failure/mistakes.js"
import { updateByZlib, ZLIB_FROM } from "./zlib.js"

/**
 * The parameters of a CRC, as catalogues list them. `init` and `xorOut` are 0 by default, `reflectIn` is false, and
 * `reflectOut` follows `reflectIn`. The polynomial is in its normal form, without its top bit.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const xmodem: Codec.CrcOptions<number> = { width: 16, polynomial: 0x1021 }
 * Codec.crc(xmodem)(new TextEncoder().encode("123456789")) // => 0x31c3
 * ```
 */
export interface CrcOptions<S extends number | bigint> {
  readonly width: number
  readonly polynomial: S
  readonly init?: S | undefined
  readonly reflectIn?: boolean | undefined
  readonly reflectOut?: boolean | undefined
  readonly xorOut?: S | undefined
}

type Parameters<S> = {
  readonly [K in keyof CrcOptions<number>]-?: K extends "polynomial" | "init" | "xorOut"
    ? S
    : NonNullable<CrcOptions<number>[K]>
}

/** A checksum of all the bytes at once. `start` gives one that takes them piece by piece. */
type Continuing<S> = ((bytes: Uint8Array) => S) & {
  readonly start?: () => { update(bytes: Uint8Array): void; digest(): S }
}

const starter =
  <S>(initial: S, step: (state: S, bytes: Uint8Array) => S, finish: (state: S) => S): Continuing<S>["start"] & {} =>
  () => {
    let state = initial
    return { update: (bytes) => void (state = step(state, bytes)), digest: () => finish(state) }
  }

// A reflected CRC shifts its register right and any other shifts it left. With the table and the register of the second
// kind kept byte-swapped, one loop serves both.
const swap32 = (x: number): number => (x << 24) | ((x & 0xff00) << 8) | ((x >>> 8) & 0xff00) | (x >>> 24)

const narrowCrc = ({
  width,
  polynomial,
  init,
  reflectIn,
  reflectOut,
  xorOut
}: Parameters<number>): ((bytes: Uint8Array) => number) => {
  const divisor = reflectIn ? reverseBits(polynomial, width) : polynomial << (32 - width)
  const shift = (register: number, bits: number): number => {
    let x = register
    for (let k = 0; k < bits; k++) x = reflectIn ? (x >>> 1) ^ (x & 1 ? divisor : 0) : (x << 1) ^ (x < 0 ? divisor : 0)
    return x
  }
  // Table k holds the effect of a byte that k more bytes follow, so that eight bytes take one step.
  const buildTables = (): Int32Array => {
    const table = new Int32Array(2048)
    for (let byte = 0; byte < 256; byte++) table[byte] = reflectIn ? shift(byte, 8) : swap32(shift(byte << 24, 8))
    for (let k = 256; k < 2048; k++) table[k] = table[table[k - 256] & 255] ^ (table[k - 256] >>> 8)
    return table
  }
  let tables: Int32Array | undefined
  const start = reflectIn ? reverseBits(init, width) | 0 : swap32(init << (32 - width))
  const finish = (register: number): number => {
    const value = reflectIn ? register >>> 0 : swap32(register) >>> (32 - width)
    return ((reflectIn === reflectOut ? value : reverseBits(value, width)) ^ xorOut) >>> 0
  }
  const isZlibs = width === 32 && polynomial === 0x04c11db7 && reflectIn
  const registerAfter = (bytes: Uint8Array, from: number, to: number, before = start): number =>
    (isZlibs && to - from >= ZLIB_FROM ? updateByZlib(before, bytes, from, to) : undefined) ??
    update((tables ??= buildTables()), before, bytes, from, to)
  const over = (bytes: Uint8Array, from: number, to: number): number => finish(registerAfter(bytes, from, to))
  const sum = (bytes: Uint8Array, _?: unknown, bits?: unknown): number => {
    const left = oddBits(bits)
    if (left === 0) return over(bytes, 0, bytes.length)
    const last = bytes[bytes.length - 1]
    const register = registerAfter(bytes, 0, bytes.length - 1)
    return finish(
      reflectIn ? shift(register ^ last, left) : swap32(shift(swap32(register) ^ (last << (32 - left)), left))
    )
  }
  const step = (register: number, bytes: Uint8Array): number => registerAfter(bytes, 0, bytes.length, register)
  return Object.assign(sum, { "~over": over, start: starter(start, step, finish) })
}

/** How many bits the last byte holds, where `checksummed` says that it is not full. */
const oddBits = (bits: unknown): number => (typeof bits === "number" ? bits % 8 : 0)

const update = (t: Int32Array, start: number, u: Uint8Array, from: number, to: number): number => {
  let x = start
  let i = from
  for (const last = to - 8; i <= last; i += 8) {
    x ^= u[i] | (u[i + 1] << 8) | (u[i + 2] << 16) | (u[i + 3] << 24)
    const head = t[1792 + (x & 255)] ^ t[1536 + ((x >>> 8) & 255)] ^ t[1280 + ((x >>> 16) & 255)] ^ t[1024 + (x >>> 24)]
    x = head ^ t[768 + u[i + 4]] ^ t[512 + u[i + 5]] ^ t[256 + u[i + 6]] ^ t[u[i + 7]]
  }
  for (; i < to; i++) x = t[(x ^ u[i]) & 255] ^ (x >>> 8)
  return x
}

const wideCrc = ({
  width,
  polynomial,
  init,
  reflectIn,
  reflectOut,
  xorOut
}: Parameters<bigint>): ((bytes: Uint8Array) => bigint) => {
  const mirror = (value: bigint): bigint =>
    BigInt(`0b${[...value.toString(2).padStart(width, "0")].reverse().join("")}`)
  const divisor = mirror(polynomial)
  const shift = (register: bigint, bits: number): bigint => {
    let x = register
    for (let k = 0; k < bits; k++) x = (x >> 1n) ^ (x & 1n ? divisor : 0n)
    return x
  }
  const table = Array.from({ length: 256 }, (_, byte) => shift(BigInt(byte), 8))
  const step = (register: bigint, bytes: Uint8Array): bigint => {
    let x = register
    for (const byte of bytes) x = table[Number(x & 255n) ^ (reflectIn ? byte : reverseBits(byte, 8))] ^ (x >> 8n)
    return x
  }
  const finish = (register: bigint): bigint => (reflectOut ? register : mirror(register)) ^ xorOut
  const start = mirror(init)
  const sum = (bytes: Uint8Array, _?: unknown, bits?: unknown): bigint => {
    const left = oddBits(bits)
    let x = step(start, left === 0 ? bytes : bytes.subarray(0, -1))
    const last = bytes[bytes.length - 1]
    if (left !== 0) x = shift(x ^ BigInt(reflectIn ? last : reverseBits(last, left)), left)
    return finish(x)
  }
  return Object.assign(sum, { start: starter(start, step, finish) })
}

/**
 * A cyclic redundancy check from its parameters, as an algorithm for `checksummed`. With numbers it is up to 32 bits
 * wide, and with bigints up to 128.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const modbus = Codec.crc({ width: 16, polynomial: 0x8005, init: 0xffff, reflectIn: true })
 * modbus(new TextEncoder().encode("123456789")) // => 0x4b37
 * ```
 */
export const crc: {
  (options: CrcOptions<number>): Continuing<number>
  (options: CrcOptions<bigint>): Continuing<bigint>
} = (options: CrcOptions<number | bigint>): never => {
  const big = typeof options.polynomial === "bigint"
  const unknown = Object.keys(options).find(
    (key) => !["width", "polynomial", "init", "reflectIn", "reflectOut", "xorOut"].includes(key)
  )
  if (unknown !== undefined)
    throw mistake(
      "crc",
      `there is no option ${unknown}. They are width, polynomial, init, reflectIn, reflectOut and xorOut`
    )
  const width = requireInteger("crc", big ? "width" : "width (use bigints for more)", options.width, 1, big ? 128 : 32)
  const { polynomial, init = big ? 0n : 0, xorOut = big ? 0n : 0, reflectIn = false, reflectOut = reflectIn } = options
  for (const [name, value] of Object.entries({ polynomial, init, xorOut })) {
    const whole = big ? typeof value === "bigint" : Number.isInteger(value)
    if (!whole || value < 0 || value >= 2n ** BigInt(width))
      throw mistake("crc", `${name} must be a ${big ? "bigint" : "number"} that fits in ${width} bits`)
  }
  return (big ? wideCrc : narrowCrc)({ width, polynomial, init, xorOut, reflectIn, reflectOut } as never) as never
}

/**
 * The CRC-32 of PNG, gzip and Ethernet.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.crc32(new TextEncoder().encode("123456789")) // => 0xcbf43926
 * ```
 */
export const crc32: Continuing<number> = /* @__PURE__ */ crc({
  width: 32,
  polynomial: 0x04c11db7,
  init: 0xffffffff,
  reflectIn: true,
  xorOut: 0xffffffff
})

const adlerOver = (bytes: Uint8Array, from: number, to: number, before = 1): number => {
  let a = before & 0xffff
  let b = before >>> 16
  // 3,800 bytes keep both sums within a signed 32-bit integer.
  for (let start = from; start < to; start += 3800) {
    for (let k = start, end = Math.min(start + 3800, to); k < end; k++) b += a += bytes[k]
    a %= 65521
    b %= 65521
  }
  return b * 65536 + a
}

/**
 * The Adler-32 checksum of zlib.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.adler32(new TextEncoder().encode("Wikipedia")) // => 0x11e60398
 * ```
 */
export const adler32: Continuing<number> = /* @__PURE__ */ Object.assign(
  (bytes: Uint8Array) => adlerOver(bytes, 0, bytes.length),
  {
    "~over": adlerOver,
    start: /* @__PURE__ */ starter(1, (before, bytes) => adlerOver(bytes, 0, bytes.length, before), Number)
  }
)
