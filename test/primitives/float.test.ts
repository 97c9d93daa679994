import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, engines, mistakes, wires } from "../support/check.js"

const { float, quantized } = Codec

describe("float", () => {
  wires([
    [float(16), 65504, "7b ff"],
    [float(16), 65519, "7b ff", 65504],
    [float(16), 2 ** -24, "00 01"],
    [float(16), 2 ** -25, "00 00", 0],
    [float(16), 1 + 2 ** -11, "3c 00", 1],
    [float(16), 1 + 3 * 2 ** -11, "3c 02", 1 + 2 ** -9],
    [float(16), 2 - 2 ** -12, "40 00", 2],
    [float(16), -0, "80 00"],
    [float(16), -Infinity, "fc 00"],
    [float(16), NaN, "7e 00"],
    [float(32), 0.1, "3d cc cc cd", Math.fround(0.1)],
    [float(32), NaN, "7f c0 00 00"],
    [float(64), Math.PI, "40 09 21 fb 54 44 2d 18"],
    [float(64, { endian: "little" }), Math.PI, "18 2d 44 54 fb 21 09 40"],
    [float(64), 0 / 0, "7f f8 00 00 00 00 00 00"],
    [Codec.sequence([Codec.uint(4), float(32)]), [1, -2.5], "1c 02 00 00 00"]
  ])
  it("writes every half back as it was read", () => {
    const Halves = Codec.array(float(16))
    const bytes = Codec.encodeSync(Codec.array(Codec.uint(16)))(
      Array.from({ length: 65536 }, (_, k) => k).filter((k) => (k & 0x7fff) <= 0x7c00)
    )
    expect(Buffer.compare(Codec.encodeSync(Halves)(Codec.decodeSync(Halves)(bytes)), bytes)).toBe(0)
  })
  badValues([
    [float(16), 65520, "OutOfRange"],
    [float(32), -1e39, "OutOfRange"],
    [float(32), "1", "InvalidValue"],
    [float(64), 1n, "InvalidValue"]
  ])
  mistakes([[() => float(24), "16, 32 or 64"]])
})

describe("quantized", () => {
  const level = { min: 10, max: 20, bits: 8 }
  const symmetric = quantized({ min: -1, max: 1, bits: 3, exactZero: true })
  wires([
    [quantized(level), 12, "33"],
    [quantized(level), 10, "00"],
    [quantized(level), 20, "ff"],
    [quantized({ min: 0, max: 3, bits: 2 }), 1.9, "80", 2],
    [quantized({ min: 0, max: 3, bits: 2, rounding: "truncate" }), 1.9, "40", 1],
    [quantized({ ...level, clamp: true }), Infinity, "ff", 20],
    [quantized({ ...level, clamp: true }), -5, "00", 10],
    [quantized({ min: 0, max: 25.5, resolution: 0.1 }), 25.5, "ff"],
    [symmetric, 0, "60"],
    [symmetric, 1, "c0"],
    [Codec.angle(8), 450, "40", 90],
    [Codec.angle(8), 359.9, "00", 0],
    [Codec.angle(2, { unit: "radians" }), -Math.PI, "80", Math.PI]
  ])
  it.each([
    [-512, 512],
    [0.1, 0.7],
    [-0.3, 0.3],
    [1e6, 1e6 + 1],
    [-1e-3, 7]
  ])("gives each code and both ends back from %d to %d", (min, max) => {
    for (const rounding of ["nearest", "truncate"]) {
      for (const exactZero of min === -max ? [false, true] : [false]) {
        const count = 2 ** 13 - Number(exactZero)
        const bytes = Codec.encodeSync(Codec.array(Codec.uint(13), count))(Array.from({ length: count }, (_, k) => k))
        const Values = Codec.array(quantized({ min, max, bits: 13, rounding, exactZero }), count)
        for (const options of engines) {
          const values = Codec.decodeSync(Values, options)(bytes)
          expect([values[0], values.at(-1), values.includes(0) || !exactZero]).toEqual([min, max, true])
          expect(Buffer.compare(Codec.encodeSync(Values, options)(values), bytes)).toBe(0)
        }
      }
    }
  })
  badValues([
    [quantized(level), 20.01, "OutOfRange"],
    [quantized(level), NaN, "OutOfRange"],
    [quantized({ ...level, clamp: true }), NaN, "OutOfRange"],
    [quantized(level), "12", "InvalidValue"],
    [Codec.angle(8), Infinity, "OutOfRange"]
  ])
  badBytes([[symmetric, "e0", "InvalidValue"]])
  mistakes([
    [() => quantized({ min: 1, max: 1, bits: 8 }), "min below max"],
    [() => quantized({ ...level, exactZero: true }), "min to be -max"],
    [() => quantized({ ...level, resolution: 1 }), "either bits or resolution"],
    [() => quantized({ min: 1e15, max: 1e15 + 1, bits: 20 }), "Use fewer bits"]
  ])
})
