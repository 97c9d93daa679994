import { expect, it } from "@effect/vitest"
import * as Schema from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"
import * as Codec from "effect-bitcodec"
import { toSchema, withSchema } from "effect-bitcodec/schema"
import { runInNewContext } from "node:vm"
import { decodeError, encodeError, expectWire, hex } from "../support/check.js"

const Point = Codec.struct({ x: Codec.uint(8), y: Codec.uint(8) })
const issuesOf = (result) => SchemaIssue.makeFormatterStandardSchemaV1()(result.failure.issue).issues

it("toSchema goes both ways, and its issues keep the path", () => {
  const schema = Schema.Struct({ body: toSchema(Point) })
  expect(Schema.decodeSync(schema)({ body: hex("0102") })).toEqual({ body: { x: 1, y: 2 } })
  expect(Schema.encodeSync(schema)({ body: { x: 1, y: 2 } })).toEqual({ body: hex("0102") })
  expect(issuesOf(Schema.decodeResult(schema)({ body: hex("01") }))).toMatchObject([
    { path: ["body", "y"], message: "at byte 1, bit 0: unexpected end: needs 1 byte, 0 left" }
  ])
  expect(issuesOf(Schema.encodeResult(schema)({ body: { x: 256, y: 0 } }))).toMatchObject([
    { path: ["body", "x"], message: "256 does not fit in 8 bits (0 to 255)" }
  ])
})

it("toSchema holds only for values that encode", () => {
  const schema = toSchema(Point)
  const values = [{ x: 1, y: 2 }, { x: 256, y: 2 }, { x: 1 }, "text", null, undefined, 7]
  const verdicts = [true, false, false, false, false, false, false]
  expect(values.map((value) => Schema.is(schema)(value))).toEqual(verdicts)
  expect(values.map((body) => Schema.is(Schema.Struct({ body: schema }))({ body }))).toEqual(verdicts)
  const FromUnknown = Schema.Unknown.pipe(Schema.decodeTo(Schema.toType(schema)))
  expect(values.map((value) => Schema.decodeResult(FromUnknown)(value)._tag === "Success")).toEqual(verdicts)
  expect(issuesOf(Schema.decodeResult(Schema.toType(schema))(values[1]))).toMatchObject([{ path: ["x"] }])
  expect(() => schema.make(values[1])).toThrow()
  expect(Schema.encodeSync(Schema.Union([schema, toSchema(Codec.cstring())]))("a")).toEqual(hex("6100"))
})

it("toSchema runs the codec once each way, and a callback that throws is no match", () => {
  const calls = []
  const schema = toSchema(
    Codec.transform(Codec.uint(8), {
      decode: (time) => (calls.push("decode"), new Date(time)),
      encode: (date) => (calls.push("encode"), date.getTime())
    })
  )
  const FromHex = Schema.Struct({ at: Schema.Uint8ArrayFromHex.pipe(Schema.decodeTo(schema)) })
  expect(Schema.encodeSync(FromHex)(Schema.decodeSync(FromHex)({ at: "07" }))).toEqual({ at: "07" })
  expect(calls).toEqual(["decode", "encode"])
  expect([new Date(7), 7].map((value) => Schema.is(schema)(value))).toEqual([true, false])
})

it("toSchema takes bytes from any realm, and nothing else", () => {
  const schema = toSchema(Point)
  for (const bytes of [runInNewContext("Uint8Array.of(1, 2)"), Buffer.of(1, 2)])
    expect(Schema.decodeSync(schema)(bytes)).toEqual({ x: 1, y: 2 })
  for (const other of [[1, 2], Uint16Array.of(1), runInNewContext("Int8Array.of(1, 2)")])
    expect(() => Schema.decodeSync(schema)(other)).toThrow("Expected Uint8Array")
  expect(Schema.encodeSync(Schema.toCodecJson(schema))({ x: 1, y: 2 })).toBe("AQI=")
  expect(Schema.decodeSync(Schema.toCodecJson(schema))("AQI=")).toEqual({ x: 1, y: 2 })
})

it("withSchema decodes into a class, and its issues keep the path", () => {
  class Small extends Schema.Class("Small")({ x: Schema.Number, y: Schema.Number.check(Schema.isLessThan(9)) }) {}
  const codec = Codec.struct({ pad: Codec.padding(8), point: Point.pipe(withSchema(Small)) })
  expectWire(codec, { point: new Small({ x: 1, y: 2 }) }, "00 01 02")
  expect(decodeError(codec, "00 01 09")).toMatchObject({
    tag: "InvalidValue",
    path: ["point", "y"],
    bitOffset: 8,
    message: expect.stringContaining("less than 9")
  })
  expect(encodeError(codec, { point: 1 })).toMatchObject({ tag: "InvalidValue", path: ["point"] })
})

const u8 = Codec.uint(8)
const same = (value) => value
const Lower = Codec.transform(Codec.cstring(), { decode: same, encode: (text) => text.trim().toLowerCase() })
const Seconds = Codec.transform(u8, {
  decode: (s) => new Date(s * 1000),
  encode: (d) => Math.floor(d.getTime() / 1000)
})
const Switch = Codec.transform(Codec.bool, { decode: (on) => (on ? "on" : "off"), encode: (word) => word === "on" })

it.each([
  ["text", Lower, " AB", "61 62 00"],
  ["a date", Seconds, new Date(2500), "02"],
  ["a bigint", Codec.transform(u8, { decode: (n) => BigInt(n * 2), encode: (n) => Number(n / 2n) }), 5n, "02"],
  ["a list", Codec.transform(Codec.array(u8), { decode: same, encode: (all) => [...new Set(all)] }), [1, 1], "01"],
  ["a field", Codec.struct({ name: Lower, n: Codec.withDefault(u8, 3) }), { name: "A", extra: 1 }, "61 00 03"]
])("toSchema takes %s that a transform normalises", (_, codec, value, bytes) => {
  expect(Schema.encodeSync(toSchema(codec))(value)).toEqual(hex(bytes))
  expect(Schema.is(toSchema(codec))(value)).toBe(true)
  expect(Schema.encodeSync(Schema.NullOr(toSchema(codec)))(null)).toBe(null)
})

it("toSchema keeps the path where a transform is given no value, or one of another type", () => {
  const encode = Schema.encodeResult(toSchema(Codec.struct({ n: u8, at: Seconds, modes: Codec.array(Switch, 2) })))
  const at = new Date(0)
  expect(issuesOf(encode({ n: 1, modes: ["on", "on"] }))).toMatchObject([
    { path: ["at"], message: "the field is missing" }
  ])
  expect(issuesOf(encode({ n: 1, at, modes: ["on", null] }))).toMatchObject([{ path: ["modes", 1] }])
})

it("a union of schemas tells transforms apart by their _tag", () => {
  const tagged = (_tag, mark) =>
    toSchema(
      Codec.transform(Codec.sequence([Codec.magic([mark]), u8]), {
        decode: ([n]) => ({ _tag, n }),
        encode: ({ n }) => [n]
      })
    )
  expect(Schema.encodeSync(Schema.Union([tagged("A", 1), tagged("B", 2)]))({ _tag: "B", n: 7 })).toEqual(hex("02 07"))
})
