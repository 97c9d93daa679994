import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate } from "effect-bitcodec/ksy"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { deflateSync } from "node:zlib"
import { decodeError, encodeError, hex, thrownBy, toHex } from "../support/check.js"
import { format } from "./cases.js"
import { exportsOf, plain } from "./load.js"

const codecOf = (body) => exportsOf(format(body)).default

describe("bad data", () => {
  it.each([
    ["seq: [{ id: a, type: u1 }, { id: b, contents: PK }]", "00 5050", "InvalidValue", ["b"], 8],
    ["seq: [{ id: a, type: u1 }, { id: b, size: 4 / a }]", "00", "InvalidValue", ["b"], 8],
    ["seq: [{ id: a, type: u1, if: false }, { id: b, size: a }]", "00", "InvalidValue", ["b"], 0],
    ["seq: [{ id: a, size: b }, { id: b, type: u1 }]", "00", "InvalidValue", ["a"], 0],
    ["seq: [{ id: a, type: u8 }, { id: b, size: a }]", "ffffffffffffffff", "Overflow", ["b"], 64],
    ["seq: [{ id: a, size-eos: true }, { id: b, type: u1 }]", "0102", "UnexpectedEnd", ["b"], 16],
    ["seq: [{ id: a, terminator: 9 }]", "0102", "UnexpectedEnd", ["a"], 0],
    ["seq: [{ id: a, size: 2, process: zlib }]", "0102", "InvalidValue", ["a"], 0],
    ["seq: [{ id: a, size: 1, process: mine }]", "01", "InvalidValue", ["a"], 0],
    ["seq: [{ id: a, size: b }]\ninstances: { b: { pos: b, type: u1 } }", "01", "InvalidValue", ["a"], 0],
    ["seq: [{ id: a, size: 0, repeat: until, repeat-until: _index < 0 }]", "", "LimitExceeded", ["a", 262_144], 0]
  ])("%s refuses %s", (body, bytes, tag, path, bitOffset) =>
    expect(decodeError(codecOf(body), bytes)).toMatchObject({ tag, path, bitOffset })
  )

  it("in an instance fails at get, with the whole path", () => {
    const codec = codecOf(`seq: [{ id: items, type: item, repeat: eos }]
types: { item: { seq: [{ id: ofs, type: u1 }], instances: { word: { pos: ofs, type: u2 } } } }`)
    const { items } = Codec.decodeSync(codec)(hex("00 01"))
    expect(items[0].word.get()).toBe(1)
    expect(thrownBy(() => items[1].word.get())).toMatchObject({
      _tag: "DecodeError",
      path: ["items", 1, "word"],
      bitOffset: 8
    })
  })

  it("cannot expand, recur or point without end", () => {
    const limitOf = (body) => thrownBy(body).reason.limit
    const bomb = deflateSync(new Uint8Array(100_000))
    const inflate = Codec.decodeSync(codecOf("seq: [{ id: a, size-eos: true, process: zlib }]"), {
      limits: { maxTunnelBytes: 1000 }
    })
    expect(limitOf(() => inflate(bomb))).toBe("maxTunnelBytes")
    expect(decodeError(codecOf("seq: [{ id: a, type: sample }]"), "").reason.limit).toBe("maxDepth")
    let chain = Codec.decodeSync(codecOf("instances: { next: { pos: 0, type: sample } }"))(hex("00"))
    expect(limitOf(() => Array.from({ length: 1000 }, () => (chain = chain.next.get())))).toBe("maxDepth")
    const many = codecOf(`seq: [{ id: items, type: item, repeat: eos }]
types: { item: { seq: [{ id: a, type: u1 }], instances: { all: { pos: 0, size-eos: true } } } }`)
    const decoded = () => Codec.decodeSync(many)(new Uint8Array(10_000))
    expect(limitOf(() => decoded().items.map(({ all }) => all.get()))).toBe("maxRereadBytes")
    expect(limitOf(() => Codec.encodeSync(many)(decoded()))).toBe("maxRereadBytes")
  })

  it("is not blamed for a type that cannot stand alone", () => {
    const { Inner } = exportsOf(
      format(
        "seq: [{ id: n, type: u1 }, { id: a, type: inner }]\ntypes: { inner: { seq: [{ id: b, size: _parent.n }] } }"
      )
    )
    expect(decodeError(Inner, "00").message).toContain("only inside sample")
  })
})

describe("a value that would not read back", () => {
  const inner = "\ntypes: { inner: { seq: [{ id: a, size-eos: true }], instances: { size: { value: _io.size } } } }"
  it.each([
    ["seq: [{ id: n, type: u1 }, { id: a, size: n }]", { n: 1, a: hex("0102") }, "LengthMismatch", ["a"]],
    [
      `seq: [{ id: n, type: u1 }, { id: a, size: n, type: inner }]${inner}`,
      { n: 3, a: { a: hex("01") } },
      "LengthMismatch",
      ["a"]
    ],
    ["seq: [{ id: a, size: n }]\ninstances: { n: { value: 1 } }", { n: 2, a: hex("0102") }, "LengthMismatch", ["a"]],
    ["seq: [{ id: a, terminator: 1 }]", { a: hex("0201") }, "InvalidValue", ["a"]],
    ["seq: [{ id: a, size: 2, pad-right: 1 }]", { a: hex("01") }, "InvalidValue", ["a"]],
    [
      "seq: [{ id: a, terminator: 1, consume: false }, { id: b, type: u1 }]",
      { a: hex(""), b: 2 },
      "InvalidValue",
      ["b"]
    ],
    ["seq: [{ id: a, type: u1, repeat: until, repeat-until: _ == _index }]", { a: [0, 1] }, "InvalidValue", ["a", 0]],
    ["seq: [{ id: a, type: u1, valid: 3 }]", { a: 4 }, "InvalidValue", ["a"]],
    [
      "seq: [{ id: a, type: { switch-on: 1, cases: { 1: b } } }]\ntypes: { b: {} }",
      { a: { _tag: "c" } },
      "InvalidValue",
      ["a"]
    ],
    ["seq: [{ id: a, type: u1 }]\ninstances: { b: { pos: 0, type: u1 } }", { a: 1, b: 0 }, "InvalidValue", ["b"]],
    [
      "seq: [{ id: a, size-eos: true }]\ninstances: { b: { pos: 3, type: u1 } }",
      { a: hex("01"), b: 1 },
      "InvalidValue",
      ["a"]
    ],
    ["seq: [{ id: a, type: u4 }]\ninstances: { b: { pos: a, type: u1 } }", { a: 2 ** 31, b: 1 }, "LimitExceeded", []]
  ])("is refused by %s", (body, value, tag, path) =>
    expect(encodeError(codecOf(body), value)).toMatchObject({ tag, path })
  )

  it("is refused, with a warning at import, where a process has no way back", () => {
    const source = format("seq: [{ id: a, size: 1, process: one_way(2) }]")
    Ksy.defineProcess("one_way", (n) => ({ decode: (bytes) => bytes.map((byte) => byte >> n) }))
    expect(generate(source).warnings).toEqual([expect.stringMatching(/^format.ksy:2:34: warning: .*cannot be written/)])
    expect(Codec.decodeSync(exportsOf(source).default)(hex("08"))).toEqual({ a: hex("02") })
    expect(encodeError(exportsOf(source).default, { a: hex("02") }).message).toContain("no encode function")
  })
})

describe("an edit", () => {
  const codec = codecOf(`seq: [{ id: ofs, type: u1 }, { id: word, type: u2 }]
instances: { low: { pos: 2, type: u1 }, far: { pos: ofs, type: far } }
types: { far: { seq: [{ id: n, type: u1 }] } }`)
  const original = hex("04 0102 ee 07 ff")
  const edited = (edit, encode = Codec.encodeSync(codec)) => {
    const value = Codec.decodeSync(codec)(original)
    edit(value)
    return toHex(encode(value, original))
  }

  it("of an offset moves its target", () => expect(edited((value) => (value.ofs = 6))).toBe("06 01 02 ee 00 00 07 ff"))
  it("that moves a target onto unread bytes is refused", () =>
    expect(() => edited((value) => (value.ofs = 3))).toThrow(/far: it would overwrite bytes 3 to 3.*Change ofs/))
  it("inside a target is written", () => expect(edited((value) => (value.far.get().n = 9))).toBe("04 01 02 ee 09 ff"))
  it("under an unread instance shows through it", () =>
    expect(edited((value) => (value.word = 0))).toBe("04 00 00 ee 07 ff"))
  it("under an instance that was read is a conflict", () =>
    expect(() => edited((value) => (value.word = value.low.get() + 1))).toThrow("share bytes"))
  it("that moves a target onto a field is a conflict", () =>
    expect(() => edited((value) => (value.ofs = 1))).toThrow("share bytes"))
  it("of a value that has lost its unread bytes keeps them with encodeOver, unless they would move", () => {
    const over = (value, bytes) => Ksy.encodeOver(codec)({ ...value, _unread: [] }, bytes)
    expect(edited((value) => (value.word = 3), over)).toBe("04 00 03 ee 07 ff")
    expect(() => edited((value) => (value.ofs = 6), over)).toThrow("cannot be kept")
  })

  it("leaves compressed bytes that it does not touch as they were", () => {
    const packed = codecOf("seq: [{ id: n, type: u1 }, { id: a, size-eos: true, process: zlib }]")
    const bytes = Uint8Array.of(1, ...deflateSync(hex("0707070707070707"), { level: 0 }))
    expect(Codec.encodeSync(packed)({ ...Codec.decodeSync(packed)(bytes), n: 2 })).toEqual(bytes.with(0, 2))
  })

  it("ends at a target that leads back to itself, in bytes and in JSON", () => {
    const ring = codecOf(
      "seq: [{ id: ofs, type: u1 }]\ninstances: { next: { pos: ofs, type: sample }, top: { value: _root } }"
    )
    const value = Codec.decodeSync(ring)(hex("02 00 00"))
    expect(toHex(Codec.encodeSync(ring)(value))).toBe("02 00 00")
    expect(JSON.stringify(value)).toBe('{"ofs":2,"next":{"ofs":0,"next":{"ofs":2}}}')
    expect(plain(value.next.get().top.get().ofs)).toBe(2)
  })
})
