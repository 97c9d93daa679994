import { viewOf } from "../../internal/cursor/bits.js"
import { decodable, fromShortUnits, isAscii, native, NATIVE_REACH, shortLatin1 } from "./codeUnits.js"
import { badCharacter, checkStringLength, notValid, type TextFormat } from "./TextFormat.js"

// Up to these lengths a loop is faster than a call into the runtime. bench/text.ts measures where they cross.
const shortDecode = (): number => (native === undefined ? 64 : 16)
const shortEncode = (): number => (native === undefined ? 160 : 24)
export const SHORT_DECODE = /* @__PURE__ */ shortDecode()
const SHORT_ENCODE = /* @__PURE__ */ shortEncode()

const shortUnits = /* @__PURE__ */ new Uint16Array(64)

/** Decodes characters of up to three bytes. Anything else, errors included, gives `undefined`. */
const decodeByLoop = (u: Uint8Array, start: number, length: number): string | undefined => {
  if (isAscii(u, start, length)) return shortLatin1(u, start, length)
  const end = start + length
  const units = length <= shortUnits.length ? shortUnits : new Uint16Array(length)
  let k = 0
  for (let i = start; i < end; k++) {
    let unit = u[i++]
    if (unit >= 0x80) {
      if (unit < 0xc2 || unit > 0xef || i === end || (u[i] & 0xc0) !== 0x80) return undefined
      if (unit < 0xe0) {
        unit = ((unit & 31) << 6) | (u[i++] & 63)
      } else {
        if (i + 1 === end || (u[i + 1] & 0xc0) !== 0x80) return undefined
        unit = ((unit & 15) << 12) | ((u[i] & 63) << 6) | (u[i + 1] & 63)
        if (unit < 0x800 || (unit & 0xf800) === 0xd800) return undefined
        i += 2
      }
    }
    units[k] = unit
  }
  return fromShortUnits(units, k)
}

/** `Buffer` turns bad bytes into U+FFFD, so text with that character needs a second look. */
const decodeByBuffer = (u: Uint8Array, start: number, length: number): string | undefined => {
  if (native === undefined || start + length > NATIVE_REACH) return undefined
  const { utf8Slice } = native
  const buffer = u as Uint8Array & { readonly utf8Slice: typeof utf8Slice }
  // On a real `Buffer`, a method call is a sixth faster than `call`.
  const text =
    buffer.utf8Slice === utf8Slice ? buffer.utf8Slice(start, start + length) : utf8Slice.call(u, start, start + length)
  return text.indexOf("\ufffd") < 0 ? text : undefined
}

let decoder: TextDecoder | undefined
let encoder: TextEncoder | undefined

const decodeByDecoder = (u: Uint8Array, start: number, length: number): string => {
  decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
  try {
    return decoder.decode(decodable(u, start, length))
  } catch {
    throw notValid("UTF-8")
  }
}

const putByLoop = (text: string, u: Uint8Array, start: number): number => {
  let i = start
  for (let k = 0; k < text.length; k++) {
    const unit = text.charCodeAt(k)
    if (unit < 0x80) {
      u[i++] = unit
      continue
    }
    if (unit < 0x800) {
      u[i++] = 0xc0 | (unit >> 6)
    } else if ((unit & 0xf800) !== 0xd800) {
      u[i++] = 0xe0 | (unit >> 12)
      u[i++] = 0x80 | ((unit >> 6) & 63)
    } else {
      const point = text.codePointAt(k++)!
      if (point < 0x10000) return -1
      u[i++] = 0xf0 | (point >> 18)
      u[i++] = 0x80 | ((point >> 12) & 63)
      u[i++] = 0x80 | ((point >> 6) & 63)
      u[i++] = 0x80 | (point & 63)
      continue
    }
    u[i++] = 0x80 | (unit & 63)
  }
  return i - start
}

const writeByEncoder = (text: string, u: Uint8Array, start: number, room: number): number =>
  (encoder ??= new TextEncoder()).encodeInto(text, viewOf(u, start, room)).written

const writeNatively = (text: string, u: Uint8Array, start: number, room: number): number =>
  native === undefined || start + room > NATIVE_REACH
    ? writeByEncoder(text, u, start, room)
    : native.utf8Write.call(u, text, start, room)

/** The runtime writes a lone surrogate as U+FFFD. Text with one byte to a character cannot have any. */
const unlessBroken = (text: string, length: number): number =>
  length === text.length || text.isWellFormed?.() ? length : -1

const measure = (text: string): number => {
  if (text.length > SHORT_ENCODE && native !== undefined && text.isWellFormed?.()) return native.byteLength(text)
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
}

export const utf8: TextFormat = {
  name: "utf-8",
  unit: 1,
  decode: (u, start, length) => {
    if (length <= SHORT_DECODE) return decodeByLoop(u, start, length) ?? decodeByDecoder(u, start, length)
    checkStringLength(length)
    return decodeByBuffer(u, start, length) ?? decodeByDecoder(u, start, length)
  },
  measure,
  encode: (text, u, start, length) => {
    if (text.length <= SHORT_ENCODE) putByLoop(text, u, start)
    else writeNatively(text, u, start, length)
  },
  put: (text, u, start) =>
    text.length <= SHORT_ENCODE
      ? putByLoop(text, u, start)
      : unlessBroken(text, writeNatively(text, u, start, text.length * 3))
}

interface Ways {
  readonly decode: Record<string, typeof decodeByLoop>
  readonly put: Record<string, typeof putByLoop>
}

/** Each way that this runtime has, and the choice between them, for the benchmark and the tests. */
export const utf8Ways = (): Ways => {
  const putBy =
    (write: typeof writeNatively): typeof putByLoop =>
    (text, u, start) =>
      unlessBroken(text, write(text, u, start, text.length * 3))
  return {
    decode: {
      loop: decodeByLoop,
      TextDecoder: decodeByDecoder,
      ...(native && { Buffer: decodeByBuffer }),
      chosen: utf8.decode
    },
    put: {
      loop: putByLoop,
      TextEncoder: putBy(writeByEncoder),
      ...(native && { Buffer: putBy(writeNatively) }),
      chosen: utf8.put!
    }
  }
}
