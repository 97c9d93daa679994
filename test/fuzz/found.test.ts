// Faults that the fuzzer has found, each with its right value.
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import { engines, hex } from "../support/check.js"

const { array, bytes, checksummed, lsbFirst, magic, peek, struct, suspend, trailer, uint } = Codec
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
})
