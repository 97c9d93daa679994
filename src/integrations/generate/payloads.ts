import { isFailure } from "../../internal/failure/Failure.js"
import type { TextShape } from "../../primitives/text/content.js"
import { textFormats } from "../../primitives/text/formats.js"
import type { Choices } from "./Choices.js"
import type { Context } from "./Context.js"
import { chooseSize, freeStore } from "./sizes.js"

/** The code points that take 1, 2, 3 and 4 bytes in UTF-8. */
const utf8Ranges = [
  [0, 0x7f],
  [0x80, 0x7ff],
  [0x800, 0xffff],
  [0x10000, 0x10ffff]
] as const

/** Text of exactly `length` bytes. */
const unicodeText = (choices: Choices, encoding: string, length: number, allowNul: boolean): string => {
  const wide = encoding.startsWith("utf-16")
  let text = ""
  for (let left = length; left > 0;) {
    let point: number
    if (!choices.chance(0.3)) {
      point = 0x20 + ((0x41 + choices.draw(94)) % 95)
    } else if (encoding.startsWith("utf")) {
      const [first, last] = utf8Ranges[choices.draw(wide ? (left >= 4 ? 3 : 2) : Math.min(left, 4) - 1)]
      point = first + choices.magnitude(last - first)
      if (point >= 0xd800 && point <= 0xdfff) point = 0xfeff
    } else {
      point = choices.magnitude(encoding === "ascii" ? 0x7f : 0xff)
    }
    text += String.fromCodePoint(point === 0 && !allowNul ? 1 : point)
    if (wide) left -= point > 0xffff ? 4 : 2
    else left -= encoding === "utf-8" ? utf8Ranges.findIndex(([, last]) => point <= last) + 1 : 1
  }
  return text
}

/** Blocks that some legacy encoding has: printable ASCII, Latin, Greek and Cyrillic, box drawing, kana, Han and Hangul. */
const blocks = [
  [0x61, 0x7a],
  [0x30, 0x39],
  [0x41, 0x5a],
  [0x20, 0x7e],
  [0xa0, 0x17f],
  [0x391, 0x44f],
  [0x2500, 0x256c],
  [0x3041, 0x30f6],
  [0x4e00, 0x4fff],
  [0xac00, 0xacff]
] as const

/** Text of at most `length` bytes, found by asking the encoding about one character after another. */
const textByTrial = (choices: Choices, measure: (text: string) => number, length: number): string => {
  const bytesIn = (text: string): number => {
    try {
      return measure(text)
    } catch (thrown) {
      if (isFailure(thrown)) return Infinity
      throw thrown
    }
  }
  let text = ""
  for (let used = 0, misses = 0; used < length && misses < 40;) {
    const [first, last] = choices.pick(blocks)
    const next = String.fromCharCode(first + choices.draw(last - first))
    // Asking about all of a long text each time would take quadratic time.
    const total = text.length < 256 ? bytesIn(text + next) : used + bytesIn(next)
    if (total > used && total <= length) [text, used, misses] = [text + next, total, 0]
    else misses++
  }
  return text
}

export const payloadOf = (context: Context, { size, encoding, pad, measure }: TextShape): unknown => {
  const { choices } = context
  const sizer = size === "nul" ? undefined : size
  const mayBeShorter = pad !== undefined && sizer !== undefined && freeStore(sizer) === undefined
  const room = (size === undefined ? context.restBytes : undefined) ?? chooseSize(context, sizer)
  if (encoding === undefined) return Uint8Array.from({ length: room }, () => choices.magnitude(255))
  const unit = encoding.startsWith("utf-16") ? 2 : 1
  if (room % unit !== 0) context.reject("UTF-16 text needs an even size")
  const length = mayBeShorter ? choices.magnitude(room / unit) * unit : room
  const text = Object.hasOwn(textFormats, encoding)
    ? unicodeText(choices, encoding, length, size !== "nul" && pad !== 0)
    : textByTrial(choices, measure!, length)
  if (measure!(text) !== length && sizer !== undefined && !mayBeShorter) context.reject("no text of its size was found")
  return text
}
