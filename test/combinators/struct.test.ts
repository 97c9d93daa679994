import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, engines, expectWire, hex, mistakes, wires } from "../support/check.js"

const { array, bool, bytes, compute, derived, extend, optional, sequence, string, struct, uint, union, varint } = Codec
const u8 = uint(8)

describe("struct and sequence", () => {
  const Pair = struct({ a: uint(4), b: uint(12) })
  wires([
    [Pair, { a: 1, b: 0x234 }, "12 34"],
    [struct({}), {}, ""],
    [sequence([Codec.padding(4), uint(4)]), [5], "05"]
  ])
  badBytes([
    [struct({ x: u8, pair: Pair }), "00 12", "UnexpectedEnd", ["pair", "b"], 12],
    [Pair, "12 34 56", "TrailingData", [], 16]
  ])
  badValues([
    [Pair, { a: 1 }, "InvalidValue", ["b"]],
    [Pair, null, "InvalidValue"],
    [sequence([u8, u8]), [1], "LengthMismatch"],
    [sequence([Codec.padding(8), u8]), [256], "OutOfRange", [0]],
    [
      struct({ at: Codec.transform(u8, { decode: (n) => new Date(n), encode: (date) => date.getTime() }) }),
      {},
      "InvalidValue",
      ["at"]
    ]
  ])
  it("compiles a struct that is too large for one function", () => {
    const row = struct(Object.fromEntries(Array.from({ length: 150 }, (_, k) => [`f${k}`, uint(4)])))
    const value = Object.fromEntries(Array.from({ length: 150 }, (_, k) => [`f${k}`, k % 2 ? 2 : 1]))
    expectWire(sequence([uint(4), ...Array(6).fill(row)]), [2, ...Array(6).fill(value)], `${"21".repeat(450)}20`)
  })
  mistakes([
    [() => struct({ b: u8, 1: u8 }), 'integer-like keys such as "1"'],
    [() => struct({ a: uint }), "Call it"],
    [() => struct({ a: bytes(), b: Codec.varint }), '"a" takes the rest of its region'],
    [() => array(derived(u8)), "must be a field of a struct"]
  ])
})

describe("dependent fields", () => {
  const Message = extend(struct({ length: derived(uint(15)), hasId: bool }), ({ length, hasId }) => ({
    id: optional(uint(16), hasId),
    payload: bytes(length)
  }))
  const Stored = extend(struct({ n: u8 }), ({ n }) => ({ data: bytes(n) }))
  const Shared = extend(struct({ n: derived(u8) }), ({ n }) => ({ a: array(u8, n), b: string(n) }))
  const Words = extend(struct({ n: derived(u8) }), ({ n }) => ({ data: bytes(compute([n], (words) => words * 4)) }))
  const Squares = extend(struct({ n: derived(u8) }), ({ n }) => ({ data: bytes(compute([n], (side) => side * side)) }))
  const Absent = extend(struct({ n: derived(varint) }), ({ n }) => ({ data: optional(bytes(n), bool) }))
  const Tagged = extend(struct({ kind: derived(u8), x: u8 }), ({ kind }) => ({
    body: union(kind, { A: [3, struct({})], B: [4, struct({ y: u8 })] })
  }))
  const Nested = extend(struct({ n: u8 }), ({ n }) => ({
    inner: extend(Stored, (own) => ({ outer: bytes(n), again: bytes(own.n) }))
  }))
  wires([
    [Message, { hasId: true, id: Option.some(258), payload: hex("07") }, "00 03 01 02 07"],
    [Shared, { a: [1], b: "a" }, "01 01 61"],
    [Words, { data: new Uint8Array(8) }, `02${"00".repeat(8)}`],
    [Squares, { data: new Uint8Array(9) }, `03${"00".repeat(9)}`],
    [Absent, { data: Option.none() }, "00 00"],
    [Absent, { data: Option.some(new Uint8Array(128)) }, `80 01 80${"00".repeat(128)}`],
    [Tagged, { x: 1, body: { _tag: "B", y: 2 } }, "04 01 02"],
    [Nested, { n: 2, inner: { n: 1, data: hex("0a"), outer: hex("0b0c"), again: hex("0d") } }, "02 01 0a 0b 0c 0d"]
  ])
  badValues([
    [Message, { hasId: false, id: Option.some(1), payload: hex("") }, "InvalidValue", ["id"]],
    [Message, { hasId: false, id: Option.none() }, "InvalidValue", ["payload"]],
    [Stored, { n: 2, data: hex("07") }, "LengthMismatch", ["data"]],
    [Shared, { a: [1], b: "ab" }, "LengthMismatch", ["b"]],
    [Shared, { a: Array(256).fill(0), b: "" }, "OutOfRange", ["n"]],
    [Words, { data: new Uint8Array(5) }, "LengthMismatch", ["data"]],
    [Words, { data: new Uint8Array(1024) }, "OutOfRange", ["n"]]
  ])
  it("writes nested derived lengths of variable width in polynomial time", () => {
    const Nest = extend(struct({ n: derived(varint) }), ({ n }) => ({
      inner: Codec.sized(n, array(Codec.suspend(() => Nest)))
    }))
    const value = Array.from({ length: 100 }).reduce((inner) => ({ inner: [inner] }), { inner: [] })
    expectWire(
      Nest,
      value,
      Uint8Array.from({ length: 101 }, (_, k) => 100 - k)
    )
  })
  let leaked
  extend(struct({ n: u8 }), ({ n }) => ({ data: (leaked = bytes(n)) }))
  mistakes([
    [
      () => extend(struct({ has: bool }), ({ has }) => ({ x: has ? u8 : bool })),
      'the Ref "has" is taken but no codec uses it'
    ],
    [() => extend(struct({ n: u8 }), ({ n }) => ({ x: bytes(n * 2) })), "Use compute, optional, when or dynamic"],
    [() => extend(struct({ n: u8 }), () => ({ n: u8 })), 'already has a field "n"'],
    [() => extend(Codec.lsbFirst(struct({})), () => ({})), "Extend the struct first"],
    [() => Codec.decodeSync(leaked), "outside the codec that defines it"],
    [() => Codec.decodeSync(Codec.suspend(() => leaked))(hex("00")), "outside the codec that defines it"],
    [() => Codec.encodeSync(struct({ n: derived(u8) }))({}), "nothing uses this derived field"],
    [
      () => Codec.encodeSync(extend(struct({ n: derived(u8) }), ({ n }) => ({ x: uint(n) })))({ x: 0 }),
      "before the encoder has met the data"
    ]
  ])
})

describe("choices", () => {
  const cases = {
    Dot: [0, Codec.padding(0)],
    Circle: [1, struct({ r: u8 })],
    Text: [2, Codec.lengthPrefixed(u8, struct({ text: string() }))]
  }
  const Shape = union(u8, cases)
  const Open = union(u8, cases, { fallback: struct({ data: bytes(1) }) })
  const Versioned = extend(struct({ long: bool }), ({ long }) => ({ list: Codec.when(long, array(uint(7), 1), []) }))
  wires([
    [Shape, { _tag: "Dot" }, "00"],
    [Shape, { _tag: "Circle", r: 5 }, "01 05"],
    [Shape, { _tag: "Text", text: "a" }, "02 01 61"],
    [Open, { _tag: "Unknown", tag: 9, data: hex("07") }, "09 07"],
    [optional(uint(7), bool), Option.some(1), "81"],
    [Versioned, { long: false, list: [] }, "00"],
    [Versioned, { long: true, list: [1] }, "81"],
    [extend(struct({ w: uint(4) }), ({ w }) => ({ n: Codec.dynamic(w, (bits) => uint(bits)) })), { w: 4, n: 9 }, "49"]
  ])
  badBytes([
    [struct({ a: u8, s: Shape }), "00 03", "UnknownTag", ["s"], 8],
    [Shape, "01", "UnexpectedEnd", ["r"], 8]
  ])
  badValues([
    [Shape, { _tag: "Square" }, "InvalidValue"],
    [Shape, undefined, "InvalidValue"],
    [Open, { _tag: "Unknown", tag: 1, data: hex("07") }, "InvalidValue"],
    [optional(u8, bool), 5, "InvalidValue"],
    [Versioned, { long: false, list: [1] }, "InvalidValue", ["list"]]
  ])
  it.each(engines)("gives each value its own default with %o", (options) => {
    Codec.decodeSync(Versioned, options)(hex("00")).list.push(1)
    expect(Codec.decodeSync(Versioned, options)(hex("00")).list).toEqual([])
  })
  it("makes a dynamic codec once for a value, and anew for an object that may have changed", () => {
    const made = []
    const ByValue = array(
      extend(struct({ w: u8 }), ({ w }) => ({ n: Codec.dynamic(w, (bits) => (made.push(bits), uint(bits))) }))
    )
    Codec.decodeSync(ByValue)(hex("0801 0802 100003 0804"))
    expect(made).toEqual([8, 16])
    const ByObject = extend(struct({ header: struct({ w: u8 }) }), ({ header }) => ({
      n: Codec.dynamic(header, ({ w }) => uint(w))
    }))
    const value = { header: { w: 8 }, n: 1 }
    expectWire(ByObject, value, "08 01")
    value.header.w = 16
    expectWire(ByObject, value, "10 00 01")
  })
  mistakes([
    [() => union(u8, { A: [1, struct({})], B: [1, struct({})] }), '"A" and "B" both have the tag 1'],
    [() => union(uint(1), { A: [2, struct({})] }), 'the tag of "A" does not encode'],
    [() => union(u8, { A: [1, u8] }), "Wrap it"],
    [() => union(u8, {}, { fallback: struct({ tag: u8 }) }), 'the union itself sets "tag"']
  ])
})

describe("transforms and your own primitive", () => {
  const Even = Codec.refine(u8, (n) => n % 2 === 0, "odd")
  const Failing = Codec.transformOrFail(u8, {
    decode: () => Result.fail(new Error("no")),
    encode: () => Result.fail("never")
  })
  const Own = Codec.make({
    read: (reader) => (reader.readBit() ? Codec.read(struct({ n: Even }))(reader).n : reader.fail("no mark")),
    write: (writer, n) => (writer.writeBit(1), Codec.write(struct({ n: Even }))(writer, { n }))
  })
  wires([
    [u8.pipe(Codec.transform({ decode: String, encode: Number })), "7", "07"],
    [sequence([uint(7), Own]), [0, 2], "01 02"]
  ])
  badBytes([
    [sequence([Even, u8]), "01", "InvalidValue", [0]],
    [sequence([Failing, u8]), "01", "InvalidValue", [0]],
    [struct({ a: u8, own: Own }), "00 00", "InvalidValue", ["own"], 8],
    [struct({ a: uint(7), own: Own }), "01 03", "InvalidValue", ["own", "n"], 8],
    [struct({ a: u8, own: Own }), "00", "UnexpectedEnd", ["own"], 8]
  ])
  badValues([
    [Even, 1, "InvalidValue"],
    [Failing, 1, "InvalidValue"],
    [struct({ own: Own }), { own: 256 }, "OutOfRange", ["own", "n"]]
  ])
  mistakes([
    [
      () => Codec.decodeSync(Codec.make({ bits: 8, read: (r) => r.readBit(), write: () => {} }))(hex("00")),
      "took 1 bits"
    ]
  ])
})
