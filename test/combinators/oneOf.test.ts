import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { decodeSource } from "effect-bitcodec/source"
import * as CodecStream from "effect-bitcodec/stream"
import {
  ascii,
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectWire,
  hex,
  mistakes,
  packBits,
  wires
} from "../support/check.js"

const { array, bytes, constant, derived, extend, float, magic, oneOf, pointer, sequence, string, struct, uint } = Codec
const [u8, u16] = [uint(8), uint(16)]
const after = (first, rest) => extend(struct({ n: first }), ({ n }) => rest(n))
const word = (text) => Codec.transform(magic(text), { decode: () => text, encode: () => undefined })
const tagged = (tag, fields) => struct({ tag: magic([tag]), ...fields })
const ending = (fields, end) => struct({ ...fields, end: magic([end]) })

const Words = array(oneOf(["xyz", "xy", "x", "z", "y"].map(word)))
const Count = oneOf([tagged(1, { n: u8 }), tagged(2, { n: u16 })])
const Real = oneOf([tagged(2, { x: float(16) }), tagged(4, { x: float(32) })])
const Seconds = Codec.transform(u8, { decode: (s) => new Date(s * 1000), encode: (date) => date.getTime() / 1000 })
const small = Codec.refine(u8, (n) => n < 0x40, "too large")

describe("the first that decodes, and the first that reads back", () => {
  wires([
    [Words, ["xyz", "xy", "x"], "78797a 7879 78"],
    [Words, ["x", "z", "y", "x"], "78 7a 79 78"],
    [Count, { n: 255 }, "01 ff"],
    [Count, { n: 256 }, "02 0100"],
    [oneOf([ending({ a: u8 }, 1), ending({ b: u16 }, 2)]), { b: 0x0500 }, "0500 02"],
    [oneOf([small, string(1)]), "a", "61"],
    [oneOf([tagged(1, { at: Seconds }), tagged(2, { at: string(1) })]), { at: "a" }, "02 61"],
    [oneOf([Codec.refine(Seconds, (date) => date < new Date(9000), "late"), string(1)]), "a", "61"],
    [oneOf([tagged(1, { a: u8 }), tagged(2, { a: u8, b: u8 })]), { a: 5, b: 6 }, "02 05 06"],
    [
      oneOf([tagged(1, { a: array(struct({ x: u8 }), 1) }), tagged(2, { a: array(struct({ x: u8, y: u8 }), 1) })]),
      { a: [{ x: 5, y: 6 }] },
      "02 05 06"
    ],
    [
      oneOf([tagged(1, { v: Codec.typedArray(Uint8Array, u8, 1) }), tagged(2, { v: array(u8, 1) })]),
      { v: [7] },
      "02 07"
    ],
    [oneOf([magic([0]), u8]), 5, "05"],
    [oneOf([tagged(1, { a: u8 }), tagged(2, { b: Codec.withDefault(u8, 9) })]), {}, "02 09", { b: 9 }],
    [oneOf([magic([0]), u8]), undefined, "00"],
    [struct({ order: oneOf([magic("II"), magic("MM")]), a: u8 }), { a: 1 }, "4949 01"],
    [oneOf([Count, oneOf([word("a"), word("b")])]), "b", "62"],
    [oneOf([tagged(1, { rest: bytes() }), string()]), "ab", "6162"]
  ])
  it("a void oneOf decodes each of its forms", () =>
    expect(Codec.decodeSync(array(struct({ _: oneOf([magic("I"), magic("MM")]) })))(ascii("MMI"))).toEqual([{}, {}]))
})

it("an instance goes to the alternative that keeps its class, if there is one", () => {
  class Point {
    constructor(readonly x) {}
  }
  const Plain = tagged(1, { x: u8 })
  const Kept = Codec.transform(tagged(2, { x: u8 }), { decode: ({ x }) => new Point(x), encode: ({ x }) => ({ x }) })
  expectWire(oneOf([Plain, Kept]), new Point(5), "02 05")
  expectWire(oneOf([Kept, Plain]), { x: 5 }, "01 05")
  expectWire(oneOf([word("x"), Plain]), new Point(5), "01 05", { x: 5 })
})

describe("rounding", () => {
  wires([
    [Real, { x: 1.5 }, "02 3e00"],
    [Real, { x: 2049 }, "04 45001000"],
    [Real, { x: 0.1 }, "04 3dcccccd", { x: Math.fround(0.1) }],
    [oneOf([Codec.scaled(small, { factor: 0.1 }), word("x")]), 0.34, "03", 0.3]
  ])
  it("a rule around a struct does not hide its rounding", () => {
    const Ruled = oneOf([Codec.refine(struct({ x: float(16) }), () => true, ""), word("x")])
    const Steered = after(Ruled, (n) => ({
      more: Codec.when(
        Codec.compute([n], ({ x }) => x > 0),
        u8
      )
    }))
    expectWire(Steered, { n: { x: 1e-9 }, more: undefined }, "0000", { n: { x: 0 }, more: undefined })
  })
  it("later fields are steered by the rounded value", () =>
    expectWire(
      after(oneOf([Codec.scaled(small, { factor: 1 }), word("x")]), (n) => ({ data: bytes(n) })),
      { n: 1.2, data: hex("aa") },
      "01 aa",
      { n: 1, data: hex("aa") }
    ))
})

describe("an earlier alternative must not decode the bytes", () => {
  const Escaped = oneOf([struct({ escape: magic([0xff]), code: u8 }), struct({ n: u16 }), struct({ n: uint(24) })])
  wires([
    [
      oneOf([
        tagged(0, { a: u8 }),
        struct({ b: Codec.refine(u16, (n) => n < 0xff00, "reserved") }),
        tagged(0xff, { b: u16 })
      ]),
      { b: 5 },
      "ff 0005"
    ]
  ])
  badValues([
    [Words, ["x", "y"], "InvalidValue", [0]],
    [Words, ["z", "xy", "z"], "InvalidValue", [1]],
    [Escaped, { n: 0xff01 }, "InvalidValue"],
    [oneOf([u8, u16]), 256, "InvalidValue"],
    [
      sequence([oneOf([word("ab"), word("a")]), Codec.lengthPrefixed(u8, bytes())]),
      ["a", new Uint8Array(0x62)],
      "InvalidValue",
      [0]
    ]
  ])
  it("says which", () =>
    expect(encodeError(Words, ["x", "y"]).message).toContain("alternative 2 writes would be decoded by alternative 1"))
  wires([[sequence([Codec.lengthPrefixed(u8, Words), magic("y")]), [["x"]], "01 78 79"]])
})

describe("failures", () => {
  const Records = struct({
    first: u8,
    record: oneOf([ending({ a: u8 }, 1), ending({ a: u8, b: u16 }, 2), tagged(9, {})])
  })
  badBytes([
    [Records, "00 05 0000 03", "InvalidValue", ["record", "end"], 32],
    [Records, "00 05 00", "UnexpectedEnd", ["record", "b"], 16],
    [Count, "02 01", "UnexpectedEnd", ["n"], 8],
    [Count, "", "UnexpectedEnd", ["tag"], 0],
    [Words, "78 71", "InvalidValue", [1], 8]
  ])
  badValues([
    [Count, { n: 70_000 }, "OutOfRange", ["n"]],
    [Count, { n: 1, extra: 2 }, "InvalidValue"],
    [Count, null, "InvalidValue"],
    [Words, ["x", "q"], "InvalidValue", [1]],
    [oneOf([tagged(1, { x: u8 }), tagged(2, { a: u8, b: u8 })]), { a: 1, b: "2" }, "InvalidValue", ["b"]],
    [oneOf([Seconds]), "now", "InvalidValue"],
    [oneOf([Codec.transform(magic("a"), { decode: () => 1, encode: () => undefined })]), 2, "InvalidValue"]
  ])
  it("say that no alternative fits, and give the widest range", () => {
    expect(decodeError(Count, "03").message).toContain("no alternative fits. The first: expected 01")
    expect(encodeError(Count, { n: 70_000 }).message).toBe("n: 70000 does not fit in 16 bits (0 to 65535)")
  })
  it("a limit is no reason to try the next", () =>
    expect(decodeError(oneOf([array(u8), bytes()]), "010203", { limits: { maxArrayLength: 2 } }).tag).toBe(
      "LimitExceeded"
    ))
  it("a fault in a decoder's callback is not swallowed", () => {
    const Faulty = oneOf([Codec.transform(u8, { decode: (n) => n.a.b, encode: (n) => n }), u8])
    for (const options of engines) expect(() => Codec.decodeSync(Faulty, options)(hex("01"))).toThrow(TypeError)
  })
  mistakes([
    [() => oneOf([]), "one or more codecs"],
    [() => oneOf(u8, u16), "one or more codecs"],
    [() => oneOf([u8, uint]), "alternative 1"]
  ])
})

it("works on single bits, at any offset and in both orders, also once the first bytes are known", () => {
  const Code = oneOf([
    struct({ _: constant(Codec.bool, true), a: Codec.bool }),
    struct({ _: constant(uint(2), 0), b: uint(9) }),
    struct({ _: constant(Codec.bool, false), c: Codec.bool, d: Codec.bool })
  ])
  const values = [{ a: false }, { b: 511 }, { c: true, d: false }, { a: true }, { b: 0 }]
  const bits = "10 00111111111 010 11 00000000000"
  for (const lsb of [false, true, false, true]) {
    for (let offset = 0; offset < 8; offset++) {
      const Placed = sequence([Codec.padding(offset), array(Code, 20)])
      const packed = packBits("0".repeat(offset) + bits.repeat(4), lsb)
      expectWire(lsb ? Codec.lsbFirst(Placed) : Placed, [[...values, ...values, ...values, ...values]], packed)
    }
  }
})

describe("with the layout", () => {
  const Length = oneOf([
    small,
    Codec.transform(tagged(0xff, { n: u16 }), { decode: ({ n }) => n, encode: (n) => ({ n }) })
  ])
  const long = "a".repeat(64)
  const Far = oneOf([
    struct({ at: pointer(u8, tagged(1, { a: u8 })) }),
    struct({ at: pointer(u8, tagged(2, { b: u8 })) })
  ])
  wires([
    [string(Length), "a", "01 61"],
    [string(Length), long, `ff0040 ${"61".repeat(64)}`],
    [Codec.lengthPrefixed(Length, string()), long, `ff0040 ${"61".repeat(64)}`],
    [
      after(derived(Length), (n) => ({ a: u8, text: Codec.sized(n, string()) })),
      { a: 1, text: long },
      `ff0040 01 ${"61".repeat(64)}`
    ],
    [
      after(derived(oneOf([small, Codec.refine(u8, (n) => n > 0x80, "no")])), (n) => ({ text: string(n), z: u8 })),
      { text: "a", z: 7 },
      "01 61 07"
    ],
    [array(Far, 2), [{ at: { b: 5 } }, { at: { a: 6 } }], "02 04 0205 0106"],
    [
      oneOf([ending({ at: pointer(u8, u16), z: small }, 1), ending({ at: pointer(u8, u8), z: u8 }, 2)]),
      { at: 5, z: 0x41 },
      "03 41 02 05"
    ],
    [
      after(derived(u8), (n) => ({
        v: oneOf([
          tagged(1, { items: array(u8, n), z: small }),
          tagged(2, {
            items: array(
              u8,
              Codec.compute([n], (x) => x / 2)
            ),
            z: u8
          })
        ])
      })),
      { v: { items: [7], z: 0x41 } },
      "02 02 07 41"
    ],
    [
      after(u8, (n) => ({ v: oneOf([struct({ same: constant(u8, n) }), struct({ other: u8 })]) })),
      { n: 1, v: { other: 2 } },
      "01 02"
    ],
    [
      oneOf([Codec.checksummed(struct({ a: u8 }), { sum: u8, algorithm: ([a]) => a + 1 }), struct({ b: u16 })]),
      { b: 0x0507 },
      "0507"
    ],
    [
      oneOf([Codec.lsbFirst(ending({ a: u16 }, 1)), ending({ b: uint(4), c: uint(12) }, 2)]),
      { b: 1, c: 0x234 },
      "1234 02"
    ],
    [oneOf([Codec.sized(2, ending({ a: u8 }, 1)), struct({ rest: bytes() })]), { rest: hex("050607") }, "050607"],
    [
      struct({ a: u8, v: oneOf([tagged(1, { gap: Codec.align(32), b: u8 }), u8]) }),
      { a: 9, v: { b: 5 } },
      "09 01 0000 05"
    ],
    [
      Codec.optional(Count, u8.pipe(Codec.transform({ decode: Boolean, encode: Number }))),
      Option.some({ n: 1 }),
      "01 01 01"
    ]
  ])
  it("the first byte is not judged by the Refs of an earlier value", () => {
    const Same = after(u8, (n) => ({ v: oneOf([struct({ same: constant(u8, n) }), struct({ other: u8 })]) }))
    expectWire(
      array(Same),
      [
        { n: 1, v: { other: 2 } },
        { n: 2, v: {} }
      ],
      "0102 0202"
    )
  })
})

describe("on a cursor", () => {
  const Picky = oneOf([tagged(1, { a: uint(32), z: small }), tagged(2, { a: u8, z: u8 })])
  it("a try that fails leaves no trace in the caller's buffer, and needs no room there", () => {
    const buffer = hex("eeeeeeee")
    Codec.write(Picky)(new Codec.BitWriter({ buffer }), { a: 5, z: 0x41 })
    expect(buffer).toEqual(hex("020541ee"))
  })
  it("bitLength counts the alternative that is used", () => expect(Codec.bitLength(Picky)({ a: 5, z: 0x41 })).toBe(24))
})

describe("in a stream", () => {
  const decodeAll = (codec, chunks, options) =>
    Stream.fromIterable(chunks).pipe(CodecStream.decode(codec, options), Stream.runCollect)
  const cut = (all, size) =>
    Array.from({ length: Math.ceil(all.length / size) }, (_, k) => all.subarray(k * size, (k + 1) * size))
  const Word = oneOf(["xyz", "xy", "x", "y"].map(word))

  it.effect("an alternative that may still match is waited for, until the input ends", () =>
    Effect.gen(function* () {
      for (const options of engines)
        for (const size of [1, 2, 3, 7])
          expect(yield* decodeAll(Word, cut(ascii("xyzxyxxy"), size), options)).toEqual(["xyz", "xy", "x", "xy"])
    })
  )
  it.effect("one that has failed is not read again for each chunk", () =>
    Effect.gen(function* () {
      let reads = 0
      const item = Codec.refine(Codec.varint, () => ++reads > 0, "")
      const Lists = oneOf([ending({ a: array(item, 500) }, 1), struct({ b: Codec.terminated(u8, 0) })])
      expect(yield* decodeAll(Lists, cut(new Uint8Array(5001).fill(2, 0, 5000), 10))).toEqual([
        { b: Array(5000).fill(2) }
      ])
      expect(reads).toBeLessThanOrEqual(3 * 500)
    })
  )
  it.effect("a frame that the next one would change is refused", () =>
    Effect.gen(function* () {
      const encode = (words) => Stream.fromIterable(words).pipe(CodecStream.encode(Word), Stream.runCollect)
      expect(`${Buffer.concat(yield* encode(["x", "x", "xy"]))}`).toBe("xxxy")
      expect((yield* Effect.flip(encode(["x", "y"]))).message).toContain("would be decoded by alternative 1")
    })
  )
})

it.effect("reads from a source, across its pages, and fetches little", () =>
  Effect.gen(function* () {
    const named = (end, key) =>
      ending({ [key]: Codec.cstring(), n: Codec.varint, at: pointer(uint(32), Codec.gamma) }, end)
    const File = sequence([Codec.padding(8190 * 8), oneOf([named(1, "a"), named(2, "b")])])
    const start = Uint8Array.from([...new Uint8Array(8190), ...hex("68656c6c6f00 ac02 0000200b 02 20")])
    for (const wrap of [(data) => data, (data) => Promise.resolve(data)]) {
      let fetched = 0
      const read = (offset, length) => {
        fetched += length
        return wrap(Uint8Array.from({ length }, (_, k) => start[offset + k] ?? 0))
      }
      const value = yield* decodeSource(File, { trailing: "ignore" })({ size: 2 ** 40, read })
      expect([value, fetched < 100_000]).toEqual([[{ b: "hello", n: 300, at: 3 }], true])
    }
  })
)

it("the inspector shows only the alternative that counts", () => {
  const Either = oneOf([ending({ first: u8 }, 1), ending({ second: u16 }, 2)])
  for (const input of ["0500 02", "0500 03"]) {
    const text = toText(inspect(Either)(hex(input)))
    expect([text.includes("first"), text.includes("second")]).toEqual([false, true])
  }
})

describe("the limit on going back", () => {
  const none = { limits: { maxBacktrackBytes: 0 } }
  const Line = oneOf(
    [0x3b, 0x2c, 0x2e].map((end, k) => ending({ [`words${k}`]: array(oneOf(["xyz", "xy", "x"].map(word)), u16) }, end))
  )
  it.each([
    ["many short choices", Words, Array(5000).fill("x")],
    [
      "one long choice",
      oneOf([1, 2, 3, 4, 5, 6, 7].map((end) => ending({ [`a${end}`]: array(u8, u16) }, end))),
      { a7: Array(60_000).fill(9) }
    ],
    ["choices inside one that fails", array(Line), Array(3).fill({ words2: Array(1000).fill("x") })],
    [
      "targets that lie far away",
      array(oneOf([1, 2].map((tag) => pointer(u16, tagged(tag, { [`a${tag}`]: u8 })))), 5000),
      Array(5000).fill({ a2: 0 })
    ]
  ])("valid input earns what it spends: %s", (_, codec, value) => {
    for (const options of engines) {
      const encoded = Codec.encodeSync(codec, { ...options, ...none })(value)
      expect(Codec.decodeSync(codec, { ...options, ...none })(encoded)).toEqual(value)
    }
  })
  it("alternatives that read their inside again at each level reach it, and it can be raised", () => {
    const Nest = oneOf([
      tagged(0, {}),
      ...[1, 2].map((end) => ending({ open: magic([9]), inner: Codec.suspend(() => Nest) }, end))
    ])
    const input = `${"09".repeat(12)} 00 ${"02".repeat(12)}`
    expect(decodeError(Nest, input, none).reason).toMatchObject({ _tag: "LimitExceeded", limit: "maxBacktrackBytes" })
    expect(JSON.stringify(Codec.decodeSync(Nest)(hex(input))).match(/inner/g).length).toBe(12)
  })
})

it.each(engines)("a lazy field goes through, read or not (%o)", (options) => {
  const Either = oneOf([1, 2].map((end) => ending({ [`text${end}`]: Codec.lazy(string(u8)) }, end)))
  const decoded = Codec.decodeSync(Either, options)(hex("0161 02"))
  expect(Codec.encodeSync(Either, options)(decoded)).toEqual(hex("0161 02"))
  expect(decoded.text2.get()).toBe("a")
})
