import { viewOf } from "../../internal/cursor/bits.js"

// Strings from their code units, and the runtime's own converters.

const fromCharCode = String.fromCharCode

// prettier-ignore
const sixteen = (u: Uint8Array, i: number): string => fromCharCode(
  u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4], u[i + 5], u[i + 6], u[i + 7],
  u[i + 8], u[i + 9], u[i + 10], u[i + 11], u[i + 12], u[i + 13], u[i + 14], u[i + 15]
)

/** One character for each of a few bytes, in as few steps as possible. */
export const shortLatin1 = (u: Uint8Array, i: number, length: number): string => {
  switch (length) {
    case 0:
      return ""
    case 1:
      return fromCharCode(u[i])
    case 2:
      return fromCharCode(u[i], u[i + 1])
    case 3:
      return fromCharCode(u[i], u[i + 1], u[i + 2])
    case 4:
      return fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3])
    case 5:
      return fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4])
    case 6:
      return fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4], u[i + 5])
    case 7:
      return fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4], u[i + 5], u[i + 6])
    case 8:
      return fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4], u[i + 5], u[i + 6], u[i + 7])
    default:
      return length <= 16 && i + 16 <= u.length ? sixteen(u, i).slice(0, length) : fromBytes(u, i, length)
  }
}

/** Text of the first `count` units of an array of 16 or more. */
// prettier-ignore
export const fromShortUnits = (u: Uint16Array, count: number): string =>
  count > 16
    ? fromBytes(u, 0, count)
    : fromCharCode(
        u[0], u[1], u[2], u[3], u[4], u[5], u[6], u[7], u[8], u[9], u[10], u[11], u[12], u[13], u[14], u[15]
      ).slice(0, count)

/** An array of each short length. Engines spread a plain array into arguments faster than a typed one. */
const unitArrays: Array<Array<number> | undefined> = []

export const unitArray = (length: number): Array<number> => (unitArrays[length] ??= Array.from({ length }, () => 0))

const fromBytes = (u: Uint8Array | Uint16Array, i: number, length: number): string => {
  const units = unitArray(length)
  for (let k = 0; k < length; k++) units[k] = u[i + k]
  return fromCharCode.apply(null, units)
}

export const fromCodeUnits = (units: Uint8Array | Uint16Array): string => {
  let text = ""
  for (let k = 0; k < units.length; k += 8192) text += fromCharCode.apply(null, units.subarray(k, k + 8192) as never)
  return text
}

export const isAscii = (bytes: Uint8Array, start: number, length: number): boolean => {
  let all = 0
  for (let k = 0; k < length; k++) all |= bytes[start + k]
  return all < 128
}

/** Bytes for a `TextDecoder`. Browsers refuse to decode shared or resizable memory. */
export const decodable = (bytes: Uint8Array, start: number, length: number): Uint8Array => {
  const view = viewOf(bytes, start, length)
  return view.buffer instanceof ArrayBuffer && !view.buffer.resizable ? view : view.slice()
}

/** The methods of Node's `Buffer` that work on any `Uint8Array`, with no view. Bun and Deno have them too. */
interface Native {
  readonly utf8Slice: (this: Uint8Array, start: number, end: number) => string
  readonly latin1Slice: (this: Uint8Array, start: number, end: number) => string
  readonly utf8Write: (this: Uint8Array, text: string, start: number, room: number) => number
  readonly byteLength: (text: string) => number
}

const findNative = (): Native | undefined => {
  try {
    const { prototype, byteLength } = (globalThis as unknown as { Buffer: Native & { prototype: Native } }).Buffer
    const { utf8Slice, latin1Slice, utf8Write } = prototype
    const bytes = new Uint8Array(4)
    const works =
      utf8Write.call(bytes, "\ufeff", 1, 3) === 3 &&
      utf8Slice.call(bytes, 1, 4) === "\ufeff" &&
      latin1Slice.call(bytes, 1, 2) === "\xef"
    return works ? { utf8Slice, latin1Slice, utf8Write, byteLength } : undefined
  } catch {
    return undefined
  }
}

export const native: Native | undefined = /* @__PURE__ */ findNative()

/** Some versions of `Buffer` take only offsets of 31 bits. */
export const NATIVE_REACH = 0x7fffffff
