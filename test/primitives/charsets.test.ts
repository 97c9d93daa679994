// Every short sequence and every character of every legacy encoding, against Chromium's decoders and encoders.
import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import { charset } from "effect-bitcodec"
import { chromiumPath, launch } from "../support/browser.js"

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, k) => first + k)
const product = (...places) =>
  places.reduce((heads, place) => heads.flatMap((head) => place.map((part) => head.concat(part))), [[]])
const toHex = (bytes) => Buffer.from(bytes).toString("hex")

const any = range(0, 255)
const pairs = () => [...product(any), ...product(range(0x80, 0xff), any)]
const digits = range(0x30, 0x39)
// Four bytes: all of the first plane, and both ends of the others.
const chinese = () => [...pairs(), ...product([...range(0x81, 0x85), 0x90, 0xe3], digits, range(0x81, 0xfe), digits)]
const escapes = ["(B", "(J", "(I", "$@", "$B", "(H", "$A", "&@", "$(D"].map((set) => [0x1b, ...Buffer.from(set)])
const pieces = [...escapes, 0x1b, 0x0a, 0x0e, 0x20, 0x5c, [0x30, 0x21]]

const singleByte = [
  ..."ibm866 koi8-r koi8-u macintosh x-mac-cyrillic windows-874".split(" "),
  ...[2, 3, 4, 5, 6, 7, 8, "8-i", 10, 13, 14, 15].map((part) => `iso-8859-${part}`),
  ...range(1250, 1258).map((page) => `windows-${page}`)
]
const sequencesOf = {
  ...Object.fromEntries(singleByte.map((name) => [name, () => product(any)])),
  shift_jis: pairs,
  "euc-kr": pairs,
  big5: pairs,
  "euc-jp": () => [...pairs(), ...product([0x8f], range(0xa0, 0xff), any)],
  gbk: chinese,
  gb18030: chinese,
  "iso-2022-jp": () => [
    ...product([[], ...escapes], any),
    ...product(escapes.slice(3, 5), range(0x20, 0x7f), range(0x20, 0x7f)),
    ...product(pieces, pieces, pieces)
  ]
}

/** Chromium garbles the four sequences that are two characters each. text.test.ts has Python's answer. */
const garbled = new Set(["8862", "8864", "88a3", "88a5"])

const decodeAll = ([name, list]) =>
  JSON.stringify(
    list.split(" ").map((hex) => {
      const bytes = Uint8Array.from(hex.match(/../g), (byte) => parseInt(byte, 16))
      const text = new TextDecoder(name).decode(bytes)
      return text.includes("\ufffd") && hex !== "8431a437" ? null : text
    })
  )

/** The query of a link is written in the encoding of its page. */
const encodeAll = (json) => {
  const link = document.createElement("a")
  return JSON.stringify(
    JSON.parse(json).map((text) => {
      link.href = `http://localhost/?${text}`
      return unescape(link.search.slice(1))
    })
  )
}

describe.skipIf(chromiumPath === undefined)("charset agrees with Chromium", () => {
  let browser, page
  beforeAll(async () => void (page = await (browser = await launch()).newPage()))
  afterAll(() => browser.close())

  it.each(Object.keys(sequencesOf))("%s", async (name) => {
    const { decode, encode } = charset(name)
    const sequences = sequencesOf[name]()
      .map(toHex)
      .filter((hex) => name !== "big5" || !garbled.has(hex))
    const texts = JSON.parse(await page.evaluate(decodeAll, [name, sequences.join(" ")]))
    const textOf = new Map(sequences.map((hex, k) => [hex, texts[k]]))
    const mayLack = (hex) => name === "big5" && (hex < "a1" || hex >= "fa" || (hex >= "c6a1" && hex < "c9"))
    const isExcused = (hex, { failure }) => mayLack(hex) && failure?.includes("this runtime lacks")
    const misread = sequences.filter((hex, k) => {
      const result = decode(Buffer.from(hex, "hex"))
      return (result.success ?? null) !== texts[k] && !isExcused(hex, result)
    })
    expect(misread.slice(0, 20)).toEqual([])

    const characters = [...new Set(texts)].filter((text) => /^[^\0-\x7f]$/u.test(text ?? ""))
    await page.goto(`data:text/html;charset=${name},`)
    const written = JSON.parse(await page.evaluate(encodeAll, JSON.stringify(characters)))
    let compared = 0
    const miswritten = characters.filter((text, k) => {
      const { success } = encode(text)
      const own = success && toHex(success)
      const theirs = toHex(Buffer.from(written[k], "latin1"))
      const readsBack = (hex) => textOf.get(name === "iso-2022-jp" ? hex.replace(/1b2842$/, "") : hex) === text
      // The web writes fewer characters than it reads, and some that this runtime lacks.
      if (!readsBack(theirs) || isExcused(theirs, decode(Buffer.from(theirs, "hex"))))
        return own !== undefined && !readsBack(own)
      compared++
      return own !== theirs
    })
    expect(miswritten.slice(0, 20)).toEqual([])
    expect(compared).toBeGreaterThan(characters.length / 4)
  })
})
