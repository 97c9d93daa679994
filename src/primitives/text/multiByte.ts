import { invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { decodable } from "./codeUnits.js"
import { badCharacter, checkStringLength, fromConverters, notValid, type TextFormat } from "./TextFormat.js"

// Runtimes decode the encodings of China, Japan and Korea, but do not encode them. So the decoder is asked what each
// sequence of bytes means, when text is first encoded, and the answers are turned round.

type Sequence = ReadonlyArray<number>

const range = (first: number, last: number): Array<number> =>
  Array.from({ length: last - first + 1 }, (_, k) => first + k)

/** Each sequence with its first byte from the first list, its second from the second, and so on. */
const sequences = (...places: ReadonlyArray<Sequence>): Array<Sequence> =>
  places.reduce<Array<Sequence>>((heads, place) => heads.flatMap((head) => place.map((byte) => [...head, byte])), [[]])

const pairs = (leads: Sequence): Array<Sequence> => [
  ...sequences(range(0x80, 0xff)),
  ...sequences(leads, range(0x40, 0xfe))
]

const ESCAPE = 0x1b
const TO_ASCII: Sequence = [ESCAPE, 0x28, 0x42]

/** The sequences to ask about. Of two with one meaning the first is written, as in the Encoding Standard. */
const candidates: Readonly<Record<string, () => Array<Sequence>>> = {
  shift_jis: () => pairs([...range(0x81, 0x9f), ...range(0xe0, 0xec), ...range(0xef, 0xfc), 0xed, 0xee]),
  "euc-jp": () => [...pairs([0x8e, ...range(0xa1, 0xfe)]), ...sequences([0x8f], range(0xa1, 0xfe), range(0xa1, 0xfe))],
  "euc-kr": () => pairs(range(0x81, 0xfe)),
  big5: () => [
    // For six characters it is the later of two.
    ...[0xf9f9, 0xf9e9, 0xf9ea, 0xf9eb, 0xa451, 0xa4ca].map((code) => [code >> 8, code & 255]),
    ...pairs([...range(0xa1, 0xfe), ...range(0x81, 0xa0)])
  ],
  gbk: () => pairs(range(0x81, 0xfe)),
  gb18030: () => [
    ...sequences(range(0x81, 0xfe), range(0x40, 0xfe)),
    ...sequences(range(0x81, 0x84), range(0x30, 0x39), range(0x81, 0xfe), range(0x30, 0x39))
  ],
  // Each starts with the escape that selects its set.
  "iso-2022-jp": () => [
    ...sequences([ESCAPE], [0x24], [0x42], range(0x21, 0x7e), range(0x21, 0x7e)),
    ...sequences([ESCAPE], [0x28], [0x4a], [0x5c, 0x7e]),
    ...sequences([ESCAPE], [0x28], [0x49], range(0x21, 0x5f))
  ]
}

export const isMultiByte = (name: string): boolean => Object.hasOwn(candidates, name)

const tableOf = (name: string): Map<string, Sequence> => {
  const decoder = new TextDecoder(name)
  const table = new Map<string, Sequence>()
  for (const byte of range(0, 127)) {
    if (name !== "iso-2022-jp") table.set(String.fromCharCode(byte), [byte])
    else if (![0x0e, 0x0f, ESCAPE].includes(byte)) table.set(String.fromCharCode(byte), [...TO_ASCII, byte])
  }
  if (name === "gb18030") table.set("\ufffd", [0x84, 0x31, 0xa4, 0x37])
  for (const sequence of candidates[name]()) {
    const text = decoder.decode(Uint8Array.from(sequence))
    const isOneCharacter = /^[^\ufffd]\p{M}?$/u.test(text)
    if (isOneCharacter && !table.has(text)) table.set(text, sequence)
  }
  return table
}

/** GB 18030 counts through the planes above the first in four bytes. */
const gb18030Supplement = (point: number): Sequence => {
  const index = point - 0x10000
  const digit = (unit: number, base: number): number => Math.floor(index / unit) % base
  return [0x90 + digit(12600, 126), 0x30 + digit(1260, 10), 0x81 + digit(10, 126), 0x30 + digit(1, 10)]
}

/** Leaves out each escape that selects the set in force, and ends in ASCII. */
const withFewestEscapes = (parts: ReadonlyArray<Sequence>): Array<Sequence> =>
  [...parts, TO_ASCII].map((part, k) => {
    const before = parts[k - 1] ?? TO_ASCII
    return part[1] === before[1] && part[2] === before[2] ? part.slice(3) : part
  })

/** ICU swaps three control codes in Shift_JIS. This gives the function that puts them back. */
const controlRepair = (decoder: TextDecoder): ((text: string) => string) => {
  const controls = "\x1a\x1c\x7f"
  const seen = decoder.decode(Uint8Array.of(0x1a, 0x1c, 0x7f))
  if (seen === controls) return (text) => text
  const pattern = new RegExp(`[${controls}]`, "g")
  return (text) => text.replace(pattern, (control) => controls[seen.indexOf(control)])
}

export const multiByteFormat = (name: string): TextFormat => {
  let decoder = new TextDecoder(name, { fatal: true })
  const repair = controlRepair(decoder)
  let table: Map<string, Sequence> | undefined
  const decode = (bytes: Uint8Array, start: number, length: number): string => {
    checkStringLength(length)
    try {
      return repair(decoder.decode(decodable(bytes, start, length)))
    } catch {
      // One that has failed may keep its state.
      decoder = new TextDecoder(name, { fatal: true })
      throw notValid(name)
    }
  }
  return fromConverters(name, decode, (text) => {
    table ??= tableOf(name)
    const parts: Array<Sequence> = []
    for (let k = 0; k < text.length; k++) {
      // Two units are a surrogate pair, or in Big5 a letter with its accent.
      const both = k + 1 < text.length ? table.get(text.slice(k, k + 2)) : undefined
      const point = text.codePointAt(k)!
      const part = both ?? (name === "gb18030" && point > 0xffff ? gb18030Supplement(point) : table.get(text[k]))
      if (part === undefined) throw badCharacter(text, k, `not in ${name}`)
      if (both !== undefined || point > 0xffff) k++
      parts.push(part)
    }
    if (name !== "iso-2022-jp") return Uint8Array.from(parts.flat())
    const bytes = Uint8Array.from(withFewestEscapes(parts).flat())
    // Decoders differ in what they make of an escape before a line break.
    if (decode(bytes, 0, bytes.length) !== text) throw invalid(`${show(text)} would not read back from ${name}`)
    return bytes
  })
}
