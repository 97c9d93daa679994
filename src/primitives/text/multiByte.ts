import { decoderFor, ESCAPE, lacksHongKong, meaningIn } from "./sequences.js"
import { badCharacter, fromConverters, type TextFormat } from "./TextFormat.js"

// Runtimes decode the encodings of China, Japan and Korea, but do not encode them. So the decoder is asked what each
// sequence of bytes means, when text is first encoded, and the answers are turned round.

type Sequence = ReadonlyArray<number>

const range = (first: number, last: number): Array<number> =>
  Array.from({ length: last - first + 1 }, (_, k) => first + k)

/** Each sequence with its first byte from the first list, its second from the second, and so on. */
const sequences = (...places: ReadonlyArray<Sequence>): Array<Sequence> =>
  places.reduce<Array<Sequence>>((heads, place) => heads.flatMap((head) => place.map((byte) => [...head, byte])), [[]])

const pairs = (leads: Sequence): Array<Sequence> => sequences(leads, range(0x40, 0xfe))

const TO_ASCII: Sequence = [ESCAPE, 0x28, 0x42]

/** The sequences to ask about. Of two with one meaning the first is written, as in the Encoding Standard. */
const candidates: Readonly<Record<string, () => Array<Sequence>>> = {
  shift_jis: () => [
    ...sequences([0x80, ...range(0xa1, 0xdf)]),
    ...pairs([...range(0x81, 0x9f), ...range(0xe0, 0xec), ...range(0xef, 0xfc), 0xed, 0xee])
  ],
  "euc-jp": () => [...pairs([0x8e, ...range(0xa1, 0xfe)]), ...sequences([0x8f], range(0xa1, 0xfe), range(0xa1, 0xfe))],
  "euc-kr": () => pairs(range(0x81, 0xfe)),
  big5: () => [
    // For six characters it is the later of two.
    ...[0xf9f9, 0xf9e9, 0xf9ea, 0xf9eb, 0xa451, 0xa4ca].map((code) => [code >> 8, code & 255]),
    ...pairs([...range(0xa1, 0xfe), ...range(0x81, 0xa0)])
  ],
  gbk: () => [[0x80], ...pairs(range(0x81, 0xfe))],
  gb18030: () => [
    ...pairs(range(0x81, 0xfe)),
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
  const meaning = meaningIn(name)
  const table = new Map<string, Sequence>()
  for (const byte of range(0, 127)) {
    if (name !== "iso-2022-jp") table.set(String.fromCharCode(byte), [byte])
    else if (![0x0e, 0x0f, ESCAPE].includes(byte)) table.set(String.fromCharCode(byte), [...TO_ASCII, byte])
  }
  if (name === "gb18030") table.set("\ufffd", [0x84, 0x31, 0xa4, 0x37])
  for (const sequence of candidates[name]()) {
    const text = meaning(sequence.reduce((code, byte) => code * 256 + byte))
    if (text !== "" && !table.has(text)) table.set(text, sequence)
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

export const multiByteFormat = (name: string): TextFormat => {
  const decode = decoderFor(name)
  let table: Map<string, Sequence> | undefined
  return fromConverters(name, decode, (text) => {
    table ??= tableOf(name)
    const parts: Array<Sequence> = []
    for (let k = 0; k < text.length; k++) {
      // Two units are a surrogate pair, or in Big5 a letter with its accent.
      const both = k + 1 < text.length ? table.get(text.slice(k, k + 2)) : undefined
      const point = text.codePointAt(k)!
      const part = both ?? (name === "gb18030" && point > 0xffff ? gb18030Supplement(point) : table.get(text[k]))
      if (part === undefined)
        throw badCharacter(text, k, `not in ${name}${lacksHongKong(name) ? ", or this runtime lacks it" : ""}`)
      if (both !== undefined || point > 0xffff) k++
      parts.push(part)
    }
    return Uint8Array.from((name === "iso-2022-jp" ? withFewestEscapes(parts) : parts).flat())
  })
}
