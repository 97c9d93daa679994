import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, decodeError, hex, mistakes, wires } from "../support/check.js"

const {
  array,
  bytes,
  checksummed,
  cstring,
  derived,
  extend,
  lengthPrefixed,
  pointer,
  sequence,
  sized,
  string,
  struct,
  uint,
  varint
} = Codec
const u8 = uint(8)

describe("regions", () => {
  const Line = struct({ text: Codec.upTo({ lookahead: 1, isMarker: (next) => next === 10 }, string()), rest: bytes() })
  wires([
    [lengthPrefixed(u8, uint(4)), 10, "01 a0"],
    [lengthPrefixed(u8, string(), { adjust: 1 }), "a", "02 61"],
    [lengthPrefixed(varint, lengthPrefixed(varint, bytes())), new Uint8Array(127), `80 01 7f${"00".repeat(127)}`],
    [sequence([uint(4), lengthPrefixed(u8, Codec.lsbFirst(uint(16)))]), [15, 0x1234], "f0 23 41 20"],
    [sized(2, array(u8)), [1, 2], "01 02"],
    [sequence([uint(1), Codec.lsbFirst(uint(1)), uint(1)]), [1, 1, 1], "80 01 80"],
    [Codec.lsbFirst(sequence([uint(1), Codec.lsbFirst(uint(1)), Codec.msbFirst(uint(1))])), [1, 1, 1], "03 80"],
    [Line, { text: "a", rest: hex("0a62") }, "61 0a 62"],
    [Line, { text: "a", rest: hex("") }, "61"]
  ])
  badBytes([
    [struct({ r: lengthPrefixed(u8, u8) }), "02 01 02", "TrailingData", ["r"], 16],
    [lengthPrefixed(u8, struct({ n: uint(16) })), "01 01 02", "UnexpectedEnd", ["n"], 8],
    [sequence([uint(4), lengthPrefixed(u8, struct({ a: u8, b: u8 }))]), "00 10 00", "UnexpectedEnd", [1, "b"], 20],
    [lengthPrefixed(u8, bytes(), { adjust: 2 }), "01", "InvalidValue"]
  ])
  badValues([
    [sized(2, bytes()), hex("01"), "LengthMismatch"],
    [struct({ r: lengthPrefixed(u8, bytes()) }), { r: new Uint8Array(256) }, "OutOfRange", ["r"]],
    [struct({ a: Codec.optional(bytes(), Codec.bool), b: u8 }), { a: Option.some(hex("01")), b: 1 }, "InvalidValue"],
    [Line, { text: "a\nb", rest: hex("") }, "InvalidValue", ["text"]],
    [Line, { text: "a", rest: hex("62") }, "InvalidValue", ["text"]]
  ])
})

describe("checksummed", () => {
  const sum = { sum: uint(32), algorithm: Codec.crc32, name: "crc" }
  const xor = { sum: u8, algorithm: (data) => data.reduce((a, b) => a ^ b, 0) }
  const digits = "31 32 33 34 35 36 37 38 39"
  const Inside = checksummed((slot) => struct({ a: u8, slot, rest: bytes() }), xor)
  wires([
    [checksummed(string(9), sum), "123456789", `${digits} cb f4 39 26`],
    [checksummed(string(), sum), "123456789", `${digits} cb f4 39 26`],
    [Codec.lsbFirst(checksummed(string(9), sum)), "123456789", `${digits} 26 39 f4 cb`],
    [sequence([uint(4), checksummed(uint(12), xor)]), [15, 0x123], "f1 23 02 20"],
    [checksummed(u8, { sum: u8, algorithm: (_, value) => value * 2 }), 3, "03 06"],
    [Inside, { a: 1, rest: hex("06") }, "01 07 06"],
    [checksummed(pointer(u8, u8), xor), 9, "02 02 09"]
  ])
  badBytes([[Inside, "01 08 06", "ChecksumMismatch", ["slot"], 8]])
  it("names the sum, its place and both values", () =>
    expect(decodeError(struct({ chunks: array(checksummed(string(9), sum)) }), `${digits} 00 00 1c 2d`).message).toBe(
      "chunks[0].crc at byte 9, bit 0: stored 0x1c2d, computed 0xcbf43926"
    ))
  mistakes([
    [() => checksummed(() => struct({}), xor), "must put the sum"],
    [() => checksummed(bytes(), { ...xor, sum: varint }), "fixed width"]
  ])
})

describe("pointer", () => {
  const Entry = extend(struct({ at: derived(u8), size: derived(u8) }), ({ at, size }) => ({
    data: pointer(at, bytes(size))
  }))
  const Placed = array(
    extend(struct({ at: u8 }), ({ at }) => ({ n: pointer(at, u8) })),
    2
  )
  const List = struct({
    n: u8,
    next: Codec.optional(
      pointer(
        uint(7),
        Codec.suspend(() => List)
      ),
      Codec.bool
    )
  })
  wires([
    [array(pointer(u8, cstring()), 2), ["a", "b"], "02 04 61 00 62 00"],
    [Entry, { data: hex("0708") }, "02 02 07 08"],
    [
      Placed,
      [
        { at: 4, n: 7 },
        { at: 2, n: 8 }
      ],
      "04 02 08 00 07"
    ],
    [
      Placed,
      [
        { at: 2, n: 7 },
        { at: 2, n: 7 }
      ],
      "02 02 07"
    ],
    [struct({ a: u8, again: pointer(0, u8) }), { a: 5, again: 5 }, "05"],
    [sequence([pointer(varint, u8), bytes(127)]), [7, new Uint8Array(127)], `81 01${"00".repeat(127)}07`],
    [sequence([u8, lengthPrefixed(u8, pointer(u8, u8))]), [9, 7], "09 02 01 07"],
    [sequence([pointer(uint(4), u8), Codec.bool]), [7, true], "18 07"],
    [pointer(u8, string()), "ab", "01 61 62"],
    [List, { n: 1, next: Option.some({ n: 2, next: Option.none() }) }, "01 82 02 00"]
  ])
  badBytes([
    [struct({ p: pointer(u8, u8) }), "05 00", "UnexpectedEnd", ["p"], 0],
    [struct({ p: pointer(u8, uint(16)) }), "01 00", "UnexpectedEnd", ["p"], 8],
    [pointer(u8, u8), "01 07 08", "TrailingData", [], 16]
  ])
  badValues([
    [
      Placed,
      [
        { at: 2, n: 7 },
        { at: 2, n: 8 }
      ],
      "InvalidValue",
      [1, "n"]
    ],
    [struct({ p: pointer(u8, u8), pad: Codec.padding(2400) }), { p: 1 }, "OutOfRange", ["p"]],
    [struct({ p: pointer(u8, u8), rest: bytes() }), { p: 1, rest: hex("") }, "InvalidValue"],
    [sequence([pointer(u8, string()), pointer(u8, u8)]), ["a", 1], "InvalidValue"],
    [
      extend(struct({ at: varint }), ({ at }) => ({ n: pointer(at, u8) })),
      { at: 2 ** 40, n: 1 },
      "LimitExceeded",
      ["n"]
    ]
  ])
})

describe("tunnel and peek", () => {
  const reverse = { decode: (data) => data.toReversed(), encode: (data) => Result.succeed(data.toReversed()) }
  const Reversed = struct({ a: u8, t: Codec.tunnel(struct({ x: u8, y: u8 }), reverse) })
  const Ahead = struct({ next: Codec.peek(u8), n: u8 })
  wires([
    [Reversed, { a: 1, t: { x: 2, y: 3 } }, "01 03 02"],
    [Ahead, { next: 7, n: 7 }, "07"]
  ])
  badBytes([
    [Reversed, "01 03", "UnexpectedEnd", ["t", "y"], 8],
    [Reversed, "01 03 02 01", "TrailingData", ["t"], 8],
    [Codec.tunnel(u8, { ...reverse, decode: () => Result.fail("damaged") }), "01", "InvalidValue"]
  ])
  badValues([
    [Ahead, { next: 6, n: 7 }, "InvalidValue", ["next"]],
    [Codec.peek(u8), 1, "InvalidValue"],
    [struct({ p: pointer(u8, Ahead) }), { p: { next: 6, n: 7 } }, "InvalidValue", ["p", "next"]]
  ])
})
