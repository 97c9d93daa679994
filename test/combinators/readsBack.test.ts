import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import {
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectWire,
  hex,
  toHex,
  wires
} from "../support/check.js"

// What encodes must read back, also where two combinators meet.

const { array, arrayUntil, checksummed, compute, cstring, derived, extend, float, lengthPrefixed, magic, pointer } =
  Codec
const { refine, sequence, string, struct, suspend, terminated, transform, uint, union, upTo, varint, when } = Codec
const u8 = uint(8)
const speed = Codec.quantized({ min: 0, max: 10, bits: 8 })
const moving = (ref) => compute([ref], (value) => value > 0)

describe("what steers a layout sees the rounded value", () => {
  const Unit = (field, speedOf = (ref) => ref) =>
    extend(struct({ speed: field }), ({ speed: ref }) => ({ heading: when(moving(speedOf(ref)), u8, 0), hp: u8 }))
  const Late = extend(struct({ speed }), ({ speed: ref }) => ({ heading: suspend(() => when(moving(ref), u8, 0)) }))
  const first = (ref) => compute([ref], (all) => all[0])
  const untilZero = { initial: true, item: float(16), next: (_, x) => x !== 0, done: (more) => !more }
  const nonZero = { decode: (x) => (x === 0 ? Result.fail("zero") : Result.succeed(x)), encode: Result.succeed }

  wires([[Unit(speed), { speed: 0.01, heading: 0, hp: 65 }, "00 41", { speed: 0, heading: 0, hp: 65 }]])
  badValues([
    [Unit(speed), { speed: 0.01, heading: 90, hp: 65 }, "InvalidValue", ["heading"]],
    [
      Unit(
        lengthPrefixed(
          u8,
          suspend(() => speed)
        )
      ),
      { speed: 0.01, heading: 90, hp: 65 },
      "InvalidValue",
      ["heading"]
    ],
    [Unit(array(speed, 1), first), { speed: [0.01], heading: 90, hp: 65 }, "InvalidValue", ["heading"]],
    [
      Unit(struct({ x: speed }), (ref) => ref.fields.x),
      { speed: { x: 0.01 }, heading: 9, hp: 6 },
      "InvalidValue",
      ["heading"]
    ],
    [Late, { speed: 0.01, heading: 90 }, "InvalidValue", ["heading"]],
    [arrayUntil(float(16), (x) => x === 0), [1, 1e-9, 2, 0], "InvalidValue", [2]],
    [Codec.loop(untilZero), [1e-9, 0], "InvalidValue", [1]],
    [terminated(struct({ x: float(16) }), { x: 0 }), [{ x: 1e-9 }], "InvalidValue", [0]],
    [refine(float(16), (x) => x !== 0, "zero"), 1e-9, "InvalidValue"],
    [Codec.transformOrFail(float(16), nonZero), 1e-9, "InvalidValue"],
    // 2049 is the first whole number that a half float rounds.
    [Codec.bytes(float(16)), new Uint8Array(2049), "InvalidValue"]
  ])
})

describe("look-ahead is checked on the final bytes", () => {
  const line = upTo({ lookahead: 1, isMarker: (next) => next === 10 }, string())
  wires([
    [array(pointer(u8, line), u8), ["ab"], "01 02 61 62"],
    [array(pointer(u8, sequence([line, magic([10])])), u8), [["ab"], ["c"]], "02 03 06 61 62 0a 63 0a"],
    [terminated(pointer(uint(16), cstring()), magic([0, 0])), ["a", "b"], "0006 0008 0000 6100 6200"]
  ])
  badValues([
    [array(pointer(u8, line), u8), ["ab", "cd"], "InvalidValue", [0]],
    [sequence([line, pointer(u8, u8)]), ["a", 1], "InvalidValue", [0]],
    [terminated(pointer(u8, u8), magic([2])), [7], "InvalidValue", [0]]
  ])
})

describe("a union keeps its cases' values", () => {
  class Point extends Schema.Class("Point")({ x: Schema.Number }) {
    doubled() {
      return this.x * 2
    }
  }
  const as = (codec, decode, encode) => transform(codec, { decode, encode })
  const Value = union(u8, {
    Point: [
      1,
      as(
        u8,
        (x) => new Point({ x }),
        (point) => point.doubled() / 2
      )
    ],
    Time: [
      2,
      as(
        u8,
        (ms) => new Date(ms),
        (date) => date.getTime()
      )
    ],
    Table: [
      3,
      as(
        u8,
        (n) => new Map([["n", n]]),
        (table) => table.get("n")
      )
    ],
    Frozen: [
      4,
      as(
        u8,
        (x) => Object.freeze(new Point({ x })),
        (point) => point.x
      )
    ]
  })

  it.each(engines)("as instances, which encode again, with %o", (options) => {
    const values = Codec.decodeSync(array(Value), options)(hex("01 05 02 06 03 07 04 08"))
    expect(values.map(({ _tag }) => _tag)).toEqual(["Point", "Time", "Table", "Frozen"])
    expect([values[0].doubled(), values[1].getTime(), values[2].get("n"), values[3].doubled()]).toEqual([10, 6, 7, 16])
    expect(toHex(Codec.encodeSync(array(Value), options)(values))).toBe("01 05 02 06 03 07 04 08")
  })

  it.each(engines)("also one that two cases share, and a frozen Date, with %o", (options) => {
    const origin = new Point({ x: 0 })
    const Shared = as(
      u8,
      () => origin,
      () => 0
    )
    const Frozen = as(
      u8,
      (ms) => Object.freeze(new Date(ms)),
      (date) => date.getTime()
    )
    const Either = union(u8, { A: [1, Shared], B: [2, Shared], C: [3, Frozen] })
    const [a, b, c] = Codec.decodeSync(array(Either), options)(hex("01 00 02 00 03 05"))
    expect([a._tag, b._tag, b.doubled(), c._tag, c.getTime()]).toEqual(["A", "B", 0, "C", 5])
  })

  const Inner = union(u8, { A: [1, struct({ n: u8 })] })
  it.each([
    suspend(() => Inner),
    refine(Inner, () => true, ""),
    as(
      Inner,
      (v) => v,
      (v) => v
    )
  ])("and reports a clash of tags", (inner) => {
    const Outer = union(u8, { A: [7, struct({ n: u8 })], B: [8, inner] })
    expect(decodeError(Outer, "08 01 05").message).toContain('_tag "B" clashes with "A"')
    expect(decodeError(union(u8, {}, { fallback: inner }), "08 01 05").message).toContain("clashes")
  })
})

it.each(engines)("each result gets its own copy of a default, with %o", (options) => {
  const Maybe = extend(struct({ on: Codec.bool }), ({ on }) => ({ data: when(on, Codec.bytes(1), Buffer.from([1])) }))
  const decode = Codec.decodeSync(Maybe, options)
  decode(hex("00")).data[0] = 9
  expect([...decode(hex("00")).data]).toEqual([1])
})

describe("the position that make sees", () => {
  const Here = Codec.make({
    bits: 16,
    read: (reader) => (reader.position === reader.readBits(16) ? undefined : reader.fail("the positions differ")),
    write: (writer) => writer.writeBits(writer.position, 16)
  })
  const long = "61".repeat(200)
  wires([
    [lengthPrefixed(varint, sequence([Here, string()])), [undefined, "a".repeat(200)], `ca 01 0010 ${long}`],
    [
      lengthPrefixed(varint, lengthPrefixed(varint, sequence([Here, string()]))),
      [undefined, "a".repeat(200)],
      `cc 01 ca 01 0020 ${long}`
    ],
    [sequence([pointer(u8, Here), u8]), [undefined, 7], "02 07 0010"],
    [
      extend(struct({ n: derived(varint) }), ({ n }) => ({ body: Codec.sized(n, sequence([Here, string()])) })),
      { body: [undefined, "a".repeat(200)] },
      `ca 01 0010 ${long}`
    ]
  ])
})

describe("valid data is not refused", () => {
  const Offset = (f) => extend(struct({ o: derived(u8) }), ({ o }) => ({ text: pointer(compute([o], f), cstring()) }))
  const Twice = extend(struct({ o: derived(u8) }), ({ o }) => ({
    a: pointer(
      compute([o], (x) => x * 4),
      u8
    ),
    b: pointer(
      compute([o], (x) => x * 4 + 2),
      u8
    )
  }))
  wires([
    // The sum is zlib's CRC-32 of 06 07, which leaves the target out.
    [
      checksummed(struct({ n: pointer(u8, cstring()), v: suspend(() => u8) }), {
        sum: uint(32),
        algorithm: Codec.crc32
      }),
      { n: "a", v: 7 },
      "06 07 89e720da 61 00"
    ],
    [Offset((o) => o * 4), { text: "a" }, "01 00 00 00 61 00"],
    [Offset((o) => 3 + o), { text: "a" }, "00 00 00 61 00"],
    [Twice, { a: 7, b: 8 }, "01 00 00 00 07 00 08"],
    [pointer(Codec.scaled(u8, { factor: 4 }), u8), 7, "01 00 00 00 07"]
  ])

  it.each(engines)("as 200,000 pointers in a target, with %o", (options) => {
    const Table = pointer(uint(32), array(pointer(uint(32), u8), uint(32)))
    const items = Array.from({ length: 200_000 }, (_, k) => k % 251)
    const encoded = Buffer.from(Codec.encodeSync(Table, options)(items))
    expect([encoded.length, encoded.readUInt32BE(8 + 4 * 199_999), encoded.at(-1)]).toEqual([
      1_000_008,
      1_000_007,
      199_999 % 251
    ])
    expect(Codec.decodeSync(Table, options)(encoded)).toEqual(items)
  })
})

it("messages name the cause", () => {
  expect(encodeError(struct({ n: derived(u8) }), {})).toMatchObject({
    path: ["n"],
    message: expect.stringContaining("nothing uses")
  })
  expect(decodeError(pointer(Codec.int(8), u8), "ff").message).toContain("expected an offset of 0 or more, got -1")
  expect(() => extend(struct({ n: u8 }), ({ n }) => ({ x: Codec.float(n) }))).toThrow("a Ref")
  expect(decodeError(checksummed(u8, { sum: u8, algorithm: () => -1 }), "00 00").message).not.toContain("0x-")
  expect(encodeError(array(struct({ s: suspend(() => string()) }), 2), [{ s: "a" }, { s: "b" }]).message).not.toContain(
    "last"
  )
})

it.each(engines)("compute runs once for each change of its inputs, and keeps nothing, with %o", (options) => {
  let runs = 0
  const Glyphs = extend(struct({ ends: array(u8, 40) }), ({ ends }) => {
    const sizes = compute([ends], (all) => (runs++, all.map((end, k) => end - (all[k - 1] ?? 0))))
    const glyph = (k) => Codec.bytes(compute([sizes, k], (all, at) => all[at]))
    return { direct: array(glyph, 40), late: array((k) => suspend(() => glyph(k)), 40) }
  })
  const input = Uint8Array.from({ length: 120 }, (_, k) => k + 1)
  const value = Codec.decodeSync(Glyphs, options)(input)
  // Compiled code keeps a result of its own, beside the one of codecs that are built at run time.
  expect(runs).toBeLessThanOrEqual(options.compile ? 2 : 1)
  value.ends[0] = 0
  expect(Codec.encodeResult(Glyphs, options)(value).failure.path).toEqual(["direct", 0])
})

describe("fields of a nested struct", () => {
  const Header = struct({ kind: u8, length: derived(u8) })
  const Named = (header) => extend(struct({ header }), ({ header: ref }) => ({ name: string(ref.fields.length) }))
  const Flags = extend(struct({ flags: struct({ named: derived(Codec.bool), low: uint(7) }) }), ({ flags }) => ({
    name: when(flags.fields.named, cstring())
  }))
  const value = { header: { kind: 1 }, name: "hi" }
  wires([
    [Named(Header), value, "01 02 6869"],
    [Named(lengthPrefixed(varint, Header)), value, "02 01 02 6869"],
    [Named(Codec.lsbFirst(struct({ kind: uint(4), length: derived(uint(4)) }))), value, "21 6869"],
    [Named(checksummed(Header, { sum: u8, algorithm: ([a, b]) => a + b })), value, "01 02 03 6869"],
    [
      Named(struct({ kind: u8, length: derived(varint) })),
      { ...value, name: "a".repeat(200) },
      `01 c801 ${"61".repeat(200)}`
    ],
    [Named(pointer(u8, Header)), value, "03 6869 01 02"],
    [Flags, { flags: { low: 1 }, name: "a" }, "81 61 00"],
    [Flags, { flags: { low: 1 } }, "01", { flags: { low: 1 }, name: undefined }]
  ])
  it("must be taken before the struct is built", () => {
    const Late = extend(struct({ header: Header }), ({ header }) => ({
      name: suspend(() => string(header.fields.length))
    }))
    expect(() => Codec.decodeSync(Late)(hex("01 00"))).toThrow("Take it in extend's own callback")
  })
  badValues([[Named(Header), { ...value, name: "a".repeat(256) }, "OutOfRange", ["header", "length"]]])
})

describe("what a region's end decides", () => {
  const Record = lengthPrefixed(u8, struct({ a: u8, b: Codec.optional(uint(16)), c: Codec.optional(u8) }))
  const [none, some] = [Option.none(), Option.some]
  wires([
    [Record, { a: 5, b: none, c: none }, "01 05"],
    [Record, { a: 5, b: some(258), c: none }, "03 05 0102"],
    [struct({ body: array(uint(4)), footer: uint(16) }), { body: [10, 11], footer: 258 }, "ab 0102"],
    [sequence([uint(4), Codec.bytes(), uint(4)]), [1, hex("ab"), 2], "1a b2"],
    [Codec.sized(3, u8, { trailing: "ignore" }), 7, "07 00 00"],
    [Codec.sized(2n, Codec.bytes(Codec.bigUint(8))), hex("07"), "01 07"],
    [
      extend(struct({ words: derived(u8) }), ({ words }) => ({
        s: Codec.sized(
          compute([words], (n) => n * 4),
          cstring(),
          { trailing: "ignore" }
        )
      })),
      { s: "a" },
      "01 61 00 00 00"
    ]
  ])
  badValues([
    [Record, { a: 5, b: none, c: some(1) }, "InvalidValue"],
    [sequence([uint(4), Codec.optional(uint(4))]), [1, some(2)], "InvalidValue", [1]],
    [Codec.sized(3, string(), { trailing: "ignore" }), "a", "InvalidValue"],
    [Codec.sized(1, uint(16), { trailing: "ignore" }), 1, "LengthMismatch"]
  ])
  badBytes([
    [struct({ body: Codec.bytes(), footer: uint(16) }), "01", "UnexpectedEnd", ["footer"]],
    [Codec.bytes(Codec.bigUint(64)), "0020000000000000", "Overflow"]
  ])
})

it("takes a tunnel's transform and a default from a Ref", () => {
  const xor = (key) => ({
    decode: (data) => data.map((byte) => byte ^ key),
    encode: (data) => data.map((byte) => byte ^ key)
  })
  expectWire(
    extend(struct({ key: u8 }), ({ key }) => ({ text: Codec.tunnel(string(), compute([key], xor)) })),
    { key: 1, text: "a" },
    "01 60"
  )
  const Size = extend(struct({ odd: derived(Codec.bool), width: uint(7) }), ({ odd, width }) => ({
    height: when(odd, u8, width)
  }))
  expectWire(Size, { width: 3, height: 3 }, "03")
  expectWire(Size, { width: 3, height: 4 }, "83 04")
})

describe("a checksum over bits that are not whole bytes", () => {
  // The token of USB 2.0 for address 0x15 and endpoint 0xe has the CRC-5 10111, in the order of its bits on the wire.
  const usb = { width: 5, polynomial: 5, init: 31, reflectIn: true, xorOut: 31 }
  const token = (algorithm) =>
    Codec.lsbFirst(checksummed(sequence([uint(7), uint(4)]), { sum: uint(5), algorithm, pad: false }))
  // 1101 0011 1011 00 divided by 1011 leaves 100.
  const long = (algorithm) => checksummed(uint(14), { sum: uint(3), algorithm, pad: false })
  wires([
    [token(Codec.crc(usb)), [0x15, 0xe], "15 ef"],
    [token(Codec.crc({ ...usb, polynomial: 5n, init: 31n, xorOut: 31n })), [0x15, 0xe], "15 ef"],
    [long(Codec.crc({ width: 3, polynomial: 3 })), 0b11010011101100, "d3 b2 00"],
    [long(Codec.crc({ width: 3, polynomial: 3n })), 0b11010011101100, "d3 b2 00"]
  ])
})

describe("where offsets meet other combinators", () => {
  const Far = pointer(u8, u8, { from: "input" })
  const Ahead = lengthPrefixed(varint, struct({ ahead: Codec.peek(Far), far: Far }))
  const Last = pointer(u8, struct({ last: Codec.trailer(u8), v: u8 }), { share: true })
  const Kept = Codec.keepUnclaimed(u8)
  const kept = { value: 1, unclaimed: [] }
  const Turn = extend(struct({ by: refine(Codec.angle(4), () => true, "") }), ({ by }) => ({
    b: when(
      compute([by], (degrees) => degrees === 135),
      u8,
      0
    )
  }))
  wires([
    [Ahead, { ahead: 7, far: 7 }, "01 02 07"],
    [sequence([uint(4), Ahead]), [1, { ahead: 7, far: 7 }], "10 10 30 07"],
    [
      array(Last, 2),
      [
        { last: 1, v: 0 },
        { last: 1, v: 0 }
      ],
      "02 03 00 00 01 01"
    ],
    [
      sequence([u8, lengthPrefixed(u8, Kept)]),
      [9, { value: 1, unclaimed: [{ offset: 1, bytes: hex("ee") }] }],
      "09 02 01 ee"
    ],
    [Turn, { by: 136, b: 5 }, "60 50", { by: 135, b: 5 }]
  ])
  badValues([
    [Ahead, { ahead: 6, far: 7 }, "InvalidValue", ["ahead"]],
    [sequence([Kept, u8]), [kept, 2], "InvalidValue", [0]],
    [sequence([u8, Kept]), [2, kept], "InvalidValue", [1]],
    [pointer(u8, Kept), kept, "InvalidValue"]
  ])
  it("the size has no bound if a target leaves its region", () =>
    expect(Codec.sizeBounds(Codec.sized(1, Far))).toEqual({ min: 8, max: Infinity }))
})

it.each(engines)(
  "a transform of much data runs once in each direction, however many checks lie above it, with %o",
  (options) => {
    const runs = { decode: 0, encode: 0 }
    const Halved = transform(Codec.bytes(uint(16)), {
      decode: (data) => (runs.decode++, Array.from(data, (half) => half * 2)),
      encode: (items) => (runs.encode++, Uint8Array.from(items, (item) => item >> 1))
    })
    const isSet = (codec) => refine(codec, (items) => items[0] > 0, "the first is zero")
    const encode = Codec.encodeResult(isSet(isSet(isSet(Halved))), options)
    const items = Array(1000).fill(2)
    expect(encode(items).success).toHaveLength(1002)
    expect(runs).toEqual({ decode: 1, encode: 1 })
    items[0] = 1
    expect(encode(items).failure.message).toBe("the first is zero")
    items.splice(0, Infinity, 2)
    expect(toHex(encode(items).success)).toBe("00 01 01")
  }
)

it.each([{}, ...engines])("recursion reaches the default maxDepth on the call stack, with %o", (options) => {
  const Box = lengthPrefixed(uint(32), struct({ inside: array(suspend(() => Box)) }))
  const Label = extend(struct({ at: derived(varint) }), ({ at }) => ({ text: pointer(at, cstring()) }))
  const List = struct({
    label: Label,
    next: Codec.optional(
      pointer(
        varint,
        suspend(() => List)
      ),
      Codec.bool
    )
  })
  const nest = (last, around) => Array.from({ length: 510 }).reduce(around, last)
  const label = { text: "a" }
  for (const [codec, value] of [
    [Box, nest({ inside: [] }, (box) => ({ inside: [box] }))],
    [List, nest({ label, next: Option.none() }, (list) => ({ label, next: Option.some(list) }))]
  ]) {
    const encoded = Codec.encodeSync(codec, options)(value)
    expect(JSON.stringify(Codec.decodeSync(codec, options)(encoded))).toBe(JSON.stringify(value))
  }
})
