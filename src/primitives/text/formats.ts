import { viewOf } from "../../internal/cursor/bits.js"
import { invalid } from "../../internal/failure/Failure.js"
import { fromCodeUnits, isAscii, native, NATIVE_REACH, shortLatin1, unitArray } from "./codeUnits.js"
import { badCharacter, checkStringLength, notValid, type TextFormat } from "./TextFormat.js"
import { SHORT_DECODE, utf8 } from "./utf8.js"

export type Encoding = "utf-8" | "ascii" | "latin1" | "utf-16le" | "utf-16be"

const decodeLatin1 = (bytes: Uint8Array, start: number, length: number): string => {
  if (length <= SHORT_DECODE) return shortLatin1(bytes, start, length)
  checkStringLength(length)
  return native !== undefined && start + length <= NATIVE_REACH
    ? native.latin1Slice.call(bytes, start, start + length)
    : fromCodeUnits(viewOf(bytes, start, length))
}

/** Copies the low byte of each character, and returns the bits that any of them has. */
const copyUnits = (text: string, bytes: Uint8Array, start: number): number => {
  let all = 0
  for (let k = 0; k < text.length; k++) all |= bytes[start + k] = text.charCodeAt(k)
  return all
}

const singleByte = (name: Encoding, title: string, limit: number): TextFormat => ({
  name,
  unit: 1,
  decode: (bytes, start, length) => {
    if (limit === 128 && !isAscii(bytes, start, length)) throw notValid(title)
    return decodeLatin1(bytes, start, length)
  },
  measure: (text) => {
    for (let k = 0; k < text.length; k++)
      if (text.charCodeAt(k) >= limit) throw badCharacter(text, k, `not in ${title}`)
    return text.length
  },
  encode: copyUnits,
  put: (text, bytes, start) => {
    if (limit === 128) return utf8.put!(text, bytes, start) === text.length ? text.length : -1
    return copyUnits(text, bytes, start) < limit ? text.length : -1
  }
})

const checkSurrogates = (text: string): string => {
  const index = text.search(/\p{Cs}/u)
  if (index >= 0) throw badCharacter(text, index, "a lone surrogate")
  return text
}

/** `high` is the place of the high byte in each pair. */
const utf16 = (name: Encoding, high: 0 | 1): TextFormat => ({
  name,
  unit: 2,
  decode: (bytes, start, length) => {
    if (length % 2 !== 0) throw invalid(`UTF-16 text takes an even number of bytes, but has ${length}`)
    checkStringLength(length / 2)
    const short = length <= 128
    const units = short ? unitArray(length / 2) : new Uint16Array(length / 2)
    let all = 0
    for (let k = 0, i = start; k < units.length; k++, i += 2) {
      all |= units[k] = (bytes[i + high] << 8) | bytes[i + 1 - high]
    }
    const text = Array.isArray(units) ? String.fromCharCode.apply(null, units) : fromCodeUnits(units)
    return all < 0xd800 ? text : checkSurrogates(text)
  },
  measure: (text) => (text.isWellFormed?.() ? text : checkSurrogates(text)).length * 2,
  encode: (text, bytes, start) => {
    for (let k = 0, i = start; k < text.length; k++, i += 2) {
      bytes[i + high] = text.charCodeAt(k) >> 8
      bytes[i + 1 - high] = text.charCodeAt(k)
    }
  }
})

export const textFormats: Readonly<Record<Encoding, TextFormat>> = {
  "utf-8": utf8,
  ascii: /* @__PURE__ */ singleByte("ascii", "ASCII", 128),
  latin1: /* @__PURE__ */ singleByte("latin1", "Latin-1", 256),
  "utf-16le": /* @__PURE__ */ utf16("utf-16le", 1),
  "utf-16be": /* @__PURE__ */ utf16("utf-16be", 0)
}
