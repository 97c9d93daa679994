import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import {
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectCode,
  expectWire,
  mistakes,
  wires
} from "../support/check.js"

const { align, enumeration, float, int, padding, scaled, sentinel, string, uint } = Codec
const u8 = uint(8)
const after = (first, rest) => Codec.extend(Codec.struct({ n: first }), ({ n }) => rest(n))

describe("an open enumeration", () => {
  const Kind = enumeration(u8, { none: 0, tcp: 6 }, { open: true })
  const Many = enumeration(u8, Object.fromEntries(Array.from({ length: 20 }, (_, k) => [`n${k}`, k])), { open: true })
  const Chunk = enumeration(string(4), { head: "IHDR", IEND: "IEND" }, { open: true })
  const Level = enumeration(float(32), { low: 0.1 }, { open: true })
  wires([
    [Kind, "none", "00"],
    [Kind, 9, "09"],
    [Many, "n19", "13"],
    [Many, 20, "14"],
    [Chunk, "head", "49484452"],
    [Chunk, "IEND", "49454e44"],
    [Chunk, "tEXt", "74455874"],
    [enumeration(Codec.bigUint(8), { one: 1n }, { open: true }), 2n, "02"],
    [Level, "low", "3dcccccd"],
    [enumeration(float(32), { low: 0.1 }), "low", "3dcccccd"]
  ])
  it("works at any offset", () => expectCode(enumeration(Codec.gamma, { a: 0 }, { open: true }), 3, "00100"))
  badValues([
    [Kind, 256, "OutOfRange"],
    [Kind, undefined, "InvalidValue"],
    [Chunk, "IHDR", "InvalidValue"],
    [Level, 0.100000001, "InvalidValue"]
  ])
  badBytes([[Chunk, "68656164", "InvalidValue"]])
  it("says what to write", () => {
    expect(encodeError(Kind, 6).message).toContain('6 would read back as "tcp"')
    expect(encodeError(Kind, "tpc").message).toContain('expected one of "none", "tcp", got "tpc"')
  })
  it("has the names and the inner values as its type", () =>
    expectTypeOf<typeof Kind.Type>().toEqualTypeOf<"none" | "tcp" | number>())
})

describe("scaled", () => {
  const Tenths = scaled(uint(10), { factor: 0.1 })
  wires([
    [Tenths, 0.3, "00c0"],
    [Tenths, 6.14, "0f40", 6.1],
    [Tenths, -0.04, "0000", 0],
    [Tenths, 102.34, "ffc0", 102.3],
    [scaled(u8, { offset: -40 }), 83, "7b"],
    [scaled(u8, { factor: 100 / 255 }), 100, "ff"],
    [scaled(u8, { factor: -0.5, offset: 10 }), 8.5, "03"],
    [scaled(uint(16), { factor: 0.01, offset: -273.15 }), 21.3, "7305"],
    [scaled(int(32), { factor: 1e-7 }), -122.4194155, "b7084795"],
    [scaled(int(32), { factor: 1 / 65536 }), -1.5, "fffe8000"],
    [scaled(u8, { factor: Math.PI }), 2 * Math.PI, "02"],
    [scaled(Codec.zigzag(Codec.varint), { factor: 0.01 }), -0.07, "0d"],
    [scaled(float(32), { factor: 2 }), 3, "3fc00000"],
    [scaled(scaled(u8, { factor: 0.25 }), { factor: 2 }), 1.5, "03"],
    [after(u8, (n) => ({ x: scaled(uint(n), { factor: 0.1 }) })), { n: 4, x: 0.7 }, "0470"]
  ])
  it("gives the number that the decimal text stands for", () => {
    for (const [digits, offset] of [
      [1, 0],
      [2, -27315],
      [3, 500],
      [7, 0]
    ]) {
      const All = Codec.array(
        scaled(uint(16), { factor: Number(`1e-${digits}`), offset: Number(`${offset}e-${digits}`) })
      )
      const raws = Array.from({ length: 2000 }, (_, k) => k * 31)
      expectWire(
        All,
        raws.map((raw) => Number(`${raw + offset}e-${digits}`)),
        Uint8Array.from(raws.flatMap((raw) => [raw >> 8, raw]))
      )
    }
  })
  it("speaks in the user's units", () => {
    expect(encodeError(Tenths, 200).reason).toMatchObject({ value: 200, message: "200 is outside 0 to 102.3" })
    const Dependent = after(u8, (n) => ({ x: scaled(uint(n), { factor: 0.1 }) }))
    expect(encodeError(Dependent, { n: 4, x: 200 }).message).toBe("x: 200 is outside what uint(n) × 0.1 holds")
  })
  badValues([NaN, Infinity, -1].map((value) => [Tenths, value, "OutOfRange"]))
  badValues(["1", null, 1n].map((value) => [Tenths, value, "InvalidValue"]))
  mistakes([
    [() => scaled(u8, { factor: 0 }), "factor must be"],
    [() => scaled(u8, 0.1), "expected { factor, offset }"],
    [() => scaled(u8, { offset: NaN }), "offset must be"],
    [() => scaled(Codec.bigUint(8), {}), "gives bigints"]
  ])
})

describe("sentinel", () => {
  const Speed = sentinel(scaled(uint(10), { factor: 0.1 }), 102.3)
  const Rounded = sentinel(Codec.transform(u8, { decode: (n) => n / 10, encode: (x) => Math.round(x * 10) }), 25.5)
  const Dependent = after(u8, (n) => ({ x: sentinel(uint(n), 0) }))
  wires([
    [sentinel(int(8), -128), Option.none(), "80"],
    [sentinel(int(8), -128), Option.some(-1), "ff"],
    [sentinel(float(32), NaN), Option.none(), "7fc00000"],
    [sentinel(float(32), 0), Option.some(-0), "80000000"],
    [sentinel(float(32), -999.9), Option.none(), "c479f99a"],
    [sentinel(string(2, { pad: 0x20 }), ""), Option.none(), "2020"],
    [sentinel(Codec.bytes(2), Uint8Array.of(255, 255)), Option.none(), "ffff"],
    [sentinel(Codec.bigUint(64), 0n), Option.some(1n), "0000000000000001"],
    [sentinel(Codec.struct({ a: u8, b: u8 }), { a: 0, b: 0 }), Option.some({ a: 0, b: 1 }), "0001"],
    [Dependent, { n: 4, x: Option.none() }, "0400"]
  ])
  it("works at any offset", () => expectCode(sentinel(Codec.gamma, 0), Option.none(), "1"))
  badValues([
    [Speed, Option.some(102.3), "InvalidValue"],
    [Speed, Option.some(102.28), "InvalidValue"],
    [Speed, 6.1, "InvalidValue"],
    [Speed, null, "InvalidValue"],
    [Rounded, Option.some(25.49), "InvalidValue"],
    [sentinel(u8, 0), Option.some(-0), "InvalidValue"],
    [sentinel(Codec.bytes(1), Uint8Array.of(0)), Option.some(Buffer.of(0)), "InvalidValue"],
    [Dependent, { n: 4, x: Option.some(0) }, "InvalidValue", ["x"]]
  ])
  mistakes([
    [() => sentinel(u8, 256), "the value does not encode"],
    [() => sentinel(padding(8), undefined), "has no value"]
  ])
})

describe("align and padding from a Ref", () => {
  const Aligned = after(u8, (n) => ({ gap: align(n, { fill: 1 }), x: uint(4) }))
  const Padded = after(int(8), (n) => ({ gap: padding(n), x: uint(4) }))
  wires([
    [Aligned, { n: 12, x: 5 }, "0cf5"],
    [Aligned, { n: 8, x: 5 }, "0850"],
    [Codec.lsbFirst(Aligned), { n: 12, x: 5 }, "0c5f"],
    [Codec.lengthPrefixed(u8, Aligned), { n: 16, x: 5 }, "0310ff50"],
    [Padded, { n: 0, x: 5 }, "0050"],
    [Padded, { n: 36, x: 5 }, "240000000005"],
    [after(Codec.bigUint(8), (n) => ({ gap: padding(n), x: uint(4) })), { n: 4n, x: 5 }, "0405"]
  ])
  badBytes([
    [Aligned, "0050", "InvalidValue", ["gap"], 8],
    [Padded, "ff50", "InvalidValue", ["gap"], 8],
    [Padded, "7f50", "UnexpectedEnd", ["gap"], 8]
  ])
  badValues([[Aligned, { n: 0, x: 5 }, "InvalidValue", ["gap"]]])
  it("names the field that is at fault", () =>
    expect(decodeError(Aligned, "0050").message).toContain("expected n to be from 1"))
})

describe("bigints", () => {
  const bitsOf = (value, width) => BigInt.asUintN(width, value).toString(2).padStart(width, "0")
  const pack = (bits, lsb) =>
    Uint8Array.from(bits.match(/.{1,8}/g), (byte) =>
      parseInt(lsb ? [...byte].toReversed().join("") : byte.padEnd(8, "0"), 2)
    )
  const reversed = (bits) => [...bits].toReversed().join("")

  it.each([1, 24, 32, 33, 56, 63, 64, 65, 96, 128, 200, 256, 264])(
    "of %i bits, in each order and at any offset",
    (width) => {
      const pattern = BigInt(`0x${"f1e2d3c4b5a69788796a5b4c3d2e1f".repeat(3)}`)
      for (const endian of width % 8 === 0 ? [undefined, "big", "little"] : [undefined]) {
        for (const [lsb, offset] of [
          [false, 0],
          [true, 0],
          [false, 3],
          [true, 5]
        ]) {
          const values = [BigInt.asUintN(width, pattern), BigInt.asIntN(width, pattern), -(1n << BigInt(width - 1))]
          const stream = values.map((value) => {
            const bits = lsb ? reversed(bitsOf(value, width)) : bitsOf(value, width)
            return endian === (lsb ? "big" : "little") ? bits.match(/.{8}/g).toReversed().join("") : bits
          })
          const signed = Codec.bigInt(width, { endian })
          const all = Codec.sequence([padding(offset), Codec.bigUint(width, { endian }), signed, signed])
          expectWire(lsb ? Codec.lsbFirst(all) : all, values, pack("0".repeat(offset) + stream.join(""), lsb))
        }
      }
      expect(encodeError(Codec.bigUint(width), 1n << BigInt(width)).tag).toBe("OutOfRange")
      expect(encodeError(Codec.bigInt(width), 1).tag).toBe("InvalidValue")
    }
  )

  it("in groups of seven bits, around each power of two", () => {
    const groups = (value, signed) => {
      const result = []
      for (let rest = value; ; rest >>= 7n) {
        result.push(Number(rest & 127n))
        if (signed ? rest >= -64n && rest < 64n : rest < 128n) return result
      }
    }
    const marked = (list) => list.map((group, k) => (k < list.length - 1 ? group | 128 : group))
    const edges = Array.from({ length: 73 }, (_, n) => [-1n, 0n, 1n].map((near) => (1n << BigInt(n)) + near)).flat()
    const both = [...edges, ...edges.map((value) => -value)]
    for (const [codec, values, bytesOf] of [
      [Codec.bigVarint, edges, (value) => marked(groups(value, false))],
      [Codec.bigVarintWith({ strict: true }), edges, (value) => marked(groups(value, false))],
      [Codec.bigVlq, edges, (value) => marked(groups(value, false).toReversed())],
      [Codec.bigSignedVarint, both, (value) => marked(groups(value, true))]
    ]) {
      expectWire(Codec.array(codec), values, Uint8Array.from(values.flatMap(bytesOf)))
    }
    for (const options of engines)
      expect(Codec.decodeSync(Codec.bigSignedVarint, options)(Uint8Array.of(0xff, 0xff, 0x7f))).toBe(-1n)
  })
})
