// Whatever steers the layout asks a node what a value will read back as. Here each answer is held against the decoder's.
import { expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { readBack } from "../../src/internal/tree/readBack.js"

const { angle, enumeration, float, quantized, scaled, sentinel, uint, zigzag } = Codec
const Even = scaled(uint(8), { factor: 2 })
const Halves = quantized({ min: 0, max: 1.5, bits: 2 })

it.each([
  [float(16), 1e-9, 0],
  [float(16), -1e-9, -0],
  [float(16), 2049, 2048],
  [float(32), 16_777_217, 16_777_216],
  [Halves, 0.8, 1],
  [quantized({ min: 0, max: 1.5, bits: 2, rounding: "truncate" }), 0.8, 0.5],
  [quantized({ min: 0, max: 1.5, bits: 2, clamp: true }), 7, 1.5],
  [quantized({ min: -1, max: 1, bits: 2, exactZero: true }), 0.2, 0],
  [angle(2), -100, 270],
  [angle(8), 359.9, 0],
  [scaled(uint(10), { factor: 0.1 }), 0.04, 0],
  [scaled(float(16), { factor: 2 }), 4098, 4096],
  [scaled(Halves, { offset: 10 }), 10.8, 11],
  [zigzag(Even), -1, 1],
  [sentinel(Halves, 1.5), Option.some(0.8), Option.some(1)],
  [enumeration(Halves, { one: 1, nearlyOne: 0.9 }), "nearlyOne", "one"],
  [enumeration(Halves, { none: 0 }, { open: true }), 0.8, 1],
  [Codec.bytes(1), Buffer.of(7), Uint8Array.of(7)]
])("%s reads %o back as %o", (codec, value, seen) => {
  expect(Codec.decodeSync(codec)(Codec.encodeSync(codec)(value))).toStrictEqual(seen)
  expect(readBack(codec, value)).toStrictEqual(seen)
})

it("a prefix code reads an object back as the one in its table", () => {
  const pair = { run: 0, level: 1 }
  const Pairs = Codec.vlc([
    [null, "0"],
    [pair, "1"]
  ])
  expect(readBack(Pairs, { ...pair })).toBe(pair)
})

it("exact fields cost nothing to steer by", () => {
  const exact = [uint(8), float(64), zigzag(Codec.varint), Codec.string(4, { pad: 0 }), Codec.vlc([[1, "0"]])]
  for (const codec of [...exact, sentinel(uint(8), 0), enumeration(uint(8), { a: 1 }, { open: true })])
    expect(codec.lossy, `${codec}`).toBe(false)
})
