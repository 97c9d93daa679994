import { invalid } from "../failure/Failure.js"

export const MAX_SAFE = 9007199254740991

/** `powersOfTwo[n]` is 2^n, up to 2^64. Looking it up is several times faster than `**`. */
export const powersOfTwo: ReadonlyArray<number> = /* @__PURE__ */ Array.from({ length: 65 }, (_, n) => 2 ** n)

/** The number of bits in a non-negative integer; 0 for 0. */
export const bitWidth = (value: number): number =>
  value < 0x100000000 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 0x100000000)

/** The low `width` bits (0 to 53) in the opposite order. */
export const reverseBits = (value: number, width: number): number => {
  if (width === 0) return 0
  if (width > 32) {
    return reverseBits(value >>> 0, 32) * powersOfTwo[width - 32] + reverseBits(value / 0x100000000, width - 32)
  }
  let x = ((value >>> 1) & 0x55555555) | ((value & 0x55555555) << 1)
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2)
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4)
  return ((x << 24) | ((x & 0xff00) << 8) | ((x >>> 8) & 0xff00) | (x >>> 24)) >>> (32 - width)
}

/** The bytes of a `width`-bit integer (up to 48) in the opposite order. */
export const swapBytes = (value: number, width: number): number => {
  let swapped = 0
  for (let rest = value, done = 0; done < width; done += 8) {
    swapped = swapped * 256 + (rest & 255)
    rest = Math.floor(rest / 256)
  }
  return swapped
}

/** A mask for the first `count` bits (0 to 7) of a byte, in stream order. */
export const leadingMask = (count: number, lsb: boolean): number => (lsb ? (1 << count) - 1 : (0xff00 >> count) & 255)

/** The number of bits from `offset` up to the next multiple of `boundary`. */
export const gapAfter = (offset: number, boundary: number): number => (boundary - (offset % boundary)) % boundary

/** The name of a typed array's class, also for one from another realm, where `instanceof` fails. */
export const typedArrayName = (value: unknown): string | undefined =>
  ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : undefined

export const isBytes = (value: unknown): value is Uint8Array =>
  value instanceof Uint8Array || typedArrayName(value) === "Uint8Array"

/** A plain view, where `subarray` would turn a `Buffer` into another `Buffer`. */
export const viewOf = (bytes: Uint8Array, start: number, length: number): Uint8Array =>
  length === 0 ? new Uint8Array(0) : new Uint8Array(bytes.buffer, bytes.byteOffset + start, length)

/** A copy of `length` bytes that start `bit` bits into `bytes[start]`. */
export const copyShifted = (
  bytes: Uint8Array,
  start: number,
  bit: number,
  length: number,
  lsb: boolean
): Uint8Array => {
  if (bit === 0) return viewOf(bytes, start, length).slice()
  const copy = new Uint8Array(length)
  for (let k = 0, i = start; k < length; k++, i++) {
    copy[k] = lsb ? (bytes[i] | (bytes[i + 1] << 8)) >> bit : ((bytes[i] << 8) | bytes[i + 1]) >> (8 - bit)
  }
  return copy
}

/** The bytes of a decoder's input, or `undefined` if it is not binary data. */
export const inputBytes = (input: unknown): Uint8Array | undefined => {
  if (isBytes(input)) return input
  if (!/^\[object (Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(input))) return undefined
  // A detached buffer has no length and refuses views.
  return (input as ArrayBuffer).byteLength === 0 ? new Uint8Array(0) : new Uint8Array(input as ArrayBuffer)
}

/** Whether its buffer has been transferred, which leaves it looking empty. */
export const isDetached = (data: Uint8Array | ArrayBufferLike): boolean => {
  if (data.byteLength > 0) return false
  try {
    void new Uint8Array(data as Uint8Array)
    return false
  } catch {
    return true
  }
}

/** The length of a typed array that looks empty, as one does whose buffer has been transferred. */
export const emptyLength = (items: unknown): number => {
  try {
    ;(items as Uint8Array).at(0)
    return 0
  } catch {
    throw invalid("the data is gone: its buffer has been transferred or has shrunk")
  }
}
