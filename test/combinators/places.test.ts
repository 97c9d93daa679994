import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { badValues, decodeError, engines, mistakes, wires } from "../support/check.js"

const { array, bytes, checksummed, compute, cstring, derived, extend, lengthPrefixed, pointer, position } = Codec
const { scaled, sequence, sized, string, struct, uint, varint } = Codec
const [u8, u32] = [uint(8), uint(32)]

describe("a region in a target", () => {
  it.each(engines)("is not read twice by its own pointers, with %o", (options) => {
    const Nested = pointer(u32, lengthPrefixed(u32, pointer(u32, bytes(u32))))
    const input = Codec.encodeSync(Nested)(new Uint8Array(5_000_000))
    expect(Codec.decodeSync(Nested, options)(input)).toHaveLength(5_000_000)
  })

  const Large = sized(1000, u8, { trailing: "ignore" })
  const many = (target) => array(pointer(uint(16), target), 200)
  const input = Uint8Array.from({ length: 1401 }, (_, k) => (k < 400 ? [1, 0x90][k % 2] : 0))
  const options = { limits: { maxRereadBytes: 10_000 }, trailing: "ignore" }

  it.each(engines)("costs only what is read of it, with %o", (engine) =>
    expect(Codec.decodeSync(many(Large), { ...options, ...engine })(input)).toHaveLength(200)
  )

  it.each([
    checksummed(Large, { sum: u8, algorithm: () => 0 }),
    checksummed(Codec.lazy(bytes(1000)), { sum: u8, algorithm: () => 0 }),
    Codec.upTo({ lookahead: 1, isMarker: (next) => next === 9 }, Large)
  ])("costs all of it under %s", (target) =>
    expect(
      decodeError(many(target), input.subarray(0, target.label === "upTo" ? 1400 : 1401), options).reason.limit
    ).toBe("maxRereadBytes")
  )
})

describe("a field that depends on a position which moves", () => {
  const at = (more) => extend(struct({ here: position }), ({ here }) => more(here))
  const Aligned = at((here) => ({
    rule: Codec.ensure(
      compute([here], (p) => p % 4 === 0),
      "misaligned"
    ),
    n: u8
  }))
  const Padded = at((here) => ({ gap: bytes(compute([here], (p) => p)), text: string() }))
  wires([
    [pointer(u8, Aligned, { align: 4 }), { n: 7 }, "04 00 00 00 07"],
    [array(pointer(u8, Aligned, { align: 4 }), 2), [{ n: 7 }, { n: 8 }], "04 08 00 00 07 00 00 00 08"],
    [lengthPrefixed(varint, Padded), { gap: new Uint8Array(2), text: "a".repeat(200) }, `ca01 0000 ${"61".repeat(200)}`]
  ])
  badValues([
    [struct({ p: pointer(u8, Aligned, { align: 3 }) }), { p: { n: 7 } }, "InvalidValue", ["p", "rule"]],
    [lengthPrefixed(varint, Padded), { gap: new Uint8Array(1), text: "a".repeat(200) }, "LengthMismatch", ["gap"]]
  ])
})

describe("a position in a region that has ended", () => {
  const users = ({ pool }) => ({ names: array(pointer(u8, cstring(), { from: pool.fields.start, share: true }), 3) })
  const Pool = struct({ start: position })
  const value = { pool: {}, names: ["a", "b", "a"] }
  const Apart = extend(struct({ size: derived(u8) }), ({ size }) => ({ pool: pointer(u8, sized(size, Pool)) }))
  wires([
    [extend(struct({ pool: lengthPrefixed(u8, Pool) }), users), value, "04 6100 6200 00 02 00"],
    [
      lengthPrefixed(varint, extend(struct({ pool: lengthPrefixed(varint, Pool) }), users)),
      value,
      "08 04 6100 6200 00 02 00"
    ],
    [extend(Apart, users), value, "04 05 00 02 00 6100 6200"],
    [
      extend(
        struct({
          pool: checksummed(sized(5, Pool, { trailing: "ignore" }), { sum: u8, algorithm: (data) => data[0] + data[2] })
        }),
        users
      ),
      value,
      "6100 6200 00 c3 00 02 00"
    ]
  ])
  badValues([[extend(struct({ pool: sized(2, Pool) }), users), value, "LengthMismatch", ["pool"]]])
})

describe("sizes and bases", () => {
  const Virtual = extend(struct({ here: position }), ({ here }) => ({
    n: pointer(u8, u8, { from: compute([here], (p) => p - 16) })
  }))
  wires([
    [Virtual, { n: 7 }, "11 07"],
    [
      sequence([lengthPrefixed(scaled(u8, { factor: 4 }), cstring(), { trailing: "ignore" }), u8]),
      ["abcd", 9],
      "02 61626364 00000000 09"
    ],
    [lengthPrefixed(scaled(u8, { factor: 4 }), u8, { trailing: "ignore" }), 7, "01 07000000"],
    [
      Codec.refine(struct({ a: Codec.withDefault(string(u8), "x") }), ({ a }) => a.length > 0, "empty"),
      {},
      "01 78",
      { a: "x" }
    ]
  ])
  mistakes([[() => Codec.sentinel(scaled(u8, { factor: 4 }), 0xff), "cannot hold 255, and would store 256"]])
})

describe("a table of plain offsets", () => {
  const little = uint(16, { endian: "little" })
  const Mixed = array(sequence([pointer(u8, cstring()), pointer(little, cstring()), pointer(uint(24), cstring())]), 1)
  const sixteen = "abcdefghijklmnop"
  wires([
    [Mixed, [["a", "é", ""]], "06 0800 00000b 6100 c3a900 00"],
    [
      array(pointer(u8, cstring()), 3),
      [sixteen.slice(1), sixteen, `${sixteen}q`],
      `03 13 24 ${[sixteen.slice(1), sixteen, `${sixteen}q`].map((text) => `${Buffer.from(text).toString("hex")}00`).join(" ")}`
    ]
  ])
  badValues([
    [array(pointer(u8, cstring()), 30), Array(30).fill("123456789"), "OutOfRange", [23]],
    [array(pointer(u8, cstring()), 2), ["a", "b\0"], "InvalidValue", [1]]
  ])
})

describe("a sum that is stored in an inner region", () => {
  const add = (data) => data.reduce((total, byte) => total + byte, 0)
  const Around = (before) =>
    checksummed((sum) => sequence([before, lengthPrefixed(u8, struct({ ahead: Codec.peek(u8), sum }))]), {
      sum: u8,
      algorithm: add
    })
  wires([[Around(u8), [1, { ahead: 2 }], "01 01 02"]])
  badValues([
    [Around(u8), [1, { ahead: 0 }], "InvalidValue", [1, "ahead"]],
    [Around(uint(4)), [1, { ahead: 0 }], "InvalidValue", [1, "ahead"]]
  ])
})

it.each(engines)("encodeInto keeps its offset where a Ref is handed to a call, with %o", (options) => {
  const Fixed = extend(struct({ n: u8 }), ({ n }) => ({
    checked: Codec.refine(struct({ same: Codec.constant(u8, n), x: Codec.float(16) }), () => true, "")
  }))
  const buffer = new Uint8Array(6)
  expect(Codec.encodeInto(Fixed, options)({ n: 7, checked: { x: 1 } }, buffer, 2)).toBe(4)
  expect([...buffer]).toEqual([0, 0, 7, 7, 0x3c, 0])
})
