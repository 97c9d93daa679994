import { describe, expect, it } from "@effect/vitest"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { utf8Ways } from "../../src/primitives/text/utf8.js"
import { badBytes, badValues, encodeError, engines, expectWire, hex, mistakes, wires } from "../support/check.js"

const { charset, cstring, string, uint } = Codec
const u8 = uint(8)
const after = (first, rest) => Codec.extend(Codec.struct({ n: first }), ({ n }) => ({ x: rest(n) }))
const as = (label) => ({ encoding: charset(label) })

describe("padded text", () => {
  const Zeros = string(4, { pad: 0 })
  const Spaces = string(4, { pad: 0x20 })
  const Wide = string(6, { pad: 0, encoding: "utf-16be" })
  const Sized = after(u8, (n) => string(n, { pad: 0x20 }))
  wires([
    [Zeros, "é", "c3a90000"],
    [Spaces, " a", "20612020"],
    [Spaces, "a\0", "61002020"],
    [Spaces, "", "20202020"],
    [string(3, { pad: 0xff }), "a", "61ffff"],
    [string(40, { pad: 0x20 }), "a", `61${"20".repeat(39)}`],
    [Wide, "\u0100a", "0100 0061 0000"],
    [string(6, { pad: 0x20, encoding: "utf-16le" }), "\u2020", "2020 2000 2000"],
    [string(4, { pad: 0, ...as("shift_jis") }), "あ", "82a00000"],
    [Codec.sequence([uint(4), Spaces]), [1, "a"], "1612020200"],
    [Sized, { n: 3, x: "a" }, "03612020"],
    [after(Codec.derived(u8), (n) => string(n, { pad: 0 })), { x: "ab" }, "026162"],
    [
      after(Codec.derived(u8), (n) =>
        string(
          Codec.compute([n], (words) => words * 4),
          { pad: 0 }
        )
      ),
      { x: "abcde" },
      "02 6162636465 000000"
    ],
    [string(u8, { pad: 0 }), "ab", "026162"],
    [string({ pad: 0x20 }), "ab", "6162"]
  ])
  it.each(engines)("drops padding that the encoder would not write", (options) => {
    expect(Codec.decodeSync(string(u8, { pad: 0 }), options)(hex("036100ff"))).toBe("a")
    expect(Codec.decodeSync(string({ pad: 0x20 }), options)(hex("612020"))).toBe("a")
    expect(Codec.decodeSync(Wide, options)(hex("0061 0000 d800"))).toBe("a")
  })
  badValues([
    [Zeros, "abcde", "LengthMismatch"],
    [Zeros, "abcé", "LengthMismatch"],
    [Zeros, "a\0b", "InvalidValue"],
    [Zeros, 1, "InvalidValue"],
    [Spaces, "a ", "InvalidValue"],
    [string(u8, { pad: 0x20 }), "a ", "InvalidValue"],
    [string(4, { pad: 0xa9 }), "é", "InvalidValue"],
    [Sized, { n: 1, x: "ab" }, "LengthMismatch", ["x"]],
    [after(u8, (n) => string(n, { pad: 0, encoding: "utf-16le" })), { n: 3, x: "a" }, "InvalidValue", ["x"]]
  ])
  badBytes([
    [Zeros, "c3000000", "InvalidValue"],
    [Zeros, "6100", "UnexpectedEnd"]
  ])
  mistakes([
    [() => string(4, { pad: " " }), "pad must be an integer, 0 to 255"],
    [() => string(3, { pad: 0, encoding: "utf-16le" }), "an even number of bytes"]
  ])
})

describe("charset", () => {
  // The bytes are from Python's str.encode.
  wires(
    [
      ["macintosh", "café", "6361668e"],
      ["windows-1252", "€Ÿÿ", "809fff"],
      ["ibm437", "Ç░½■", "80b0abfe"],
      ["windows-1251", "Привет", "cff0e8e2e5f2"],
      ["shift_jis", "日本語ｱ≒\x7f\u001a", "93fa967b8ceab181e07f1a"],
      ["euc-jp", "日本ｱ", "c6fccbdc8eb1"],
      ["iso-2022-jp", "a日本\nb語", "611b2442467c4b5c1b28420a621b2442386c1b2842"],
      ["euc-kr", "한글", "c7d1b1db"],
      ["gbk", "汉字", "babad7d6"],
      ["gb18030", "汉ß😀\ufffd", "baba813089389439fc368431a437"],
      ["big5", "漢字十", "ba7ea672a451"],
      ["windows-949", "똠갂힣€®", "8c638141c652a2e6a2e7"],
      ["big5-hkscs", "\u00ca\u0304\u00ea\u030c", "886288a5"]
    ].map(([label, text, bytes]) => [string(as(label)), text, bytes])
  )
  wires([
    [cstring(as("koi8-r")), "да", "c4c100"],
    [cstring(as("utf-16")), "a", "61000000"],
    [string(Codec.varint, as("cp437")), "░".repeat(200), `c801${"b0".repeat(200)}`]
  ])
  it.each(["windows-1252", "ibm437", "macintosh", "ibm866", "koi8-u", "iso-8859-2"])("%s keeps every byte", (label) => {
    const all = Uint8Array.from({ length: 256 }, (_, byte) => byte)
    const text = Codec.decodeSync(string(as(label)))(all)
    expect(text.slice(0, 128)).toBe(String.fromCharCode(...all.subarray(0, 128)))
    expectWire(string(as(label)), text, all)
  })
  badValues([
    [string(as("macintosh")), "a語", "InvalidValue"],
    [string(u8, as("windows-1252")), "\x80", "InvalidValue"],
    [string(as("iso-8859-3")), "\ufffd", "InvalidValue"],
    [string(as("shift_jis")), "é", "InvalidValue"],
    [string(as("gb18030")), "\ud800", "InvalidValue"],
    [string(as("iso-2022-jp")), "\x1b", "InvalidValue"],
    [cstring(as("macintosh")), "a\0", "InvalidValue"]
  ])
  badBytes([
    [string(as("iso-8859-3")), "a5", "InvalidValue"],
    [string(as("shift_jis")), "82", "InvalidValue"]
  ])
  // These are from the indexes of the Encoding Standard.
  it.each([
    ["gbk", "a2e3", "€"],
    ["koi8-u", "aebe", "ўЎ"],
    ["big5", "f9fea3c0", "\uffed\u2400"]
  ])("%s reads %s as the web does", (label, bytes, text) =>
    expect(charset(label).decode(hex(bytes))).toEqual(Result.succeed(text))
  )
  it.runIf(new TextDecoder("big5").decode(hex("8740")) !== "䏰")("says that the runtime lacks a character", () => {
    expect(charset("big5").decode(hex("8740")).failure).toContain(
      "87 40 is among the characters that this runtime lacks"
    )
    expect(charset("big5").encode("䏰").failure).toBe("U+43F0 at index 0 is not in big5, or this runtime lacks it")
  })
  it("names the character that it lacks", () =>
    expect(encodeError(string(as("macintosh")), "a語").message).toBe("U+8A9E at index 1 is not in macintosh"))
  it("converts on its own", () => {
    expect(charset("macintosh").encode("é")).toEqual(Result.succeed(hex("8e")))
    expect(charset("euc-kr").decode(hex("b0"))).toEqual(Result.fail("the text is not valid euc-kr"))
  })
  mistakes([
    [() => charset("klingon"), 'does not know "klingon"'],
    [() => string({ encoding: "macintosh" }), 'use charset("macintosh")'],
    [() => string({ encoding: { decode: String } }), "encode must be a function"]
  ])
})

describe("an encoding of one's own", () => {
  // In GSM 03.38, the byte 0 is "@".
  const letters = "@£$¥èé"
  const gsm = {
    name: "gsm",
    decode: (bytes) =>
      bytes.every((byte) => byte < 6) ? Array.from(bytes, (byte) => letters[byte]).join("") : Result.fail("not GSM"),
    encode: (text) =>
      Uint8Array.from(text, (letter) => Math.max(letters.indexOf(letter), 2 * Number(letter !== "@" && letter !== "£")))
  }
  wires([
    [string(u8, { encoding: gsm }), "@é", "020005"],
    [cstring({ encoding: gsm }), "£", "0100"],
    [string(3, { encoding: gsm, pad: 0xff }), "@", "00ffff"]
  ])
  badBytes([[string({ encoding: gsm }), "09", "InvalidValue"]])
  badValues([
    [string({ encoding: gsm }), "x", "InvalidValue"],
    [cstring({ encoding: gsm }), "@", "InvalidValue"],
    [string(3, { encoding: gsm, pad: 0 }), "@", "InvalidValue"]
  ])
  it("must return text", () =>
    expect(() => Codec.decodeSync(string({ encoding: { ...gsm, decode: () => 1 } }))(hex("00"))).toThrow(
      "must return a string"
    ))
})

describe("UTF-8", () => {
  const varint = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...varint(n >> 7)])
  const texts = [...Array.from({ length: 140 }, (_, k) => k), 700, 4096, 4097, 9000].flatMap((length) =>
    ["a", "é", "aaaa€", "a😀", "\ufeff\ufffd"].map((letters) => [...letters.repeat(length)].slice(0, length).join(""))
  )
  it.each([
    ["a varint", string(Codec.varint), (bytes) => [...varint(bytes.length), ...bytes]],
    ["a zigzag varint", string(Codec.zigzag(Codec.varint)), (bytes) => [...varint(bytes.length * 2), ...bytes]],
    ["16 bits", string(uint(16)), (bytes) => [bytes.length >> 8, bytes.length, ...bytes]],
    ["a zero", cstring(), (bytes) => [...bytes, 0]]
  ])("of every length, with %s", (_, codec, frame) => {
    const bytes = Uint8Array.from(texts.flatMap((text) => frame(Buffer.from(text))))
    for (const options of engines) {
      expect(Buffer.compare(Codec.encodeSync(Codec.array(codec), options)(texts), bytes)).toBe(0)
      expect(Codec.decodeSync(Codec.array(codec), options)(bytes)).toEqual(texts)
    }
  })
  badValues(
    [1, 30, 200, 5000].flatMap((length) => [
      [string(Codec.varint), `${"a".repeat(length)}\ud800`, "InvalidValue"],
      [cstring(), `${"a".repeat(length)}\0`, "InvalidValue"],
      [string(uint(16), { encoding: "ascii" }), `${"a".repeat(length)}é`, "InvalidValue"]
    ])
  )
  it("is decoded by each way as by a strict TextDecoder, or left to it", () => {
    const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
    const orNothing = (body) => Result.getOrUndefined(Result.try(body))
    const edges = [0x00, 0x7f, 0x80, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4]
    const { chosen, ...ways } = utf8Ways().decode
    for (const input of edges.flatMap((a) => edges.flatMap((b) => edges.map((c) => Uint8Array.of(a, b, c, 0x80))))) {
      const wanted = orNothing(() => strict.decode(input.subarray(0, 3)))
      expect(orNothing(() => chosen(input, 0, 3))).toBe(wanted)
      for (const way of Object.values(ways))
        if ((orNothing(() => way(input, 0, 3)) ?? wanted) !== wanted) expect.fail(`${input}`)
    }
  })
})
