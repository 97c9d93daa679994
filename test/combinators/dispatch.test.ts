import { describe, expect, it, vi } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { parser } from "effect-bitcodec/stream"
import {
  ascii,
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectCode,
  expectWire,
  hex,
  packBits,
  thrownBy,
  wires
} from "../support/check.js"

const { array, compute, derived, dynamic, extend, string, struct, uint, union } = Codec
const u8 = uint(8)
const upTo = (count) => Array.from({ length: count }, (_, k) => k)
const bitsOf = (value, width) =>
  width === 0 ? "" : BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0")
const casesOf = (count, entry) => Object.fromEntries(upTo(count).map((k) => [`C${k}`, entry(k)]))
const fieldsOf = (member) => Object.fromEntries(upTo(10).map((k) => [`f${k}`, member(k)]))
const Ten = struct(fieldsOf(() => u8))
const ten = (k) => ({ _tag: `C${k}`, ...fieldsOf((n) => n) })

const sourcesDuring = (body) => {
  const compiler = vi.spyOn(globalThis, "Function")
  try {
    body()
    return compiler.mock.calls.map((call) => call[1])
  } finally {
    compiler.mockRestore()
  }
}

describe("a union of many cases", () => {
  describe.each([
    ["close", uint(16), (k) => k, (k) => [k >> 8, k & 255]],
    ["scattered", uint(16), (k) => k * 3, (k) => [(k * 3) >> 8, (k * 3) & 255]],
    ["large", uint(16), (k) => 0x8000 + k, (k) => [0x80 + (k >> 8), k & 255]],
    ["bigint", Codec.bigUint(16), BigInt, (k) => [k >> 8, k & 255]],
    ["text", string(4), (k) => `t${100 + (k % 900)}`, (k) => ascii(`t${100 + k}`)]
  ])("with %s tags", (_, tag, tagOf, bytesOf) => {
    it.each([20, 50, 900])("finds each of %i structs", (count) => {
      const ks = [0, 1, count >> 1, count - 1, 1]
      const codec = array(
        union(
          tag,
          casesOf(count, (k) => [tagOf(k), Ten])
        ),
        ks.length
      )
      expectWire(codec, ks.map(ten), Uint8Array.from(ks.flatMap((k) => [...bytesOf(k), ...upTo(10)])))
    })

    it("finds each of 60 void cases, and no other", () => {
      const codec = union(
        tag,
        casesOf(60, (k) => [tagOf(k), Codec.padding(0)])
      )
      for (const k of upTo(60)) expectWire(codec, { _tag: `C${k}` }, Uint8Array.from(bytesOf(k)))
      expect(decodeError(codec, Uint8Array.from(bytesOf(60))).reason).toEqual({ _tag: "UnknownTag", tag: tagOf(60) })
      expect(encodeError(codec, { _tag: "C60" }).tag).toBe("InvalidValue")
    })
  })

  const cases = casesOf(40, (k) => [k * 2, Ten])
  const body = "00 01 02 03 04 05 06 07 08 09"
  const Wide = struct({ id: u8, of: union(u8, cases) })
  wires([
    [union(u8, cases, { fallback: struct({ n: u8 }) }), { _tag: "Unknown", tag: 3, n: 7 }, "03 07"],
    [extend(struct({ tag: derived(u8) }), ({ tag }) => ({ of: union(tag, cases) })), { of: ten(9) }, `12 ${body}`],
    [Codec.lengthPrefixed(u8, union(u8, cases)), ten(39), `0b 4e ${body}`],
    [Codec.pointer(u8, union(u8, cases)), ten(39), `01 4e ${body}`],
    [
      union(
        Codec.peek(u8),
        casesOf(40, (k) => [k, struct({ tag: Codec.constant(u8, k), ...fieldsOf(() => u8) })])
      ),
      ten(5),
      `05 ${body}`
    ],
    [
      extend(struct({ size: derived(u8) }), ({ size }) => ({
        of: union(u8, { ...cases, Text: [1, struct({ text: string(size) })] })
      })),
      { of: { _tag: "Text", text: "ab" } },
      "02 01 6162"
    ]
  ])
  badBytes([
    [Wide, "00 03", "UnknownTag", ["of"], 8],
    [Wide, "00 ff", "UnknownTag", ["of"], 8],
    [Wide, "00 04 00 01", "UnexpectedEnd", ["of", "f2"], 32]
  ])
  badValues([
    [Wide, { id: 0, of: { ...ten(1), f3: 256 } }, "OutOfRange", ["of", "f3"]],
    [Wide, { id: 0, of: { _tag: "toString" } }, "InvalidValue", ["of"]],
    [Wide, { id: 0, of: null }, "InvalidValue", ["of"]],
    [union(Codec.peek(u8), cases), ten(1), "InvalidValue"]
  ])

  it("runs at any bit offset, known or not", () => {
    const Flags = union(
      Codec.expGolomb(),
      casesOf(40, (k) => [k, struct(fieldsOf(() => Codec.bool))])
    )
    const value = (k) => ({ _tag: `C${k}`, ...fieldsOf((n) => n % 3 === 0) })
    expectCode(array(Flags, 3), [value(0), value(2), value(0)], "1 1001001001 011 1001001001 1 1001001001")
  })

  it("recurses to the limit, also in a stream", () => {
    const List = union(u8, { ...cases, More: [1, struct({ next: Codec.suspend(() => List) })] })
    const value = upTo(300).reduce((next) => ({ _tag: "More", next }), ten(1))
    const bytes = hex(`${"01".repeat(300)} 02 ${body}`)
    expectWire(List, value, bytes)
    expect(decodeError(List, bytes, { limits: { maxDepth: 299 } }).tag).toBe("LimitExceeded")
    const frames = parser(List, { compile: true })
    expect([...bytes].flatMap((byte) => frames.feedSync(Uint8Array.of(byte)))).toEqual([value])
  })

  it("compiles one short function, and one for each case that occurs", () => {
    const codec = array(
      union(
        uint(16),
        casesOf(1000, (k) => [k, struct(fieldsOf(() => u8))])
      ),
      3
    )
    const sources = sourcesDuring(() =>
      Codec.decodeSync(codec, { compile: true })(Codec.encodeSync(codec, { compile: true })([ten(7), ten(999), ten(7)]))
    )
    expect(sources.filter((source) => source.includes('"f0"')).length).toBe(4)
    expect(Math.max(...sources.map((source) => source.length))).toBeLessThan(6000)
  })
})

describe("a tag of text", () => {
  const tagged = (tag, first, second) =>
    union(tag, { A: [first, struct({ n: u8 })], B: [second, struct({})] }, { fallback: struct({}) })
  const Chunk = tagged(string(4), "fmt ", "até")
  const Long = tagged(string(6), "abcdef", "abcdeg")
  const Padded = tagged(string(4, { pad: 0 }), "ab", "abc")
  wires([
    [Chunk, { _tag: "A", n: 1 }, "666d7420 01"],
    [Chunk, { _tag: "B" }, "6174c3a9"],
    [Chunk, { _tag: "Unknown", tag: "fmt!" }, "666d7421"],
    [Codec.lsbFirst(Chunk), { _tag: "A", n: 1 }, "666d7420 01"],
    [Long, { _tag: "B" }, "6162636465 67"],
    [Long, { _tag: "Unknown", tag: "abcdeh" }, "6162636465 68"],
    [Padded, { _tag: "A", n: 1 }, "61620000 01"],
    [tagged(string(2, { encoding: "utf-16be" }), "a", "b"), { _tag: "B" }, "0062"]
  ])
  badBytes([
    [struct({ id: u8, of: Chunk }), "00 666d74", "UnexpectedEnd", ["of"], 8],
    [Codec.sequence([Codec.sized(3, Chunk), u8]), "666d74 20 01", "UnexpectedEnd", [0], 0],
    [Chunk, "666d74ff", "InvalidValue"]
  ])

  it.each(engines)("is found in another spelling, with %o", (options) =>
    expect(Codec.decodeSync(Padded, options)(hex("616200ff 01"))).toEqual({ _tag: "A", n: 1 })
  )

  it("is whole bytes at any bit offset", () => {
    const codec = Codec.sequence([uint(4), tagged(string(2), "ab", "cd")])
    expectWire(codec, [15, { _tag: "B" }], "f6 36 40")
    expectWire(Codec.lsbFirst(codec), [15, { _tag: "B" }], "3f 46 06")
  })
})

describe("dynamic", () => {
  const Item = (choose) => extend(struct({ kind: u8 }), ({ kind }) => ({ body: dynamic(kind, (n) => choose(n, kind)) }))

  it("gives each value its own codec, however many there are and however often they come", () => {
    const kinds = [...upTo(1100), ...upTo(1100), 1, 2, 1, 2]
    const codec = array(
      extend(struct({ kind: uint(16) }), ({ kind }) => ({ body: dynamic(kind, (n) => Codec.ranged(n, n + 255)) })),
      kinds.length
    )
    expectWire(
      codec,
      kinds.map((kind) => ({ kind, body: kind + 5 })),
      Uint8Array.from(kinds.flatMap((kind) => [kind >> 8, kind & 255, 5]))
    )
  })

  it("lets the chosen codec read Refs, and names a failure of one that it has met before", () => {
    const codec = array(
      Item((_, kind) => struct({ text: string(kind) })),
      2
    )
    const items = (...texts) => texts.map((text) => ({ kind: 1, body: { text } }))
    expectWire(codec, items("a", "b"), "01 61 01 62")
    expect(decodeError(codec, "01 61 01")).toMatchObject({ path: [1, "body", "text"], bitOffset: 24 })
    expect(encodeError(codec, items("a", "bc"))).toMatchObject({ tag: "LengthMismatch", path: [1, "body", "text"] })
  })

  it("refuses a level too many for a plain codec that it has met before", () => {
    const Leaf = Item(() => u8)
    const codec = Codec.sequence([Leaf, Codec.suspend(() => Leaf)])
    const value = [
      { kind: 1, body: 2 },
      { kind: 1, body: 2 }
    ]
    expectWire(codec, value, "01 02 01 02")
    expect(decodeError(codec, "01 02 01 02", { limits: { maxDepth: 1 } }).path).toEqual([1, "body"])
    expect(encodeError(codec, value, { limits: { maxDepth: 1 } }).path).toEqual([1, "body"])
  })

  it("counts a level for a codec that it has met before", () => {
    const List = Item((n) => (n === 0 ? u8 : List))
    const value = upTo(5).reduce((body) => ({ kind: 1, body }), { kind: 0, body: 9 })
    const bytes = hex("01 01 01 01 01 00 09")
    for (const options of engines) {
      const twice = { ...options, limits: { maxDepth: 6 } }
      expect(Codec.encodeSync(array(List, 2), twice)([value, value])).toEqual(Uint8Array.of(...bytes, ...bytes))
      expect(Codec.decodeSync(array(List, 2), twice)(Uint8Array.of(...bytes, ...bytes))).toEqual([value, value])
    }
    expect(decodeError(List, bytes, { limits: { maxDepth: 4 } }).tag).toBe("LimitExceeded")
    expect(encodeError(List, value, { limits: { maxDepth: 4 } }).tag).toBe("LimitExceeded")
  })

  it("gives its path to a lazy value in a codec that it has met before", () => {
    const Later = Codec.lazy(Codec.sized(1, Codec.constant(u8, 0)))
    for (const options of engines) {
      const [, { body }] = Codec.decodeSync(
        array(
          Item(() => Later),
          2
        ),
        options
      )(hex("01 00 01 07"))
      expect(thrownBy(() => body.get()).path).toEqual([1, "body"])
    }
  })

  it("sees a change in an object between calls", () => {
    const state = { width: 8 }
    const codec = Codec.withContext((ref) => dynamic(ref, ({ width }) => uint(width)))(state)
    const decode = Codec.decodeSync(struct({ n: codec }), { compile: true })
    expect([decode(hex("12")), ((state.width = 4), decode(hex("12")))]).toEqual([{ n: 0x12 }, { n: 1 }])
  })
})

describe("a width from a Ref", () => {
  const bound = (make, width) => Codec.withContext(make)(width)

  it.each([0, 1, 7, 8, 17, 24, 25, 26, 31, 32, 33, 53])("holds %i bits, up to the end of the input", (width) => {
    const unsigned = Math.floor(2 ** width * 0.7)
    const signed = width === 0 ? 0 : unsigned - 2 ** width
    for (const [make, value] of [
      [uint, unsigned],
      [Codec.int, signed]
    ]) {
      for (const offset of [0, 1, 7]) {
        const codec = Codec.sequence([Codec.padding(offset), bound((ref) => make(ref), width)])
        const bits = bitsOf(value, width)
        expectWire(codec, [value], packBits("0".repeat(offset) + bits))
        expectWire(Codec.lsbFirst(codec), [value], packBits("0".repeat(offset) + [...bits].reverse().join(""), true))
      }
    }
  })

  it.each([0, 1, 6, 7, 8, 9, 64, 511, 512, 9000])("pads %i bits", (width) => {
    for (const fill of [0, 1]) {
      const gap = bound((ref) => Codec.padding(ref, { fill }), width)
      const bits = `1${`${fill}`.repeat(width)}0${`${fill}`.repeat(width)}`
      expectCode(Codec.sequence([Codec.bool, gap, Codec.bool, gap]), [true, false], bits)
    }
  })

  const after = (make, head = u8) => extend(struct({ width: head }), ({ width }) => ({ n: make(width) }))
  badBytes([
    [after(uint), "09 ff", "UnexpectedEnd", ["n"], 8],
    [Codec.sequence([Codec.sized(2, after(uint)), u8]), "09 ff ff", "UnexpectedEnd", [0, "n"], 8],
    [after(uint), "36 ff", "InvalidValue", ["n"], 8],
    [after(Codec.padding), "09 ff", "UnexpectedEnd", ["n"], 8],
    [after(Codec.padding, Codec.int(8)), "ff ff", "InvalidValue", ["n"], 8]
  ])
})

describe("a Ref to a choice holds what it reads back as", () => {
  const Even = Codec.scaled(u8, { factor: 2 })
  const Choice = union(u8, { A: [0, struct({ n: Even })], B: [1, Codec.padding(0)] }, { fallback: struct({ n: Even }) })
  it.each([
    [Codec.optional(Even, Codec.transform(u8, { decode: Boolean, encode: Number })), Option.some(4.2), Option.some(4)],
    [Codec.optional(Even, Codec.bool), { _tag: "None" }, Option.none()],
    [Choice, { _tag: "A", n: 4.2, extra: 1 }, { _tag: "A", n: 4 }],
    [Choice, { _tag: "B", extra: 1 }, { _tag: "B" }],
    [Choice, { _tag: "Unknown", tag: 9, n: 4.2 }, { _tag: "Unknown", tag: 9, n: 4 }],
    [Codec.withDefault(Even, 6.2), undefined, 6]
  ])("for %s of %o", (codec, given, expected) => {
    for (const options of engines) {
      const see = vi.fn(() => 0)
      const whole = extend(struct({ first: codec }), ({ first }) => ({ pad: Codec.padding(compute([first], see)) }))
      Codec.encodeSync(whole, options)({ first: given })
      expect(see.mock.calls).toStrictEqual([[expected]])
    }
  })
})
