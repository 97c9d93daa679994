import { viewOf } from "../../internal/cursor/bits.js"
import { type Failure, invalid, tooLarge } from "../../internal/failure/Failure.js"

export type Encoding = "utf-8" | "ascii" | "latin1" | "utf-16le" | "utf-16be"

/** A lossless text encoding. `decode` and `measure` throw a `Failure` where they would have to change the text. */
export interface TextFormat {
  /** The bytes in a code unit. */
  readonly unit: 1 | 2
  readonly decode: (bytes: Uint8Array, start: number, length: number) => string
  readonly measure: (text: string) => number
  /** Writes text that `measure` has found to take `length` bytes. */
  readonly encode: (text: string, bytes: Uint8Array, start: number, length: number) => void
}

/** Up to this length a loop is faster than a call into `TextDecoder` or `TextEncoder`. */
const SHORT_TEXT = 32

const fromCharCode = String.fromCharCode

/** One character for each of at most `SHORT_TEXT` bytes, in as few steps as possible. */
const shortLatin1 = (u: Uint8Array, i: number, length: number): string => {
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
    default: {
      const head = fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3], u[i + 4], u[i + 5], u[i + 6], u[i + 7])
      return length === 8 ? head : head + shortLatin1(u, i + 8, length - 8)
    }
  }
}

/** V8's bound, the lowest among the engines. */
const MAX_STRING_LENGTH = 536_870_888

const fromCodeUnits = (units: Uint8Array | Uint16Array): string => {
  let text = ""
  for (let k = 0; k < units.length; k += 8192) text += fromCharCode.apply(null, units.subarray(k, k + 8192) as never)
  return text
}

const decodeLatin1 = (bytes: Uint8Array, start: number, length: number): string => {
  if (length > MAX_STRING_LENGTH) throw tooLarge("the string")
  return length <= SHORT_TEXT ? shortLatin1(bytes, start, length) : fromCodeUnits(viewOf(bytes, start, length))
}

const isAscii = (bytes: Uint8Array, start: number, length: number): boolean => {
  let all = 0
  for (let k = 0; k < length; k++) all |= bytes[start + k]
  return all < 128
}

const encodeLatin1 = (text: string, bytes: Uint8Array, start: number): void => {
  for (let k = 0; k < text.length; k++) bytes[start + k] = text.charCodeAt(k)
}

/** Copies short ASCII text that has room, and says whether it was that. */
export const tryCopyAscii = (text: unknown, bytes: Uint8Array, start: number): boolean => {
  if (typeof text !== "string" || text.length > SHORT_TEXT || start + text.length > bytes.length) return false
  let all = 0
  for (let k = 0; k < text.length; k++) all |= bytes[start + k] = text.charCodeAt(k)
  return all < 128
}

const badCharacter = (text: string, index: number, rule: string): Failure =>
  invalid(`U+${text.codePointAt(index)!.toString(16).toUpperCase().padStart(4, "0")} at index ${index} is ${rule}`)

const checkSurrogates = (text: string): string => {
  const index = text.search(/\p{Cs}/u)
  if (index >= 0) throw badCharacter(text, index, "a lone surrogate")
  return text
}

const singleByte = (name: string, limit: number): TextFormat => ({
  unit: 1,
  decode: (bytes, start, length) => {
    if (limit === 128 && !isAscii(bytes, start, length)) throw invalid("the text is not valid ASCII")
    return decodeLatin1(bytes, start, length)
  },
  measure: (text) => {
    for (let k = 0; k < text.length; k++) if (text.charCodeAt(k) >= limit) throw badCharacter(text, k, `not in ${name}`)
    return text.length
  },
  encode: encodeLatin1
})

let utf8Decoder: TextDecoder | undefined
let utf8Encoder: TextEncoder | undefined

const decodeLongUtf8 = (bytes: Uint8Array, start: number, length: number): string => {
  if (length > MAX_STRING_LENGTH) throw tooLarge("the string")
  const view = viewOf(bytes, start, length)
  utf8Decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
  try {
    // Browsers refuse to decode shared or resizable memory.
    return utf8Decoder.decode(view.buffer instanceof ArrayBuffer && !view.buffer.resizable ? view : view.slice())
  } catch {
    throw invalid("the text is not valid UTF-8")
  }
}

const utf8: TextFormat = {
  unit: 1,
  decode: (bytes, start, length) =>
    length <= SHORT_TEXT && isAscii(bytes, start, length)
      ? shortLatin1(bytes, start, length)
      : decodeLongUtf8(bytes, start, length),
  measure: (text) => {
    let length = text.length
    for (let k = 0; k < text.length; k++) {
      const unit = text.charCodeAt(k)
      if (unit < 0x80) continue
      length += unit < 0x800 ? 1 : 2
      if (unit < 0xd800 || unit > 0xdfff) continue
      if (text.codePointAt(k)! < 0x10000) throw badCharacter(text, k, "a lone surrogate")
      k++
    }
    return length
  },
  encode: (text, bytes, start, length) => {
    if (length === text.length && length <= SHORT_TEXT) encodeLatin1(text, bytes, start)
    else (utf8Encoder ??= new TextEncoder()).encodeInto(text, bytes.subarray(start, start + length))
  }
}

/** `high` is the place of the high byte in each pair. */
const utf16 = (high: 0 | 1): TextFormat => ({
  unit: 2,
  decode: (bytes, start, length) => {
    if (length % 2 !== 0) throw invalid(`UTF-16 text takes an even number of bytes, but has ${length}`)
    if (length / 2 > MAX_STRING_LENGTH) throw tooLarge("the string")
    const units = new Uint16Array(length / 2)
    for (let k = 0, i = start; k < units.length; k++, i += 2) units[k] = (bytes[i + high] << 8) | bytes[i + 1 - high]
    return checkSurrogates(fromCodeUnits(units))
  },
  measure: (text) => checkSurrogates(text).length * 2,
  encode: (text, bytes, start) => {
    for (let k = 0, i = start; k < text.length; k++, i += 2) {
      bytes[i + high] = text.charCodeAt(k) >> 8
      bytes[i + 1 - high] = text.charCodeAt(k)
    }
  }
})

export const textFormats: Readonly<Record<Encoding, TextFormat>> = {
  "utf-8": utf8,
  ascii: /* @__PURE__ */ singleByte("ASCII", 128),
  latin1: /* @__PURE__ */ singleByte("Latin-1", 256),
  "utf-16le": /* @__PURE__ */ utf16(1),
  "utf-16be": /* @__PURE__ */ utf16(0)
}
