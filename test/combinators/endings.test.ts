import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import {
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectWire,
  packBits,
  thrownBy,
  toHex,
  wires
} from "../support/check.js"

const { array, constant, lengthPrefixed, loop, lsbFirst, magic, sequence, struct, terminated, uint } = Codec
const [u4, u8, u16] = [uint(4), uint(8), uint(16)]
const Point = struct({ x: u8, y: u8 })

describe("terminated by a value", () => {
  const Points = terminated(Point, { x: 0, y: 0 })
  const Nested = terminated(struct({ at: sequence([u8, u8]), tag: Codec.bytes(u8), mark: magic([9]) }), {
    at: [0, 1],
    tag: Uint8Array.of(2)
  })
  const near = [
    { at: [0, 2], tag: Uint8Array.of(2) },
    { at: [0, 1], tag: Uint8Array.of(3) },
    { at: [0, 1], tag: Uint8Array.of(2, 0) }
  ]
  wires([
    [
      Points,
      [
        { x: 0, y: 1 },
        { x: 1, y: 0 }
      ],
      "00 01 01 00 00 00"
    ],
    [Nested, near, "00 02 01 02 09  00 01 01 03 09  00 01 02 02 00 09  00 01 01 02 09"],
    [terminated(lsbFirst(struct({ a: u4, b: u4 })), { a: 1, b: 2 }), [{ a: 2, b: 1 }], "12 21"],
    [terminated(struct({ f: Codec.float(16) }), { f: NaN }), [{ f: 1.5 }], "3e 00 7e 00"],
    [terminated(struct({ all: array(u8, u8) }), { all: [] }), [{ all: [7] }], "01 07 00"]
  ])
  badValues([
    [
      Points,
      [
        { x: 1, y: 0 },
        { x: 0, y: 0, more: 1 }
      ],
      "InvalidValue",
      [1]
    ],
    [Nested, [{ at: [0, 1], tag: Buffer.of(2) }], "InvalidValue", [0]],
    [terminated(struct({ f: Codec.float(16) }), { f: 1 }), [{ f: 1.0001 }], "InvalidValue", [0]]
  ])
})

describe("terminated by bits", () => {
  const bits = (value, width, lsb) => [...value.toString(2).padStart(width, "0")][lsb ? "reverse" : "slice"]().join("")

  it.each([3, 8, 24, 25, 53])("finds a constant of %i bits anywhere, and no item one bit away", (width) => {
    const end = 2 ** (width - 1) + 1
    const items = [end - 1, 1, end + 2]
    for (const lsb of [false, true]) {
      for (const offset of [0, 1, 7]) {
        const placed = sequence([Codec.padding(offset), terminated(uint(width), constant(uint(width), end))])
        const codec = lsb ? lsbFirst(placed) : placed
        const data = [...items, end].map((item) => bits(item, width, lsb)).join("")
        expectWire(codec, [items], packBits("0".repeat(offset) + data, lsb))
        expect(encodeError(codec, [[1, end, end]])).toMatchObject({ tag: "InvalidValue", path: [0, 1] })
      }
    }
  })

  const Line = terminated(u8, magic("\r\n"))
  const long = Array(13).fill(7)
  const Long = terminated(Codec.bytes(13), magic(long))
  const List = terminated(
    Codec.suspend(() => struct({ mark: magic("l"), items: List })),
    magic("e")
  )
  wires([
    [Line, [13, 13], "0d 0d 0d 0a"],
    [Long, [Uint8Array.of(...long.slice(1), 8)], `${"07".repeat(12)} 08 ${"07".repeat(13)}`],
    [array(lengthPrefixed(Codec.varint, Line), 2), [[1], []], "03 01 0d 0a 02 0d 0a"],
    [List, [{ items: [{ items: [] }] }], "6c 6c 65 65 65"],
    [terminated(Codec.pointer(u8, u8), magic([0])), [7], "02 00 07"]
  ])
  badValues([
    [Line, [1, 13, 10], "InvalidValue", [1]],
    [Line, [13, 10, 256], "OutOfRange", [2]],
    [terminated(u8, magic([0, 0])), [1, 0], "InvalidValue", [1]],
    [Long, [Uint8Array.from(long)], "InvalidValue", [0]],
    [terminated(Codec.pointer(u8, u8), magic([2])), [7], "InvalidValue", [0]]
  ])
  badBytes([
    [Line, "01 0d", "UnexpectedEnd", [2], 16],
    [terminated(u16, magic([255])), "00 01 02", "UnexpectedEnd", [1], 16]
  ])

  it("checks items that a sink would have taken", () => {
    for (const options of engines) {
      const write = (items) => {
        const chunks = []
        const writer = new Codec.BitWriter({ sink: (chunk) => chunks.push(...chunk), capacity: 4 })
        Codec.write(Line, options)(writer, items)
        writer.end()
        return chunks
      }
      const items = Array(40).fill(13)
      expect(toHex(write(items))).toBe(toHex([...items, 13, 10]))
      expect(thrownBy(() => write([1, 2, 3, 4, 5, 13, 10, ...items])).path).toEqual([5])
    }
  })
})

describe("upTo", () => {
  const text = (lookahead, marker) => Codec.upTo({ lookahead, isMarker: (next) => next === marker }, Codec.string())
  const Word = sequence([text(1, 0), magic([0])])
  const Doubled = sequence([text(2, 0x3d3d), magic("==")])
  const Wide = sequence([text(4, 0xfffefdfc), magic([255, 254, 253, 252])])
  wires([
    [array(Word, 3), [["ab"], [""], ["c"]], "61 62 00 00 63 00"],
    [Doubled, ["=a"], "3d 61 3d 3d"],
    [Doubled, [""], "3d 3d"],
    [Wide, ["a"], "61 ff fe fd fc"],
    [sequence([text(2, 0x61), magic([0, 0x61])]), ["ab"], "61 62 00 61"],
    [sequence([lengthPrefixed(Codec.varint, text(2, 0x3d3d)), u8]), ["a=", 0x3d], "02 61 3d 3d"],
    [sequence([u4, Word]), [1, ["a"]], "16 10 00"],
    [lsbFirst(sequence([u4, Word])), [1, ["a"]], "11 06 00"],
    [sequence([Codec.pointer(u8, Word), Word]), [["a"], ["b"]], "03 62 00 61 00"],
    [sequence([Codec.pointer(Codec.varint, u8), Word]), [7, ["b"]], "03 62 00 07"]
  ])
  badValues([
    [array(Word, 2), [["a"], ["b\0c"]], "InvalidValue", [1, 0]],
    [Doubled, ["a="], "InvalidValue", [0]],
    [Doubled, ["==a"], "InvalidValue", [0]],
    [sequence([text(1, 0), u8]), ["a", 1], "InvalidValue", [0]]
  ])
  badBytes([
    [
      sequence([u8, Codec.upTo({ lookahead: 1, isMarker: (next) => next === 0 }, u8)]),
      "09 01 02 00",
      "TrailingData",
      [1],
      16
    ]
  ])

  it("counts the search of an alternative that fails against the limit", () => {
    const Tried = Codec.oneOf([Codec.upTo({ lookahead: 1, isMarker: (next) => next === 0 }, u8), u16])
    const bytes = new Uint8Array(20_000).fill(1)
    expect(decodeError(array(Tried, 10_000), bytes, { limits: { maxRereadBytes: 1000 } }).tag).toBe("LimitExceeded")
  })
})

describe("a loop to the end of its region", () => {
  const counting = (item) => loop({ initial: 1, next: (n) => n + 1, item })
  const Widening = counting((n) => uint(Codec.compute([n], (k) => 4 * k)))
  wires([
    [counting(Point), [{ x: 1, y: 2 }], "01 02"],
    [counting(Point), [], ""],
    [Widening, [1, 2, 3], "10 20 03"],
    [sequence([lengthPrefixed(u8, Widening), u8]), [[1, 2], 9], "02 10 20 09"],
    [struct({ items: counting(u8), end: u8 }), { items: [1, 2], end: 3 }, "01 02 03"],
    [sequence([u4, counting(u8)]), [1, [0x23]], "12 30"]
  ])
  badValues([
    [counting(u4), [1, 2], "InvalidValue", [1]],
    [
      array(Codec.optional(counting(u8), Codec.bool), 2),
      [{ _tag: "Some", value: [1] }, { _tag: "None" }],
      "InvalidValue"
    ]
  ])
  badBytes([[counting(Point), "01 02 03", "UnexpectedEnd", [1, "y"], 24]])
})
