import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import {
  badBytes,
  badValues,
  decodeError,
  encodeError,
  expectWire,
  mistakes,
  packBits,
  wires
} from "../support/check.js"

const { array, arrayUntil, terminated, typedArray, uint, struct, sequence } = Codec
const u8 = uint(8)

describe("array of a bigint count", () => {
  wires([[array(u8, Codec.bigUint(64)), [7], "00 00 00 00 00 00 00 01 07"]])
  badBytes([
    [array(u8, Codec.bigUint(64)), "00 00 00 01 00 00 00 01 07", "UnexpectedEnd"],
    [array(u8, Codec.bigUint(32)), "80 00 00 00 07", "UnexpectedEnd"],
    [array(u8, Codec.bigUint(72)), "01 00 00 00 00 00 00 00 01 07", "Overflow"],
    [array(u8, Codec.bigInt(8)), "ff", "InvalidValue"]
  ])
})

describe("array", () => {
  wires([
    [array(uint(4)), [10, 11], "ab"],
    [array(uint(3)), [1, 2], "28"],
    [array(uint(12)), [0xabc], "ab c0"],
    [array(Codec.gamma), [0, 1], "a0"],
    [array(Codec.enumeration(uint(2), { a: 1 })), ["a"], "40"],
    [array(u8), [], ""],
    [array(uint(10), uint(4)), [1023], "1f fc"],
    [array(struct({}), u8), [{}, {}], "02"],
    [array((index) => uint(Codec.compute([index], (k) => 4 + k))), [1, 2, 3], "11 06"],
    [typedArray(Int16Array, Codec.int(12)), Int16Array.of(-1, 1), "ff f0 01"],
    [typedArray(Float32Array, Codec.float(16), 1), Float32Array.of(1.5), "3e 00"],
    [typedArray(BigUint64Array, Codec.bigUint(64), u8), BigUint64Array.of(1n), "01 00 00 00 00 00 00 00 01"]
  ])
  it("packs every width and count at every offset, in both bit orders", () => {
    for (let width = 1; width <= 53; width++) {
      for (const count of [width % 9, 17 + (width % 8), width % 5 === 0 ? 5000 : 40]) {
        const [offset, lsb] = [(width + count) % 8, (width + count) % 3 === 0]
        const values = Array.from({ length: count }, (_, k) =>
          Number(BigInt.asUintN(width, BigInt(k + 1) * 0x9e3779b97f4a7c15n))
        )
        const bitsOf = (value, bits) =>
          (lsb ? (all) => all.toReversed() : (all) => all)([...value.toString(2).padStart(bits, "0")]).join("")
        const codec = sequence([Codec.padding(offset, { fill: 1 }), array(uint(width), uint(16)), Codec.bool])
        const bits = `${"1".repeat(offset)}${bitsOf(count, 16)}${values.map((value) => bitsOf(value, width)).join("")}1`
        expectWire(lsb ? Codec.lsbFirst(codec) : codec, [values, true], packBits(bits, lsb))
      }
    }
  })
  badBytes([
    [array(uint(16)), "00 01 02", "UnexpectedEnd", [1], 16],
    [struct({ list: array(uint(16), u8) }), "02 00 01", "UnexpectedEnd", ["list"], 0],
    [struct({ a: u8, list: array(u8, 3) }), "00 01", "UnexpectedEnd", ["list"], 8],
    [array(Codec.ranged(0, 2), 21), "00 00 03 00 00 00", "InvalidValue", [11], 22],
    [array(u8, Codec.int(8)), "ff", "InvalidValue"],
    [typedArray(Uint8Array, Codec.varint, u8), "02 01 80 02", "Overflow", [1], 16],
    [typedArray(Uint8Array, Codec.varint), "01 80 02", "Overflow", [1], 8]
  ])
  it("says how many bits a count needs", () =>
    expect(decodeError(array(uint(10), u8), "03 00").reason).toEqual({
      _tag: "UnexpectedEnd",
      needed: 30,
      available: 8
    }))
  badValues([
    [array(uint(4)), [10], "InvalidValue"],
    [array(struct({})), [{}], "InvalidValue", [0]],
    [array(u8, 2), [1], "LengthMismatch"],
    [array(u8, uint(2)), [1, 2, 3, 4], "OutOfRange"],
    [array(uint(10), u8), [1, 2, 3, 4, 5, 6, 1024, 8], "OutOfRange", [6]],
    [array(u8, u8), "ab", "InvalidValue"],
    [typedArray(Uint16Array, u8, 1), [1], "InvalidValue"]
  ])
  mistakes([
    [() => typedArray(Uint8Array, uint(9)), "Uint8Array cannot hold every value of uint(9)"],
    [() => typedArray(Uint16Array, Codec.int(8)), "cannot hold"],
    [() => typedArray(Float32Array, Codec.float(64)), "cannot hold"],
    [() => typedArray(Float32Array, uint(25)), "cannot hold"],
    [() => array(Codec.bytes()), "there could be only one"],
    [() => array((index) => (index ? u8 : uint(4))), 'the Ref "index" is taken']
  ])
})

describe("arrays that end themselves", () => {
  const Lacing = arrayUntil(u8, (n) => n < 255)
  const Growing = Codec.loop({ initial: 3, item: (width) => uint(width), next: (width) => width + 3 })
  wires([
    [Lacing, [255, 1], "ff 01"],
    [terminated(u8, 0), [1, 2], "01 02 00"],
    [terminated(Codec.cstring(), ""), ["a"], "61 00 00"],
    [terminated(struct({ n: u8 }), { n: 0 }), [{ n: 1 }], "01 00"],
    [terminated(uint(16), Codec.magic([0xff])), [0x01ff], "01 ff ff"],
    [Growing, [1, 2, 3], "21 00 c0"]
  ])
  badBytes([
    [Lacing, "ff", "UnexpectedEnd", [1], 8],
    [terminated(u8, 0), "01", "UnexpectedEnd", [1], 8]
  ])
  badValues([
    [Lacing, [1, 2], "InvalidValue", [1]],
    [Lacing, [255], "InvalidValue"],
    [Lacing, [], "InvalidValue"],
    [terminated(u8, 0), [1, 0], "InvalidValue", [1]],
    [terminated(Codec.angle(8), 0), [360], "InvalidValue", [0]],
    [terminated(uint(16), Codec.magic([0xff])), [1, 0xff01], "InvalidValue", [1]],
    [terminated(u8, Codec.magic([0, 0])), [0], "InvalidValue", [0]],
    [Codec.loop({ initial: 0, item: uint(4), next: () => 0 }), [1, 2], "InvalidValue", [1]]
  ])
})

it("counts items that take no bits, wherever they lie", () => {
  const codec = Codec.extend(struct({ skipped: uint(13), width: uint(6) }), ({ width }) => ({
    items: array(uint(width), 20)
  }))
  expect(decodeError(codec, "00 00 00", { limits: { maxEmptyItems: 5 } })).toMatchObject({
    reason: { limit: "maxEmptyItems" },
    path: ["items", 5],
    bitOffset: 19
  })
})

it("refuses data after an empty field that takes the rest", () => {
  const codec = struct({ first: Codec.bytes(), second: array(u8) })
  expect(encodeError(codec, { first: new Uint8Array(0), second: [1] }).tag).toBe("InvalidValue")
})

it.each([u8, Codec.varint])("reads just maxArrayLength items of %s to the end, and not one more", (item) => {
  const options = { limits: { maxArrayLength: 2 } }
  expect(Codec.decodeSync(array(item), { ...options, compile: true })(Uint8Array.of(1, 2))).toEqual([1, 2])
  expect(decodeError(array(item), "01 02 03", options)).toMatchObject({
    reason: { limit: "maxArrayLength" },
    path: [2]
  })
})

it("pads an array that takes the rest and ends inside a byte of the other bit order", () => {
  const codec = struct({ tag: u8, body: Codec.lsbFirst(struct({ a: uint(12), rest: array(uint(10)) })) })
  expectWire(codec, { tag: 9, body: { a: 0xabc, rest: [0x3ff] } }, "09 bc fa 3f")
})
