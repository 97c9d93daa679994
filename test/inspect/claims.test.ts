import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { hex } from "../support/check.js"

const { array, pointer, struct, uint } = Codec
const u8 = uint(8)
const gaps = (codec, bytes, options) =>
  inspect(codec, options)(hex(bytes)).unclaimed?.map(({ offset, length }) => [offset, length])
const lines = (codec, bytes, options) => toText(inspect(codec, options)(hex(bytes))).split("\n")

describe("unclaimed bytes", () => {
  it("are none where fields, padding and parts of bytes cover the input", () =>
    expect(gaps(struct({ a: uint(3), pad: Codec.padding(8), b: Codec.string(u8) }), "00 00 2c 20")).toEqual([]))
  it("lie between targets, in any order and with overlaps", () =>
    expect(gaps(array(pointer(u8, uint(16)), 3), "08 04 05 ee aa bb cc ee dd dd")).toEqual([
      [3, 1],
      [7, 1]
    ]))
  it("are found among omitted items too", () =>
    expect(gaps(array(pointer(u8, u8), 4), "04 05 07 08 aa bb ee cc dd", { maxItems: 0 })).toEqual([[6, 1]]))
  it("follow the value, whether that is an error or not", () => {
    for (const trailing of ["ignore", "reject"]) expect(gaps(u8, "01 02 03", { trailing })).toEqual([[1, 2]])
  })
  it("are not claimed by a look ahead", () =>
    expect(gaps(struct({ a: u8, next: Codec.peek(uint(16)) }), "01 02 03", { trailing: "ignore" })).toEqual([[1, 2]]))
  it("are unknown once a field has failed", () => expect(gaps(uint(16), "01")).toBeUndefined())
})

describe("the text", () => {
  it("leads from a pointer to its target, and ends with what is unclaimed", () =>
    expect(lines(struct({ name: pointer(u8, Codec.cstring()) }), "03 ee ff 61 00")).toEqual([
      "  offset      size    field",
      '       0         1    name: pointer -> 3 = "a"',
      "       0         1      (offset): uint(8) = 3",
      '       3         2      (target): cstring(utf-8) = "a"',
      "       1         2    (unclaimed) = ee ff"
    ]))
  const sum = { sum: u8, algorithm: (bytes) => bytes.reduce((a, b) => a + b, 0) % 256, name: "sum" }
  it("marks the row of a wrong sum, also in an omitted item", () => {
    const codec = array(Codec.checksummed(struct({ a: u8, b: u8 }), sum))
    const text = lines(codec, "01 02 03  01 02 03  01 02 04  01 02 03", { maxItems: 0 })
    expect(text[0]).toMatch(/^error: \[2\]\.sum at byte 8, bit 0: /)
    expect(text.filter((line) => line.includes("fails here"))).toEqual([
      "       8         1      sum: uint(8) = 4  <- fails here"
    ])
  })
})
