import { describe, expect, it } from "@effect/vitest"
import * as Cborg from "cborg"
import * as Codec from "effect-bitcodec"
import { Cbor, Simple, Tag } from "../../examples/cbor/index.js"
import { randomFrom } from "../fuzz/random.js"
import { decodeError, encodeError, engines, expectWire, hex } from "../support/check.js"
import { nestedValues } from "../support/nestedValues.js"

const upTo25 = Array.from({ length: 25 }, (_, k) => k + 1)
const upTo25Hex = "0102030405060708090a0b0c0d0e0f101112131415161718181819"
const nested = [1, [2, 3], [4, 5]]

const expectRead = (bytes, value) =>
  engines.forEach((options) => expect(Codec.decodeSync(Cbor, options)(hex(bytes))).toStrictEqual(value))

describe("appendix A of RFC 8949", () => {
  it.each([
    ["00", 0],
    ["01", 1],
    ["0a", 10],
    ["17", 23],
    ["1818", 24],
    ["1819", 25],
    ["1864", 100],
    ["1903e8", 1000],
    ["1a000f4240", 1000000],
    ["1b000000e8d4a51000", 1000000000000],
    ["1bffffffffffffffff", 18446744073709551615n],
    ["c249010000000000000000", 18446744073709551616n],
    ["3bffffffffffffffff", -18446744073709551616n],
    ["c349010000000000000000", -18446744073709551617n],
    ["20", -1],
    ["29", -10],
    ["3863", -100],
    ["3903e7", -1000],
    ["f98000", -0],
    ["fb3ff199999999999a", 1.1],
    ["f93e00", 1.5],
    ["fa7f7fffff", 3.4028234663852886e38],
    ["fb7e37e43c8800759c", 1e300],
    ["f90001", 5.960464477539063e-8],
    ["f90400", 0.00006103515625],
    ["fbc010666666666666", -4.1],
    ["f97c00", Infinity],
    ["f97e00", NaN],
    ["f9fc00", -Infinity],
    ["f4", false],
    ["f5", true],
    ["f6", null],
    ["f7", undefined],
    ["f0", new Simple(16)],
    ["f8ff", new Simple(255)],
    ["c074323031332d30332d32315432303a30343a30305a", new Tag(0, "2013-03-21T20:04:00Z")],
    ["c11a514b67b0", new Date("2013-03-21T20:04:00Z")],
    ["c1fb41d452d9ec200000", new Date("2013-03-21T20:04:00.5Z")],
    ["d74401020304", new Tag(23, hex("01020304"))],
    ["d818456449455446", new Tag(24, hex("6449455446"))],
    ["d82076687474703a2f2f7777772e6578616d706c652e636f6d", new Tag(32, "http://www.example.com")],
    ["40", hex("")],
    ["4401020304", hex("01020304")],
    ["60", ""],
    ["6161", "a"],
    ["6449455446", "IETF"],
    ["62225c", '"\\'],
    ["62c3bc", "\u00fc"],
    ["63e6b0b4", "\u6c34"],
    ["64f0908591", "\ud800\udd51"],
    ["80", []],
    ["83010203", [1, 2, 3]],
    ["8301820203820405", nested],
    [`9819${upTo25Hex}`, upTo25],
    ["a0", {}],
    ["a201020304", new Map().set(1, 2).set(3, 4)],
    ["a26161016162820203", { a: 1, b: [2, 3] }],
    ["826161a161626163", ["a", { b: "c" }]],
    ["a56161614161626142616361436164614461656145", { a: "A", b: "B", c: "C", d: "D", e: "E" }]
  ])("%s, both ways", (bytes, value) => expectWire(Cbor, value, bytes))

  // JavaScript cannot tell 1.0 from 1, so a whole float comes back as an integer.
  it.each([
    ["f90000", 0, "00"],
    ["f93c00", 1, "01"],
    ["f97bff", 65504, "19ffe0"],
    ["fa47c35000", 100000, "1a000186a0"],
    ["f9c400", -4, "23"],
    ["fa7f800000", Infinity, "f97c00"],
    ["fa7fc00000", NaN, "f97e00"],
    ["faff800000", -Infinity, "f9fc00"],
    ["fb7ff0000000000000", Infinity, "f97c00"],
    ["fb7ff8000000000000", NaN, "f97e00"],
    ["fbfff0000000000000", -Infinity, "f9fc00"],
    ["5f42010243030405ff", hex("0102030405"), "450102030405"],
    ["7f657374726561646d696e67ff", "streaming", "6973747265616d696e67"],
    ["9fff", [], "80"],
    ["9f018202039f0405ffff", nested, "8301820203820405"],
    ["9f01820203820405ff", nested, "8301820203820405"],
    ["83018202039f0405ff", nested, "8301820203820405"],
    ["83019f0203ff820405", nested, "8301820203820405"],
    [`9f${upTo25Hex}ff`, upTo25, `9819${upTo25Hex}`],
    ["bf61610161629f0203ffff", { a: 1, b: [2, 3] }, "a26161016162820203"],
    ["826161bf61626163ff", ["a", { b: "c" }], "826161a161626163"],
    ["bf6346756ef563416d7421ff", { Fun: true, Amt: -2 }, "a26346756ef563416d7421"]
  ])("%s, which is encoded in another form", (bytes, value, preferred) => {
    expectRead(bytes, value)
    expectWire(Cbor, value, preferred)
  })
})

describe("appendix F of RFC 8949", () => {
  const each = (list) => it.each(list.split(/\s+/))

  each(`18 19 1a 1b 1901 1a0102 1b01020304050607 38 58 78 98 9a01ff00 b8 d8 f8 f900 fa0000 fb000000
    41 61 5affffffff00 5bffffffffffffffff010203 7affffffff00 7b7fffffffffffffff010203
    81 818181818181818181 8200 a1 a20102 a100 a2000000 c0 5f4100 7f6100
    9f 9f0102 bf bf01020102 819f 9f8000 9f9f9f9f9fffffffff 9f819f819f9fffffff`)("%s ends too soon", (bytes) =>
    expect(decodeError(Cbor, bytes).tag).toBe("UnexpectedEnd")
  )

  each(`1c 1d 1e 3c 3d 3e 5c 5d 5e 7c 7d 7e 9c 9d 9e bc bd be dc dd de fc fd fe f800 f801 f818 f81f
    5f00ff 5f21ff 5f6100ff 5f80ff 5fa0ff 5fc000ff 5fe0ff 7f4100ff 5f5f4100ffff 7f7f6100ffff
    ff 81ff 8200ff a1ff a1ff00 a100ff a20000ff 9f81ff 9f829f819f9fffffffff bf00ff bf000000ff 1f 3f df`)(
    "%s is not well-formed",
    (bytes) => expect(decodeError(Cbor, bytes).tag).toBe("InvalidValue")
  )
})

describe("cborg writes the same bytes", () => {
  const around = (edges) => edges.flatMap((edge) => [edge - 1, edge])
  const expectAgreement = (value) => {
    const bytes = Cborg.encode(value, { mapSorter: undefined })
    for (const options of engines) {
      expect(Buffer.compare(Codec.encodeSync(Cbor, options)(value), bytes), `${bytes.subarray(0, 9)}`).toBe(0)
      expect(Codec.decodeSync(Cbor, options)(new Uint8Array(bytes))).toEqual(value)
    }
  }

  it.each(
    Object.entries({
      integers: [...around([24, 256, 2 ** 16, 2 ** 32]).flatMap((n) => [n, -1 - n]), 2 ** 53 - 1, 1 - 2 ** 53],
      bigints: [2n ** 53n, -(2n ** 53n), 2n ** 63n],
      floats: [0.5, 1023.5, 1024.5, 65536.5, 2 ** -25, 0.1, 2 ** 53, -(2 ** 64), 2 ** 128, 5e-324],
      strings: [...around([24, 256, 2 ** 16]).map((n) => "a".repeat(n)), "é".repeat(12)],
      bytes: around([24, 256]).map((n) => new Uint8Array(n).fill(7)),
      arrays: around([24, 256]).map((n) => Array(n).fill(undefined)),
      maps: around([24, 256]).map((n) => Object.fromEntries(Array.from({ length: n }, (_, k) => [`k${k}`, k])))
    })
  )("for %s on both sides of each boundary", (_, values) => values.forEach(expectAgreement))

  it("for nested values", () => {
    for (const value of nestedValues()) expectAgreement(value)
  })
})

it.each([
  ["db ffffffffffffffff c6 f7", new Tag(2n ** 64n - 1n, new Tag(6, undefined))],
  ["c1 f9 b800", new Date(-500)],
  ["c1 1b 000007dba8218000", new Date(8.64e15)],
  ["c1 f9 0001", new Tag(1, 2 ** -24)],
  ["c1 f9 7e00", new Tag(1, NaN)],
  ["c2 61 61", new Tag(2, "a")],
  ["a2 8101 02 6161 f7", new Map().set([1], 2).set("a", undefined)],
  ["a1 69 5f5f70726f746f5f5f 01", JSON.parse('{"__proto__":1}')]
])("%s, both ways", (bytes, value) => expectWire(Cbor, value, bytes))

it("every Date reads back to the millisecond", () => {
  const random = randomFrom(7)
  const dates = random.list(500, () => new Date(random.int(-8_639_999, 8_639_999) * 1e9 + random.int(0, 1e9)))
  expect(Codec.decodeSync(Cbor)(Codec.encodeSync(Cbor)(dates))).toEqual(dates)
})

it.each([
  ["1b 0000000000000005", 5],
  ["3b 0000000000000000", -1],
  ["7b 0000000000000001 61", "a"],
  ["bb 0000000000000001 6161 01", { a: 1 }],
  ["c2 40", 0],
  ["c3 42 0001", -2],
  ["d802 5f 4101 480000000000000000 ff", 2n ** 64n],
  ["bf 8101 8102 ff", new Map().set([1], [2])],
  ["a2 6161 01 6161 02", { a: 2 }]
])("reads the longer form %s", expectRead)

it.each([
  ["82 01 62c328", "InvalidValue", [1]],
  ["7f 61c3 61bc ff", "InvalidValue", [0]],
  ["81".repeat(600), "LimitExceeded", [0]],
  ["9f".repeat(600), "LimitExceeded", [0]],
  ["c6".repeat(600), "LimitExceeded", ["value"]]
])("bad input %# is an error", (bytes, tag, path) => {
  const error = decodeError(Cbor, bytes)
  expect([error.tag, error.path.slice(0, 1)]).toEqual([tag, path])
})

it.each([
  [() => 1],
  [5n],
  [new Set([1])],
  [new Map([["a", 1]])],
  ["\ud800"],
  [new Date(NaN)],
  [new Simple(20)],
  [new Simple(24)],
  [new Tag(-1, 0)],
  [new Tag(1, 0)],
  [new Tag(2, hex("01"))]
])("%o is refused, with its path", (value) => expect(encodeError(Cbor, [0, [value]]).path.slice(0, 2)).toEqual([1, 0]))
