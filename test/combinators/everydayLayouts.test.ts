// Layouts that most specifications have. Each must take a line or two, with no `make`.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, encodeError, engines, expectWire, hex, wires } from "../support/check.js"

const { array, bytes, charset, compute, derived, enumeration, extend, lengthPrefixed, oneOf, optional } = Codec
const { refine, scaled, sentinel, string, struct, uint, withDefault } = Codec
const [u8, u16] = [uint(8), uint(16)]

describe("text in 4 bytes, padded with zeros", () => {
  const Name = string(4, { pad: 0 })
  wires([
    [Name, "hi", "68690000"],
    [Name, "abcd", "61626364"],
    [Name, "", "00000000"]
  ])
  it.each(engines)("ignores what follows the zero", (options) =>
    expect(Codec.decodeSync(Name, options)(hex("686900ff"))).toBe("hi")
  )
})

describe("Mac Roman text after its length", () =>
  wires([[string(u8, { encoding: charset("macintosh") }), "café", "04 6361668e"]]))

describe("a byte with names for some values", () => {
  const Kind = enumeration(u8, { ping: 1 }, { open: true })
  wires([
    [Kind, 9, "09"],
    [Kind, "ping", "01"]
  ])
})

describe("a record whose later fields old writers lack", () => {
  const Record = lengthPrefixed(u8, struct({ a: u8, b: optional(u16) }))
  const [old, recent] = [Option.none(), Option.some(258)].map((b) => ({ a: 5, b }))
  wires([
    [Record, old, "01 05"],
    [Record, recent, "03 05 0102"]
  ])
  badBytes([[Record, "02 05 01", "UnexpectedEnd", ["b"], 16]])
  it("30,000 of them stay within the default limits", () =>
    expectWire(
      array(Record),
      Array.from({ length: 30_000 }, (_, k) => (k % 2 ? recent : old)),
      "0105 03050102".repeat(15_000)
    ))
})

describe("the words xyz, xy and x", () => {
  const Word = oneOf(
    ["xyz", "xy", "x"].map((word) => refine(string(word.length), (text) => text === word, `not ${word}`))
  )
  wires([[array(Word), ["xyz", "xy", "x"], "78797a 7879 78"]])
  badValues([[Word, "y", "InvalidValue"]])
})

describe("a body, then a 16-bit footer", () => {
  const Framed = struct({ body: bytes(), footer: u16 })
  wires([
    [Framed, { body: hex("aabbcc"), footer: 258 }, "aabbcc 0102"],
    [Framed, { body: hex(""), footer: 258 }, "0102"]
  ])
  badBytes([[Framed, "01", "UnexpectedEnd", ["footer"], 0]])
})

describe("a nested header with a kind and a derived length, then a name", () => {
  const Named = extend(struct({ header: struct({ kind: u8, length: derived(u8) }) }), ({ header }) => ({
    name: string(header.fields.length)
  }))
  wires([[Named, { header: { kind: 1 }, name: "hi" }, "01 02 6869"]])
})

describe("a page size, a byte, padding to the page, a byte", () => {
  const Paged = extend(struct({ size: u8, a: u8 }), ({ size }) => ({
    gap: Codec.align(compute([size], (n) => n * 8)),
    b: u8
  }))
  wires([[Paged, { size: 4, a: 1, b: 7 }, "04 01 0000 07"]])
  badBytes([[Paged, "00 01 07", "InvalidValue", ["gap"], 16]])
  badValues([[Paged, { size: 0, a: 1, b: 7 }, "InvalidValue", ["gap"]]])
})

describe("a second byte that defaults to 9", () =>
  wires([[struct({ a: u8, b: withDefault(u8, 9) }), { a: 5 }, "05 09", { a: 5, b: 9 }]]))

describe("a speed in tenths of a knot, where 1023 is not available", () => {
  const Speed = sentinel(scaled(uint(10), { factor: 0.1 }), 102.3)
  wires([
    [Speed, Option.some(6.1), "0f40"],
    [Speed, Option.none(), "ffc0"]
  ])
  it("speaks of 200, not 2000", () =>
    expect(encodeError(Speed, Option.some(200)).message).toBe("200 is outside 0 to 102.3"))
})
