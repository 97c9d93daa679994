// Faults that the fuzzer has found, each with its right value.
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import { engines, hex } from "../support/check.js"

const {
  array,
  bytes,
  checksummed,
  gamma,
  lazy,
  loop,
  lsbFirst,
  magic,
  peek,
  pointer,
  sized,
  string,
  struct,
  suspend,
  trailer,
  uint
} = Codec
const u8 = uint(8)

describe.each(engines)("found by the fuzzer (%o)", (options) => {
  it("a false trailer that fails in the other bit order does not leave that order behind", () => {
    const End = struct({ mark: magic([10, 1]), high: uint(4), data: lsbFirst(bytes(u8)) })
    const codec = struct({ end: trailer(End, { signature: [10, 1] }), first: uint(4) })
    const input = hex("80 0a01 70 04 0a0100ff")
    const value = { end: { high: 7, data: hex("0a0100ff") }, first: 8 }
    const source = { size: input.length, read: (at, length) => input.slice(at, at + length) }
    expect(Codec.decodeSync(codec, options)(input)).toEqual(value)
    expect(Effect.runSync(decodeSource(codec, options)(source))).toEqual(value)
  })

  it("a peek at the end of summed data sees the sum", () => {
    const algorithm = (data) => data.reduce((sum, byte) => sum + byte, 1)
    const Ahead = struct({ byte: u8, next: peek(u8) })
    const summed = (inner) => checksummed(inner, { sum: u8, algorithm })
    for (const [codec, value] of [
      [summed(Ahead), { byte: 10, next: 11 }],
      [summed(suspend(() => Ahead)), { byte: 10, next: 11 }],
      [summed(array(Ahead)), [{ byte: 10, next: 11 }]]
    ]) {
      expect(Codec.encodeSync(codec, options)(value)).toEqual(hex("0a0b"))
      expect(Codec.decodeSync(codec, options)(hex("0a0b"))).toEqual(value)
    }
  })

  it("the last item of a loop is measured with its offset at its final width", () => {
    const codec = loop({ initial: 0, item: () => pointer(gamma, string(0)), next: () => 0 })
    // The offset 1 is 010. Two of them share a byte, so the second would be taken for padding.
    expect(Codec.encodeSync(codec, options)([""])).toEqual(hex("40"))
    expect(Codec.decodeSync(codec, options)(hex("40"))).toEqual([""])
    expect(() => Codec.encodeSync(codec, options)(["", ""])).toThrow("[1]: the item lies in the rest of the last byte")
  })
})

describe.each(engines)("what injected faults showed to be untested (%o)", (options) => {
  const algorithm = (data) => data.reduce((sum, byte) => sum + byte, 0)

  it("a region with a check but no target is filled to its size", () => {
    const codec = struct({ head: sized(3, struct({ ahead: peek(u8), n: u8 }), { trailing: "ignore" }), last: u8 })
    expect(Codec.encodeSync(codec, options)({ head: { ahead: 7, n: 7 }, last: 9 })).toEqual(hex("07 0000 09"))
  })

  it("a sum that is given is checked against the offsets in its data", () => {
    const codec = Codec.extend(struct({ sum: u8 }), ({ sum }) => ({
      data: checksummed(pointer(u8, u8), { sum, algorithm })
    }))
    expect(Codec.encodeSync(codec, options)({ sum: 2, data: 7 })).toEqual(hex("02 02 07"))
    expect(() => Codec.encodeSync(codec, options)({ sum: 0, data: 7 })).toThrow(Codec.EncodeError)
  })

  it("lazy does not skip summed data as if it had no padding", () => {
    const Summed = checksummed(struct({ a: uint(3), b: bytes(u8) }), { sum: u8, algorithm })
    expect(() => lazy(Summed)).toThrow("lazy")
  })
})
