import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, encodeError, expectWire, mistakes, wires } from "../support/check.js"

const { bool, uint, int, sequence, lsbFirst } = Codec
const little = { endian: "little" }
const mixed = sequence([bool, bool, bool, uint(10), uint(6), uint(12), uint(17), uint(14)])
const mixedValue = [true, false, true, 555, 62, 1792, 57892, 7658]
const trailingSign = Codec.signMagnitude(10, { sign: "last", negative: 0 })

describe("wire format", () => {
  wires([
    [mixed, mixedValue, "b1 5f ce 00 e2 24 77 a8"],
    [lsbFirst(mixed), mixedValue, "5d d1 07 38 12 71 ea 1d"],
    [uint(32), 3221225474, "c0 00 00 02"],
    [sequence([uint(4), uint(32), uint(4)]), [8, 2001770769, 0], "87 75 09 91 10"],
    [lsbFirst(sequence([uint(20), uint(12)])), [0xabc, 0xdef], "bc 0a f0 de"],
    [sequence([bool, Codec.padding(5), int(10)]), [true, -2], "83 fe"],
    [uint(53), 2 ** 53 - 1, "ff ff ff ff ff ff f8"],
    [uint(48, little), 0x010203040506, "06 05 04 03 02 01"],
    [lsbFirst(uint(40, { endian: "big" })), 0x0102030405, "01 02 03 04 05"],
    [sequence([uint(4), uint(16, little)]), [15, 0x1234], "f3 41 20"],
    [uint(0), 0, ""],
    [uint(8), -0, "00", 0],
    [int(53), -(2 ** 52), "80 00 00 00 00 00 00"],
    [int(32, little), -2, "fe ff ff ff"],
    [int(1), -1, "80"],
    [int(0), 0, ""],
    [Codec.bigUint(64, little), 0x0102030405060708n, "08 07 06 05 04 03 02 01"],
    [Codec.bigUint(68), 2n ** 67n + 1n, "80 00 00 00 00 00 00 00 10"],
    [Codec.bigInt(12), -2n, "ff e0"],
    [Codec.ranged(0, 555), 555, "8a c0"],
    [Codec.ranged(-3, 4), -1, "40"],
    [Codec.ranged(7, 7), 7, ""],
    [trailingSign, 5, "01 60"],
    [trailingSign, -5, "01 40"],
    [Codec.signMagnitude(7), -5, "85"],
    [lsbFirst(Codec.signMagnitude(7)), -5, "0b"]
  ])

  it("packs 100 values of 7 bits into 88 bytes", () =>
    expectWire(Codec.array(uint(7), 100), Array(100).fill(127), `${"ff".repeat(87)}f0`))
  it("reads a negative zero as zero", () =>
    expect(Codec.decodeSync(Codec.signMagnitude(7))(Uint8Array.of(0x80))).toBe(0))
})

describe("failures", () => {
  badValues([
    ...[256, -1].map((value) => [uint(8), value, "OutOfRange"]),
    ...[1.5, NaN, Infinity, "3", 3n, undefined, null].map((value) => [uint(8), value, "InvalidValue"]),
    [uint(32), 2 ** 32, "OutOfRange"],
    [uint(31), 2 ** 31, "OutOfRange"],
    [uint(53), 2 ** 53, "OutOfRange"],
    [uint(40), 0.5, "InvalidValue"],
    [int(8), 128, "OutOfRange"],
    [int(8), -129, "OutOfRange"],
    [int(32), 2 ** 31, "OutOfRange"],
    [Codec.bigUint(64), 2n ** 64n, "OutOfRange"],
    [Codec.bigInt(64), -(2n ** 63n) - 1n, "OutOfRange"],
    [Codec.bigUint(64), 1, "InvalidValue"],
    [trailingSign, 1024, "OutOfRange"],
    [trailingSign, -1024, "OutOfRange"],
    [bool, 1, "InvalidValue"]
  ])
  badBytes([
    [Codec.ranged(0, 555), "8b 00", "InvalidValue"],
    [Codec.bigUint(72), "00 00", "UnexpectedEnd"],
    [
      Codec.extend(Codec.struct({ width: uint(8) }), ({ width }) => ({ n: uint(width) })),
      "36 00",
      "InvalidValue",
      ["n"],
      8
    ]
  ])
  it("names the place, the fact and the rule", () => {
    const Team = Codec.struct({ players: Codec.array(Codec.struct({ health: uint(7) }), 4) })
    const players = [1, 2, 3, 130].map((health) => ({ health }))
    expect(encodeError(Team, { players }).message).toBe("players[3].health: 130 does not fit in 7 bits (0 to 127)")
  })
  mistakes([
    [() => uint(54), "Use bigUint(54)"],
    [() => int(-1), "must be an integer, 0 to 53"],
    [() => uint(12, little), "endian orders whole bytes"],
    [() => uint(16, { endian: "le" }), 'endian must be one of "big", "little"'],
    [() => Codec.ranged(2, 1), "max must be an integer, 2 or more"]
  ])
})
