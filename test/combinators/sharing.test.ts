import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { deflateSync, inflateSync } from "node:zlib"
import { engines } from "../support/check.js"

const { array, lazy, lengthPrefixed, pointer, tunnel } = Codec
const [u8, u32] = [Codec.uint(8), Codec.uint(32)]
const shared = (target) => array(pointer(u32, target, { share: true }), u32)
const times = (count, value) => Array.from({ length: count }, () => value)
const held = (value) => ({ get: () => value })
const forced = (value) => (Array.isArray(value) ? value.map(forced) : value.get ? forced(value.get()) : value)
const text = "x".repeat(60)
const tunnels = (content, transform) => array(lengthPrefixed(u32, tunnel(content, transform)), u32)
const asItIs = { decode: (bytes) => bytes, encode: (bytes) => bytes }
const zipped = { decode: (bytes) => inflateSync(bytes), encode: (bytes) => deflateSync(bytes) }

describe("what the encoder shares reads back under the same limits", () => {
  const limits = { maxRereadBytes: 40_000 }
  it.each([
    ["a pointer to lazy", shared(lazy(Codec.string(u8))), times(2000, held(text))],
    ["a pointer to a lazy pointer", shared(lazy(pointer(u32, Codec.cstring()))), times(2000, held(text))],
    ["many lazy values in a target", shared(array(lazy(Codec.string(u8)), 20)), times(800, times(20, held("ab")))],
    ["many tunnels", tunnels(shared(Codec.cstring()), asItIs), times(10, times(10, text.repeat(60)))],
    ["tunnels that compress", tunnels(shared(Codec.cstring()), zipped), times(100, times(10, text.repeat(60)))],
    [
      "tunnels that compress, with nothing shared",
      tunnels(array(pointer(u32, Codec.cstring()), u32), zipped),
      times(100, times(20, text))
    ]
  ])("%s", (_, codec: Codec.Codec<unknown>, value) => {
    const [compiled, interpreted] = engines.map((engine) => Codec.encodeSync(codec, { ...engine, limits })(value))
    expect(Buffer.from(compiled).equals(interpreted)).toBe(true)
    for (const engine of engines)
      expect(forced(Codec.decodeSync(codec, { ...engine, limits })(compiled))).toEqual(forced(value))
  })

  it("shares lazy targets while that fits", () => {
    const bytes = Codec.encodeSync(shared(lazy(Codec.string(u8))), { limits })(times(600, held(text)))
    expect(bytes.length).toBe(4 + 600 * 4 + 61)
  })
})
