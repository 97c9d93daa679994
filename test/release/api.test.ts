// The public API and the wire formats are promises. A change that makes this file fail breaks users' programs or data.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as C from "effect-bitcodec"
import { expectWire, hex } from "../support/check.js"

const u8 = C.uint(8)
const after = (first, rest) => C.extend(C.struct({ n: first }), ({ n }) => ({ x: rest(n) }))
const summed = (algorithm) => C.checksummed(C.string(9), { sum: C.uint(32), algorithm })
const digits = "313233343536373839"
const reverse = (bytes) => bytes.toReversed()

/** For each export that shapes bytes: a codec, a value and its bytes, worked out from the format. */
const golden = {
  uint: [C.uint(12), 0xabc, "abc0"],
  int: [C.int(12), -2, "ffe0"],
  bigUint: [C.bigUint(12), 0xabcn, "abc0"],
  bigInt: [C.bigInt(12), -2n, "ffe0"],
  ranged: [C.ranged(10, 17), 15, "a0"],
  signMagnitude: [C.signMagnitude(3), -3, "b0"],
  bool: [C.bool, true, "80"],
  float: [C.float(32), 1, "3f800000"],
  quantized: [C.quantized({ min: 10, max: 20, bits: 8 }), 12, "33"],
  angle: [C.angle(8), 90, "40"],
  varint: [C.varint, 300, "ac02"],
  varintWith: [C.varintWith({ strict: true }), 300, "ac02"],
  bigVarint: [C.bigVarint, 300n, "ac02"],
  bigVarintWith: [C.bigVarintWith({ strict: true }), 300n, "ac02"],
  signedVarint: [C.signedVarint, -129, "ff7e"],
  bigSignedVarint: [C.bigSignedVarint, -129n, "ff7e"],
  zigzag: [C.zigzag(u8), -2, "03"],
  vlq: [C.vlq, 128, "8100"],
  bigVlq: [C.bigVlq, 128n, "8100"],
  dotnet7BitInt: [C.dotnet7BitInt, -1, "ffffffff0f"],
  compressedUint: [C.compressedUint, 251, "fbfb00"],
  bigCompressedUint: [C.bigCompressedUint, 251n, "fbfb00"],
  compressedInt: [C.compressedInt, -1, "03"],
  bigCompressedInt: [C.bigCompressedInt, -1n, "03"],
  bigEndianTrimmed: [C.bigEndianTrimmed, 0x123, "0123"],
  bigEndianTrimmedWith: [C.bigEndianTrimmedWith({ minBytes: 2 }), 1, "0001"],
  bigEndianTrimmedBigInt: [C.bigEndianTrimmedBigInt, 0x123n, "0123"],
  bigEndianTrimmedBigIntWith: [C.bigEndianTrimmedBigIntWith({ minBytes: 2 }), 1n, "0001"],
  unary: [C.unary, 2, "20"],
  gamma: [C.gamma, 4, "28"],
  shiftedGamma: [C.shiftedGamma, 3, "30"],
  delta: [C.delta, 2, "50"],
  nibble: [C.nibble, 9, "19"],
  zeta: [C.zeta(3), 2, "b0"],
  golomb: [C.golomb(5), 8, "70"],
  skewedGolomb: [C.skewedGolomb(5), 6, "48"],
  minimalBinary: [C.minimalBinary(5), 4, "e0"],
  rice: [C.rice(1), 3, "60"],
  expGolomb: [C.expGolomb(1), 3, "50"],
  signedExpGolomb: [C.signedExpGolomb, -2, "28"],
  vlc: [
    C.vlc([
      ["a", "0"],
      ["b", "101"]
    ]),
    "b",
    "a0"
  ],
  canonicalTable: [
    C.array(
      C.vlc(
        C.canonicalTable([
          ["c", 2],
          ["b", 1],
          ["a", 2]
        ])
      ),
      3
    ),
    ["a", "b", "c"],
    "d0"
  ],
  // Of equal counts, the earlier values get the shorter codes.
  huffmanTable: [
    C.array(
      C.vlc(
        C.huffmanTable([
          ["a", 1],
          ["b", 1],
          ["c", 1]
        ])
      ),
      3
    ),
    ["c", "b", "a"],
    "e0"
  ],
  bytes: [C.bytes(u8), hex("07"), "0107"],
  string: [C.string(u8), "é", "02c3a9"],
  cstring: [C.cstring(), "a", "6100"],
  enumeration: [C.enumeration(u8, { a: 7 }), "a", "07"],
  charset: [C.string(4, { encoding: C.charset("macintosh"), pad: 0x20 }), "é", "8e202020"],
  scaled: [C.scaled(u8, { factor: 0.1, offset: 1 }), 1.3, "03"],
  sentinel: [C.sentinel(u8, 255), Option.none(), "ff"],
  magic: [C.magic("a"), undefined, "61"],
  constant: [C.constant(u8, 7), undefined, "07"],
  ensure: [after(C.bool, (n) => C.ensure(n, "")), { n: true }, "80"],
  padding: [C.padding(9), undefined, "0000"],
  align: [C.sequence([C.bool, C.align(16), u8]), [true, 7], "800007"],
  struct: [C.struct({ b: u8, a: u8 }), { b: 1, a: 2 }, "0102"],
  sequence: [C.sequence([C.bool, u8]), [true, 1], "8080"],
  array: [C.array(C.uint(4), u8), [1], "0110"],
  typedArray: [C.typedArray(Uint16Array, C.uint(16)), Uint16Array.of(1), "0001"],
  arrayUntil: [C.arrayUntil(u8, Boolean), [0, 1], "0001"],
  terminated: [C.terminated(u8, 9), [1], "0109"],
  loop: [C.loop({ initial: 4, item: C.uint, next: (width) => width * 2, done: (width) => width > 8 }), [1, 2], "1020"],
  lengthPrefixed: [C.lengthPrefixed(u8, C.bool, { adjust: 1 }), true, "0280"],
  sized: [C.sized(1, C.bool), true, "80"],
  upTo: [C.sequence([C.upTo({ lookahead: 1, isMarker: (next) => next === 0 }, C.string()), u8]), ["a", 0], "6100"],
  extend: [after(u8, C.string), { n: 1, x: "a" }, "0161"],
  derived: [after(C.derived(u8), C.string), { x: "a" }, "0161"],
  compute: [after(u8, (n) => C.string(C.compute([n], (k) => k - 1))), { n: 2, x: "a" }, "0261"],
  optional: [C.optional(C.uint(7), C.bool), Option.some(1), "81"],
  when: [after(C.bool, (n) => C.when(n, u8, 5)), { n: false, x: 5 }, "00"],
  union: [C.union(u8, { A: [7, C.struct({ n: u8 })] }), { _tag: "A", n: 1 }, "0701"],
  transform: [C.transform(u8, { decode: String, encode: Number }), "7", "07"],
  transformOrFail: [C.transformOrFail(u8, { decode: Result.succeed, encode: Result.succeed }), 7, "07"],
  refine: [C.refine(u8, Boolean, ""), 7, "07"],
  annotate: [C.annotate(u8, {}), 7, "07"],
  withDefault: [C.struct({ n: C.withDefault(u8, 9) }), {}, "09", { n: 9 }],
  oneOf: [C.oneOf([C.refine(u8, (n) => n < 128, ""), C.string(1), C.uint(16)]), 0x8000, "8000"],
  withContext: [C.withContext(C.uint)(4), 7, "70"],
  suspend: [C.suspend(() => u8), 7, "07"],
  dynamic: [after(u8, (n) => C.dynamic(n, C.uint)), { n: 4, x: 7 }, "0470"],
  checksummed: [C.checksummed(C.bool, { sum: u8, algorithm: (bytes) => bytes[0] + 1 }), true, "8081"],
  crc32: [summed(C.crc32), "123456789", `${digits}cbf43926`],
  adler32: [summed(C.adler32), "123456789", `${digits}091e01de`],
  crc: [summed(C.crc({ width: 16, polynomial: 0x1021 })), "123456789", `${digits}000031c3`],
  pointer: [C.array(C.pointer(u8, u8), 2), [7, 8], "02030708"],
  position: [C.extend(C.struct({ n: u8, at: C.position }), ({ at }) => ({ x: C.constant(u8, at) })), { n: 7 }, "0701"],
  trailer: [C.sequence([C.trailer(u8), u8]), [7, 8], "0807"],
  keepUnclaimed: [C.keepUnclaimed(u8), { value: 7, unclaimed: [{ offset: 1, bytes: hex("ee") }] }, "07ee"],
  lazy: [C.transform(C.lazy(u8), { decode: (n) => n.get(), encode: (n) => ({ get: () => n }) }), 7, "07"],
  tunnel: [C.tunnel(C.uint(16), { decode: reverse, encode: reverse }), 1, "0100"],
  only: [C.only([C.magic([9]), u8]), 7, "0907"],
  computed: [after(u8, C.computed), { n: 7, x: 7 }, "07"],
  keepWidth: [C.keepWidth(C.varint, (n) => ({ n })), { width: 2, n: 7 }, "8700"],
  record: [C.record(C.string(1), u8, u8), { a: 7 }, "016107"],
  peek: [C.sequence([C.peek(C.bool), u8]), [true, 128], "80"],
  lsbFirst: [C.lsbFirst(C.uint(12)), 0xabc, "bc0a"],
  msbFirst: [C.lsbFirst(C.msbFirst(C.uint(12))), 0xabc, "abc0"],
  make: [C.make({ read: (reader) => reader.readBits(3), write: (writer, n) => writer.writeBits(n, 3) }), 5, "a0"]
}

describe("golden bytes", () => {
  for (const [name, row] of Object.entries(golden)) it(name, () => expectWire(...row))
})

const words = (text) => text.split(" ")

it.each(
  Object.entries({
    "": [
      ...Object.keys(golden),
      ...words(
        "BitReader BitWriter DecodeError EncodeError isCodec decodeSync decodeResult decodeEffect encodeSync encodeResult encodeEffect encodeInto read write bitLength sizeBounds"
      )
    ],
    "/stream": words(
      "decode encode decodeChannel encodeChannel decodeWithHeader encodeWithHeader duplex parser decodeTransform encodeTransform toReader inbox items"
    ),
    "/source": words("decodeSource load fromFile SourceError payload encodeSource toStream"),
    "/schema": words("toSchema withSchema"),
    "/arbitrary": words("arbitrary"),
    "/inspect": words("inspect toText toHtml describe"),
    "/ksy": words("generate KsyError"),
    "/vlcdef": words("parse toCodec generate VlcdefError")
  })
)("effect-bitcodec%s has these exports and no others", async (entry, names) =>
  expect(Object.keys(await import(`effect-bitcodec${entry}`)).toSorted()).toEqual(names.toSorted())
)

it("modules that were generated from a .ksy file find what they import", async () =>
  expect(Object.keys(await import("effect-bitcodec/ksy/runtime"))).toEqual(
    expect.arrayContaining(
      words(
        "at compare contents defineProcess div encodeOver extreme fit inBitOrder inByteOrder instance lazyValue membersFor mod nameOf need numberOf process ref repeat scopeOf shift struct structWith substream switchOn tagged text toInteger unknownEncoding using valid value withParent"
      )
    )
  ))

it("the cursors have these members", () => {
  const members = (type) => Object.getOwnPropertyNames(type.prototype)
  expect(members(C.BitReader)).toEqual(
    expect.arrayContaining(words("bitOrder position remaining readBits readBit peekBits readBytes seek align fail"))
  )
  expect(members(C.BitWriter)).toEqual(
    expect.arrayContaining(
      words(
        "bitOrder position length writeBits writeBit writeBytes append reserve seek align flush end reset toBytes toBitString toHexString fail"
      )
    )
  )
})
