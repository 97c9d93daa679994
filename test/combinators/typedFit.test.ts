import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeError, engines } from "../support/check.js"

/** An item with no known range, so that each value is checked. */
const always = (value) => Codec.transform(Codec.uint(8), { decode: () => value, encode: () => 0 })

it.each([
  [Int8Array, -128, 127],
  [Uint8Array, 0, 255],
  [Uint8ClampedArray, 0, 255],
  [Int16Array, -32_768, 32_767],
  [Uint16Array, 0, 65_535],
  [Int32Array, -(2 ** 31), 2 ** 31 - 1],
  [Uint32Array, 0, 2 ** 32 - 1]
])("%o holds %d to %d, and nothing else", (type, min, max) => {
  const input = Uint8Array.of(0)
  for (const options of engines)
    for (const value of [min, max])
      expect(Codec.decodeSync(Codec.typedArray(type, always(value), 1), options)(input)).toEqual(type.of(value))
  for (const value of [min - 1, max + 1, 2 ** 32 + 1, 0.5, NaN, Infinity, "1", 1n])
    expect(decodeError(Codec.typedArray(type, always(value), 1), input).tag).toBe("Overflow")
})
