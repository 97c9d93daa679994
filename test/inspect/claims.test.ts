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
  it("include the ignored end of a region", () => {
    const options = { trailing: "ignore" }
    const codec = struct({ a: Codec.lengthPrefixed(u8, u8, options), b: Codec.sized("rest", u8, options) })
    expect(gaps(codec, "03 01 ee ee 02 ee")).toEqual([
      [2, 2],
      [5, 1]
    ])
  })
  it("are still listed where the value keeps them", () =>
    expect(gaps(Codec.keepUnclaimed(pointer(u8, u8)), "02 ee 07 ee")).toEqual([
      [1, 1],
      [3, 1]
    ]))
  it("leave out a target that lies outside its pointer's region", () =>
    expect(gaps(Codec.sized(1, pointer(u8, u8, { from: "input" })), "02 ee 07")).toEqual([[1, 1]]))
  it("include what only a failed alternative has read", () => {
    const Tagged = struct({ to: pointer(u8, u8), tag: Codec.magic([9]) })
    const codec = array(Codec.oneOf([Tagged, struct({ a: u8, b: u8 })]), 2)
    for (const maxItems of [0, 2]) expect(gaps(codec, "04 00 05 09 ee 07", { maxItems })).toEqual([[4, 1]])
  })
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

describe("a sum that is stored away from its data", () => {
  const total = (bytes) => bytes.reduce((a, b) => a + b, 0) % 256
  const failing = (codec, bytes, options) =>
    lines(codec, bytes, options).flatMap((line) => /(\S+): .*<- fails here/.exec(line)?.[1] ?? [])
  const data = (sum, inner = struct({ a: u8, b: u8 })) => Codec.checksummed(inner, { sum, algorithm: total })

  it("has its row marked, beside that of the data", () => {
    const Entry = Codec.extend(struct({ sum: Codec.derived(u8) }), ({ sum }) => ({ table: pointer(u8, data(sum)) }))
    const bytes = "03 06 04 06 03 06 01 02"
    for (const options of [{}, { maxItems: 0 }])
      expect(lines(array(Entry, 3), bytes, options).filter((line) => line.includes("fails here"))).toEqual([
        "       2         1      sum: uint(8) = 4  <- fails here",
        "       6         2        (target): checksummed  <- fails here"
      ])
  })
  it("is found in a nested header", () => {
    const codec = Codec.extend(struct({ header: struct({ id: u8, sum: Codec.derived(u8) }) }), ({ header }) => ({
      body: data(header.fields.sum)
    }))
    expect(failing(codec, "04 04 01 02")).toEqual(["sum", "body"])
  })
  it("is not blamed for a checksum inside its data", () => {
    const inner = Codec.checksummed(struct({ a: u8 }), { sum: u8, algorithm: total, name: "own" })
    const codec = Codec.extend(struct({ sum: Codec.derived(u8) }), ({ sum }) => ({ body: data(sum, inner) }))
    expect(failing(codec, "03 01 02")).toEqual(["own"])
  })
})

describe("a trailer", () => {
  const End = struct({ mark: Codec.magic("E"), first: pointer(u8, u8), comment: Codec.bytes(u8) })
  const Archive = struct({ end: Codec.trailer(End, { signature: "E" }) })
  const targets = (bytes) =>
    inspect(Archive)(hex(bytes)).root.children[0].children.map(({ bitOffset, failed }) => [bitOffset / 8, failed])

  // The comment holds two false starts: one points at byte 1 and ends early, and one is cut short.
  const file = "07 ee 45 00 05  45 01 00 45 01"
  it("shows only the place where it was found", () => expect(targets(file)).toEqual([[2, false]]))
  it("does not claim what a false start has read", () => {
    expect(gaps(Archive, file)).toEqual([[1, 1]])
    expect(gaps(array(Codec.sized(10, Archive)), file + file + file, { maxItems: 0 })).toEqual([
      [1, 1],
      [11, 1],
      [21, 1]
    ])
  })
  it("shows the try that the error speaks of, or none", () =>
    expect(["45 00 09 45 00 09", "45 00 00 45 00 09", "45 00 09", "45 00 00 00", "00 00 00"].map(targets)).toEqual([
      [[3, true]],
      [[3, true]],
      [[0, true]],
      [],
      []
    ]))
  it("is found again as the last item of an array", () => {
    const { root } = inspect(array(Codec.trailer(u8), 3), { maxItems: 0 })(hex("01 02 03"))
    expect(root.children.at(-1)).toMatchObject({ name: 2, value: 1, children: [{ bitOffset: 0 }] })
  })
})
