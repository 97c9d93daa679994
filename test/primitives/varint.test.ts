import { describe, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, expectWire, wires } from "../support/check.js"

const { varint, signedVarint, vlq, dotnet7BitInt, compressedUint, compressedInt, zigzag } = Codec
const MAX = Number.MAX_SAFE_INTEGER

describe("wire format", () =>
  wires([
    [varint, 0, "00"],
    [varint, 300, "ac 02"],
    [varint, 2 ** 28 - 1, "ff ff ff 7f"],
    [varint, 2 ** 28, "80 80 80 80 01"],
    [varint, 1387325649589, "b5 e5 b5 98 b0 28"],
    [varint, MAX, "ff ff ff ff ff ff ff 0f"],
    [Codec.varintWith({ strict: true }), 128, "80 01"],
    [Codec.bigVarint, 2n ** 64n - 1n, "ff ff ff ff ff ff ff ff ff 01"],
    [Codec.bigVarintWith({ strict: true }), 0n, "00"],
    // The signed examples of the DWARF standard.
    ...[
      [2, "02"],
      [-2, "7e"],
      [127, "ff 00"],
      [-127, "81 7f"],
      [128, "80 01"],
      [-128, "80 7f"],
      [-129, "ff 7e"]
    ].flatMap(([value, bytes]) => [
      [signedVarint, value, bytes],
      [Codec.bigSignedVarint, BigInt(value), bytes]
    ]),
    [signedVarint, -MAX, "81 80 80 80 80 80 80 70"],
    ...[0, -1, 1, -2].map((value, code) => [zigzag(varint), value, `0${code}`]),
    [zigzag(varint), -(2 ** 52), "ff ff ff ff ff ff ff 0f"],
    [zigzag(Codec.uint(8)), -128, "ff"],
    [zigzag(Codec.bigVarint), -(2n ** 63n), "ff ff ff ff ff ff ff ff ff 01"],
    [vlq, 128, "81 00"],
    [vlq, 0x0fffffff, "ff ff ff 7f"],
    [Codec.bigVlq, 2n ** 63n, "81 80 80 80 80 80 80 80 80 00"],
    [dotnet7BitInt, -1, "ff ff ff ff 0f"],
    [Codec.string(dotnet7BitInt), "hi", "02 68 69"],
    [Codec.bigEndianTrimmed, 0x00123456, "12 34 56"],
    [Codec.bigEndianTrimmed, 0, ""],
    [Codec.bigEndianTrimmedWith({ minBytes: 1 }), 0, "00"],
    [Codec.bigEndianTrimmedWith({ minBytes: 9 }), 258, "00 00 00 00 00 00 00 01 02"],
    [Codec.bigEndianTrimmedBigInt, 2n ** 64n, "01 00 00 00 00 00 00 00 00"],
    [Codec.bigEndianTrimmedBigIntWith({ minBytes: 2 }), 0n, "00 00"],
    [compressedUint, 250, "fa"],
    [compressedUint, 251, "fb fb 00"],
    [compressedUint, 65535, "fb ff ff"],
    [compressedUint, 65536, "fc 00 00 01"],
    [compressedUint, 2 ** 24, "fd 00 00 00 01"],
    [compressedUint, 2 ** 32, "fe 00 00 00 00 01 00 00 00"],
    [compressedInt, -1, "03"],
    [compressedInt, 1, "02"],
    [compressedInt, -MAX, "fe ff ff ff ff ff ff 3f 00"],
    [Codec.bigCompressedUint, 2n ** 64n - 1n, "fe ff ff ff ff ff ff ff ff"],
    [Codec.bigCompressedInt, 1n - 2n ** 63n, "fe ff ff ff ff ff ff ff ff"],
    [Codec.transform(varint, { decode: (n) => n, encode: (n) => n }), 1, "01"]
  ]))

describe("failures", () => {
  badBytes([
    [varint, "80 80 80 80 80 80 80 10", "Overflow"],
    [varint, "80", "UnexpectedEnd"],
    [Codec.varintWith({ strict: true }), "81 00", "InvalidValue"],
    [Codec.varintWith({ strict: true }), "81 80 00 00 00", "InvalidValue"],
    [signedVarint, "80 80 80 80 80 80 80 70", "Overflow"],
    [vlq, "90 80 80 80 80 80 80 00", "Overflow"],
    [dotnet7BitInt, "ff ff ff ff 10", "Overflow"],
    [dotnet7BitInt, "80 80 80 80 80", "Overflow"],
    [Codec.string(dotnet7BitInt), "ff ff ff ff 0f", "InvalidValue"],
    [Codec.bigEndianTrimmed, "20 00 00 00 00 00 00", "Overflow"],
    [compressedUint, "ff", "InvalidValue"],
    [compressedUint, "fe 00 00 00 00 00 00 20 00", "Overflow"],
    [Codec.constant(varint, 2), "81 00", "InvalidValue"],
    [Codec.sequence([Codec.constant(varint, 1), Codec.bool]), "81 00", "UnexpectedEnd", [0], 16]
  ])
  badValues([
    [varint, -1, "OutOfRange"],
    [varint, 2 ** 53, "OutOfRange"],
    [zigzag(varint), 2 ** 52, "OutOfRange"],
    [zigzag(varint), -(2 ** 52) - 1, "OutOfRange"],
    [zigzag(varint), 0.5, "InvalidValue"],
    [zigzag(Codec.uint(8)), 128, "OutOfRange"],
    [dotnet7BitInt, 2 ** 31, "OutOfRange"],
    [Codec.bigVarint, -1n, "OutOfRange"],
    [Codec.bigCompressedInt, -(2n ** 63n), "OutOfRange"]
  ])
})

it("five-byte varints decode alike in the middle of the input, at any bit offset", () => {
  for (const offset of [0, 3]) {
    for (const codec of [Codec.varint, Codec.varintWith({ strict: true })]) {
      const Placed = Codec.sequence([Codec.padding(offset), codec, Codec.padding(64 - offset)])
      for (const [value, bytes] of [
        [2 ** 28, 0x8080808001n],
        [2 ** 35 - 1, 0xffffffff7fn]
      ])
        expectWire(Placed, [value], (bytes << BigInt(64 - offset)).toString(16).padStart(26, "0"))
    }
  }
})
