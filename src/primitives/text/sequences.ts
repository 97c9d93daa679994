import { invalid } from "../../internal/failure/Failure.js"
import { toHex } from "../../internal/failure/show.js"
import { decodable, fromCodeUnits } from "./codeUnits.js"
import { checkStringLength, notValid, type TextFormat } from "./TextFormat.js"

// What the bytes of a multi-byte encoding mean in the Encoding Standard. The runtime has the tables, but Node's are ICU's,
// which differ. So text is cut into sequences here, and the runtime is asked about those that it gets right.

/** The text of one sequence, or "" if it has none. A code is the sequence as a big-endian number. */
export type Meaning = (code: number) => string

const bytesOf = (code: number): Array<number> =>
  code < 256 ? [code] : [...bytesOf(Math.floor(code / 256)), code % 256]

const between = (value: number, first: number, last: number): boolean => value >= first && value <= last

/** The runtime's answer, if it is one character. */
const asking = (name: string): Meaning => {
  const decoder = new TextDecoder(name)
  return (code) => {
    const text = decoder.decode(Uint8Array.from(bytesOf(code)))
    return /^[^\ufffd]$/u.test(text) ? text : ""
  }
}

/** ICU gives a character for private use where it knows no other. */
const ifPublic = (text: string): string => (/\p{Co}/u.test(text) ? "" : text)

/** Windows gives the syllables that KS X 1001 lacks the free codes from 0x8141 on, in their order. */
const addedSyllables = (ask: Meaning): Map<number, string> => {
  const present = new Set<string>()
  for (let code = 0xb0a1; code <= 0xc8fe; code++) if (between(code & 255, 0xa1, 0xfe)) present.add(ask(code))
  const isFree = (code: number, trail = code & 255): boolean =>
    between(trail, 0x41, 0x5a) || between(trail, 0x61, 0x7a) || between(trail, 0x81, code < 0xa100 ? 0xfe : 0xa0)
  const added = new Map<number, string>()
  for (let point = 0xac00, code = 0x8141; point <= 0xd7a3; point++) {
    if (present.has(String.fromCharCode(point))) continue
    while (!isFree(code)) code++
    added.set(code++, String.fromCharCode(point))
  }
  return added
}

const koreanMeaning = (ask: Meaning): Meaning => {
  let added: Map<number, string> | undefined
  return (code) => {
    if (code === 0xa2e6 || code === 0xa2e7) return "€®"[code - 0xa2e6]
    if (code >= 0xa100 && (code & 255) >= 0xa1) return ifPublic(ask(code))
    return (added ??= addedSyllables(ask)).get(code) ?? ""
  }
}

const big5Corrections: Readonly<Record<number, string>> = {
  0x8862: "\u00ca\u0304",
  0x8864: "\u00ca\u030c",
  0x88a3: "\u00ea\u0304",
  0x88a5: "\u00ea\u030c",
  0xa3e0: "\u2421",
  0xf9fe: "\uffed"
}

const big5Meaning: (ask: Meaning) => Meaning = (ask) => (code) => {
  if (between(code, 0xa3c0, 0xa3df)) return String.fromCharCode(0x2400 + code - 0xa3c0)
  return big5Corrections[code] ?? ifPublic(ask(code))
}

/** ICU adds two groups of IBM's. */
const eucJpMeaning: (ask: Meaning) => Meaning = (ask) => (code) =>
  between(code, 0x8ee0, 0x8eff) || code >= 0x8ff300 ? "" : ask(code)

const shiftJisMeaning: (ask: Meaning) => Meaning = (ask) => (code) => (code === 0x80 ? "\x80" : ask(code))

interface Scheme {
  /** The length of a sequence whose first byte is not ASCII. */
  readonly width: (lead: number) => number
  readonly meaning: (ask: Meaning) => Meaning
}

const schemes: Readonly<Record<string, Scheme | undefined>> = {
  "euc-kr": { width: () => 2, meaning: koreanMeaning },
  big5: { width: () => 2, meaning: big5Meaning },
  "euc-jp": { width: (lead) => (lead === 0x8f ? 3 : 2), meaning: eucJpMeaning },
  shift_jis: { width: (lead) => (lead === 0x80 || between(lead, 0xa1, 0xdf) ? 1 : 2), meaning: shiftJisMeaning }
}

/** The standard reads GBK as GB 18030, which ICU has right. */
const runtimeName = (name: string): string => (name === "gbk" ? "gb18030" : name)

export const meaningIn = (name: string): Meaning => {
  const ask = asking(runtimeName(name))
  return schemes[name]?.meaning(ask) ?? ask
}

/** Big5's characters for Hong Kong are too many to carry. 0x8740 is the first. */
export const lacksHongKong = (name: string): boolean => name === "big5" && meaningIn(name)(0x8740) === ""

const bySequence = (name: string, { width }: Scheme): TextFormat["decode"] => {
  const meaning = meaningIn(name)
  const known = new Map<number, string>()
  const learn = (code: number): string => {
    const text = meaning(code)
    if (text !== "") return known.set(code, text).get(code)!
    if (!lacksHongKong(name)) throw notValid(name)
    const sequence = toHex(Uint8Array.from(bytesOf(code)))
    throw invalid(`the text is not valid ${name}, or ${sequence} is among the characters that this runtime lacks`)
  }
  return (bytes, start, length) => {
    checkStringLength(length)
    const units = new Uint16Array(length)
    let count = 0
    for (let at = start, end = start + length; at < end;) {
      let code = bytes[at++]
      if (code < 128) {
        units[count++] = code
        continue
      }
      const next = at - 1 + width(code)
      if (next > end) throw notValid(name)
      while (at < next) code = (code << 8) | bytes[at++]
      const text = known.get(code) ?? learn(code)
      for (let k = 0; k < text.length; k++) units[count++] = text.charCodeAt(k)
    }
    return fromCodeUnits(units.subarray(0, count))
  }
}

export const ESCAPE = 0x1b

/** ICU knows more escapes than the standard, and takes a line break for one. */
const hasStandardEscapes = (bytes: Uint8Array): boolean => {
  for (let at = 0, hasControls = true; at < bytes.length; at++) {
    if (bytes[at] === ESCAPE) {
      const set = String.fromCharCode(bytes[++at], bytes[++at])
      hasControls = set === "(B" || set === "(J"
      if (!(hasControls || set === "(I" || set === "$@" || set === "$B") || bytes[at + 1] === ESCAPE) return false
    } else if (!hasControls && bytes[at] < 0x21) return false
  }
  return true
}

const byRuntime = (name: string): TextFormat["decode"] => {
  let decoder = new TextDecoder(runtimeName(name), { fatal: true })
  return (bytes, start, length) => {
    checkStringLength(length)
    const view = decodable(bytes, start, length)
    if (name === "iso-2022-jp" && !hasStandardEscapes(view)) throw notValid(name)
    try {
      return decoder.decode(view)
    } catch {
      // One that has failed may keep its state.
      decoder = new TextDecoder(runtimeName(name), { fatal: true })
      throw notValid(name)
    }
  }
}

export const decoderFor = (name: string): TextFormat["decode"] => {
  const scheme = schemes[name]
  return scheme === undefined ? byRuntime(name) : bySequence(name, scheme)
}
