import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { crc32 } from "node:zlib"
import { badBytes, badValues, engines, expectWire, hex, toHex, wires } from "../support/check.js"

const { array, checksummed, derived, extend, lengthPrefixed, lsbFirst, sequence, struct, uint } = Codec
const [u4, u8, u16, u32] = [uint(4), uint(8), uint(16), uint(32)]

/** Each byte times its place, counted from 1, and the number of bits if there is one. */
const weighted = (bytes, _, bits = 0) => bytes.reduce((sum, byte, k) => sum + byte * (k + 1), bits)
const by = (sum, more = {}) => ({ sum, algorithm: weighted, ...more })
const word = (value) => value.toString(16).padStart(8, "0")

describe("a sum inside its data", () => {
  const inside = (sum, wrap = (codec) => codec) => checksummed((slot) => wrap(struct({ a: u8, slot, b: u8 })), by(sum))
  const ab = { a: 1, b: 100 }
  const Odd = checksummed((slot) => struct({ a: u4, slot, b: uint(2) }), by(u8, { pad: false }))
  const Deep = checksummed((slot) => struct({ head: struct({ a: u8, slot }), b: u8 }), by(u8))
  wires([
    [inside(u16), ab, "01 01 91 64"],
    [inside(u16, lsbFirst), ab, "01 91 01 64"],
    [lsbFirst(inside(uint(16, { endian: "big" }))), ab, "01 01 91 64"],
    [inside(Codec.bigUint(16)), ab, "01 01 91 64"],
    [array(lengthPrefixed(Codec.varint, inside(u16)), 2), [ab, { a: 2, b: 0 }], "04 01 01 91 64 04 02 00 02 00"],
    [Codec.pointer(u8, inside(u16)), ab, "01 01 01 91 64"],
    [sequence([u4, inside(u16)]), [15, ab], "f0 10 19 16 40"],
    // 0x10 + 2 * 3 + 14 bits = 0x24, and 1 + 2 * 0x30 + 14 = 0x6f.
    [Odd, { a: 1, b: 3 }, "12 4c"],
    [lsbFirst(Odd), { a: 1, b: 3 }, "f1 36"]
  ])
  badBytes([
    [struct({ id: u8, body: Deep }), "00 01 00 02", "ChecksumMismatch", ["body", "head", "slot"], 16],
    [lengthPrefixed(u8, inside(u16)), "04 01 01 90 64", "ChecksumMismatch", ["slot"], 16]
  ])
  badValues([
    [Deep, { head: { a: 1 }, b: 100 }, "OutOfRange", ["head", "slot"]],
    [checksummed((slot) => struct({ a: slot, b: slot }), by(u8)), {}, "InvalidValue", ["b"]]
  ])

  it.each([3, 60, 61, 300])("leaves an input with %i bytes of data as it is", (length) => {
    const data = new Uint8Array(length).fill(7)
    const codec = checksummed((slot) => struct({ slot, data: Codec.bytes() }), { sum: u32, algorithm: Codec.crc32 })
    const bytes = Buffer.concat([hex(word(crc32(Buffer.concat([new Uint8Array(4), data])))), data])
    const before = toHex(bytes)
    expectWire(codec, { data }, bytes)
    expect(toHex(bytes)).toBe(before)
  })
})

describe("a sum in an earlier field", () => {
  const after = (field, body = u16) =>
    extend(struct({ sum: field }), ({ sum }) => ({ body: checksummed(body, by(sum)) }))
  wires([
    [after(derived(u8)), { body: 0x0102 }, "05 01 02"],
    [after(derived(Codec.bigUint(16))), { body: 0x0102 }, "00 05 01 02"],
    [after(derived(Codec.varint)), { body: 0x0064 }, "c8 01 00 64"],
    [after(u8), { sum: 5, body: 0x0102 }, "05 01 02"],
    [array(after(derived(u8), u4), 2), [{ body: 1 }, { body: 2 }], "10 10 20 20"],
    [checksummed(after(derived(u8)), by(u8)), { body: 0x0102 }, "05 01 02 0d"]
  ])
  badBytes([[lengthPrefixed(u8, after(u8)), "03 06 01 02", "ChecksumMismatch", ["body"], 16]])
  badValues([
    [after(u8), { sum: 6, body: 0x0102 }, "InvalidValue", ["body"]],
    [after(derived(u8)), { body: 0x00ff }, "OutOfRange", ["sum"]]
  ])
})

describe("a sum after its data", () => {
  const unpadded = (width) => checksummed(uint(width), by(u8, { pad: false }))
  wires([
    [unpadded(16), 0x0102, "01 02 15"],
    [unpadded(12), 0x012, "01 21 10"],
    [lsbFirst(unpadded(12)), 0x201, "01 12 01"],
    [array(unpadded(4), 2), [1, 2], "10 52 06"],
    [
      sequence([u8, checksummed(Codec.string(9), { sum: u32, algorithm: Codec.adler32 })]),
      [1, "Wikipedia"],
      "01 57696b697065646961 11e60398"
    ]
  ])

  it("waits for padding that an earlier offset may change", () => {
    const Aligned = checksummed(sequence([u8, Codec.align(32), u8]), by(u8))
    const codec = sequence([Codec.pointer(Codec.varint, u8), Aligned, Codec.bytes(200)])
    // The offset takes two bytes, so the second number is the third byte of the data.
    expectWire(codec, [9, [1, 2], new Uint8Array(200)], `ce 01  01 00 02 07  ${"00".repeat(200)} 09`)
  })

  it("lets an algorithm run a codec with a sum of its own", () => {
    for (const options of engines) {
      const encodeInner = Codec.encodeSync(checksummed(u16, by(u8)), options)
      const algorithm = (bytes) => encodeInner(0x0101)[2] + bytes[1]
      const encode = Codec.encodeSync(checksummed(u16, { sum: u8, algorithm }), options)
      expect([encode(7), encode(8)].map(toHex)).toEqual(["00 07 0a", "00 08 0b"])
    }
  })
})
