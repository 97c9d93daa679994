import { expect, it } from "@effect/vitest"
import * as Schema from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"
import * as Codec from "effect-bitcodec"
import { toSchema, withSchema } from "effect-bitcodec/schema"
import { decodeError, encodeError, expectWire, hex } from "../support/check.js"

const Point = Codec.struct({ x: Codec.uint(8), y: Codec.uint(8) })
const issuesOf = (result) => SchemaIssue.makeFormatterStandardSchemaV1()(result.failure.issue).issues

it("toSchema goes both ways, and its issues keep the path", () => {
  const schema = Schema.Struct({ body: toSchema(Point) })
  expect(Schema.decodeSync(schema)({ body: hex("0102") })).toEqual({ body: { x: 1, y: 2 } })
  expect(Schema.encodeSync(schema)({ body: { x: 1, y: 2 } })).toEqual({ body: hex("0102") })
  expect(issuesOf(Schema.decodeResult(schema)({ body: hex("01") }))).toMatchObject([
    { path: ["body", "y"], message: "at byte 1, bit 0: unexpected end: needs 8 bits, 0 left" }
  ])
  expect(issuesOf(Schema.encodeResult(schema)({ body: { x: 256, y: 0 } }))).toMatchObject([
    { path: ["body", "x"], message: "256 does not fit in 8 bits (0 to 255)" }
  ])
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
