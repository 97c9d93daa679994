import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { ascii, badBytes, badValues, mistakes, wires } from "../support/check.js"

const { uint, struct, sequence, crc } = Codec
const Team = Codec.enumeration(uint(2), { red: 0, blue: 1 })
const Echo = Codec.extend(struct({ n: uint(4) }), ({ n }) => ({
  rule: Codec.ensure(
    Codec.compute([n], (v) => v > 0),
    "zero"
  ),
  echo: Codec.constant(uint(4), n)
}))

describe("names, constants and padding", () => {
  wires([
    [Team, "blue", "40"],
    [Codec.enumeration(Codec.string(1), { yes: "y" }), "yes", "79"],
    [
      struct({ a: Codec.magic("é"), b: Codec.constant(uint(4), 9), c: Codec.padding(2, { fill: 1 }), d: Codec.bool }),
      { d: true },
      "c3 a9 9e"
    ],
    [Codec.constant(Codec.float(32), 0.1), undefined, "3d cc cc cd"],
    [sequence([uint(1), Codec.align(32), uint(8)]), [1, 2], "80 00 00 00 02"],
    [sequence([uint(1), Codec.align(8, { fill: 1 })]), [0], "7f"],
    [Codec.lengthPrefixed(uint(8), sequence([uint(8), Codec.align(16)])), [7], "02 07 00"],
    [Echo, { n: 3 }, "33"]
  ])
  badBytes([
    [Team, "80", "InvalidValue"],
    [struct({ a: uint(8), magic: Codec.magic("AB") }), "00 41 43", "InvalidValue", ["magic"], 8],
    [Codec.magic("AB"), "41", "UnexpectedEnd"],
    [Codec.magic("AB"), "42", "InvalidValue"],
    [Echo, "34", "InvalidValue", ["echo"], 4],
    [Echo, "00", "InvalidValue", ["rule"], 4],
    [sequence([uint(1), Codec.align(32)]), "00", "UnexpectedEnd", ["#1"], 1]
  ])
  badValues([
    [Team, "green", "InvalidValue"],
    [Team, "toString", "InvalidValue"],
    [Echo, { n: 0 }, "InvalidValue", ["rule"]]
  ])
  mistakes([
    [() => Codec.enumeration(uint(2), { a: 1, b: 1 }), '"a" and "b" are both 1'],
    [() => Codec.enumeration(uint(2), { a: 4 }), "4 does not fit in 2 bits"],
    [() => Codec.constant(uint(2), 4), "does not encode"],
    [() => Codec.magic([256]), "bytes from 0 to 255"]
  ])
})

describe("checksum algorithms", () => {
  const ones = 2n ** 64n - 1n
  // The check values of the CRC RevEng catalogue.
  it.each([
    ["CRC-32", Codec.crc32, 0xcbf43926],
    [
      "CRC-32C",
      crc({ width: 32, polynomial: 0x1edc6f41, init: 0xffffffff, reflectIn: true, xorOut: 0xffffffff }),
      0xe3069283
    ],
    ["CRC-32/BZIP2", crc({ width: 32, polynomial: 0x04c11db7, init: 0xffffffff, xorOut: 0xffffffff }), 0xfc891918],
    ["CRC-24/OPENPGP", crc({ width: 24, polynomial: 0x864cfb, init: 0xb704ce }), 0x21cf02],
    ["CRC-16/UMTS", crc({ width: 16, polynomial: 0x8005 }), 0xfee8],
    ["CRC-16/RIELLO", crc({ width: 16, polynomial: 0x1021, init: 0xb2aa, reflectIn: true }), 0x63d0],
    ["CRC-15/CAN", crc({ width: 15, polynomial: 0x4599 }), 0x059e],
    ["CRC-12/UMTS", crc({ width: 12, polynomial: 0x80f, reflectOut: true }), 0xdaf],
    ["CRC-8/SMBUS", crc({ width: 8, polynomial: 0x07 }), 0xf4],
    ["CRC-5/USB", crc({ width: 5, polynomial: 0x05, init: 0x1f, reflectIn: true, xorOut: 0x1f }), 0x19],
    ["CRC-3/GSM", crc({ width: 3, polynomial: 0x3, xorOut: 0x7 }), 0x4],
    [
      "CRC-64/XZ",
      crc({ width: 64, polynomial: 0x42f0e1eba9ea3693n, init: ones, reflectIn: true, xorOut: ones }),
      0x995dc9bbdf1939fan
    ],
    ["CRC-64/ECMA-182", crc({ width: 64, polynomial: 0x42f0e1eba9ea3693n }), 0x6c40df5f0b497347n],
    ["Adler-32", Codec.adler32, 0x091e01de]
  ])("%s gives its check value", (_, algorithm, check) => expect(algorithm(ascii("123456789"))).toBe(check))

  it("sums a long input as zlib does", async () => {
    const { deflateSync } = await import("node:zlib")
    const data = new Uint8Array(300_000).fill(255)
    const stream = deflateSync(data)
    expect(Codec.adler32(data)).toBe(stream.readUInt32BE(stream.length - 4))
  })
  mistakes([
    [() => crc({ width: 8, polynomial: 0x107 }), "fits in 8 bits"],
    [() => crc({ width: 8, polynomial: 7, refIn: true }), "no option refIn"]
  ])
})
