// One operation says what a value reads back as. These are the places that ask it, with values that it must change.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Codec from "effect-bitcodec"
import { toSchema } from "effect-bitcodec/schema"
import { badValues, encodeError, engines, expectWire, hex, toHex, wires } from "../support/check.js"

const { array, bool, compute, derived, extend, lazy, magic, oneOf, optional, padding, pointer, sequence } = Codec
const { sentinel, sized, struct, suspend, terminated, transform, uint, union, when, withContext, withDefault } = Codec
const u8 = uint(8)
const A = struct({ a: u8 })
const AB = struct({ a: u8, b: u8 })
const same = { decode: (value) => value, encode: (value) => value }
const encoded = (codec, value) => engines.map((options) => toHex(Codec.encodeSync(codec, options)(value)))

describe("oneOf keeps every key", () => {
  const asIs = (value) => value
  const contextual = (codec) => withContext(() => codec)(0)
  it.each([
    ["lazy", lazy, (value) => ({ get: () => value }), "02 01 02"],
    ["a pointer that may be none", (codec) => pointer(u8, codec, { none: 0 }), Option.some, "02 02 01 02"],
    ["sentinel", (codec) => sentinel(codec, { a: 0, b: 0 }), Option.some, "02 01 02"],
    ["withDefault", (codec) => withDefault(codec, { a: 0, b: 0 }), asIs, "02 01 02"],
    ["withContext", contextual, asIs, "02 01 02"],
    ["a transform", (codec) => transform(codec, same), asIs, "02 01 02"],
    ["an inner oneOf", (codec) => oneOf([codec]), asIs, "02 01 02"],
    [
      "keepUnclaimed",
      (codec) => Codec.lengthPrefixed(u8, Codec.keepUnclaimed(codec)),
      (value) => ({ value, unclaimed: [] }),
      "02 02 01 02"
    ]
  ])("behind %s", (_, wrap, valueOf, bytes) => {
    const Either = oneOf([struct({ tag: magic([1]), x: wrap(A) }), struct({ tag: magic([2]), x: wrap(AB) })])
    expect(encoded(Either, { x: valueOf({ a: 1, b: 2 }) })).toEqual([bytes, bytes])
  })

  it("and rounds in an inner choice only where no later alternative is exact", () => {
    const Either = oneOf([sequence([magic([1]), oneOf([Codec.float(32)])]), sequence([magic([2]), Codec.float(64)])])
    expectWire(Either, [0.1], "02 3f b9 99 99 99 99 99 9a")
  })

  it("and leaves a lazy value of its own codec unread", () => {
    const Strict = lazy(Codec.refine(u8, () => false, "never"))
    const Either = oneOf([struct({ tag: magic([1]), x: Strict })])
    expect(encoded(Either, Codec.decodeSync(Either)(hex("01 09")))).toEqual(["01 09", "01 09"])
  })
})

describe("a value is compared as it reads back", () => {
  const Omits = struct({ a: u8, b: withDefault(u8, 0) })
  badValues([
    [terminated(AB, { a: 0, b: 0 }), [{ a: 0, b: 0, label: "x" }], "InvalidValue", [0]],
    [terminated(struct({ in: A }), { in: { a: 0 } }), [{ in: { a: 0, label: "x" } }], "InvalidValue", [0]],
    [terminated(Omits, { a: 0, b: 0 }), [{ a: 0 }], "InvalidValue", [0]],
    [terminated(optional(uint(7), bool), Option.none()), [{ _tag: "None" }], "InvalidValue", [0]],
    [sentinel(A, { a: 0 }), Option.some({ a: 0, label: "x" }), "InvalidValue"],
    [Codec.refine(A, (value) => "label" in value, "no label"), { a: 1, label: "x" }, "InvalidValue"]
  ])
  wires([
    [terminated(A, { a: 0, label: "end" }), [{ a: 1 }], "01 00"],
    [sequence([Codec.constant(A, { a: 7, label: "x" })]), [], "07"]
  ])

  it("by a Ref and by a checksum", () => {
    const count = (head) => Object.keys(head).length
    const Counted = extend(struct({ head: A }), ({ head }) => ({ data: Codec.bytes(compute([head], count)) }))
    const data = Uint8Array.of(9)
    expectWire(Counted, { head: { a: 1, label: "x" }, data }, "01 09", { head: { a: 1 }, data })
    const Summed = Codec.checksummed(A, { sum: u8, algorithm: (_, value) => count(value) })
    expectWire(Summed, { a: 5, label: "x" }, "05 01", { a: 5 })
  })
})

describe("a lazy value that was never read", () => {
  const xor = (key) => {
    const apply = (bytes) => bytes.map((byte) => byte ^ key)
    return { decode: apply, encode: apply }
  }
  class Key {
    #byte
    constructor(byte) {
      this.#byte = byte
    }
    cipher() {
      return xor(this.#byte)
    }
  }
  const secret = (key, cipher = xor) => sized(1, Codec.tunnel(u8, compute([key], cipher)))
  const Keyed = withContext(secret)
  const Opaque = withContext((key) => lazy(secret(key, (own) => own.cipher())))
  it.each([
    ["around the context", (key) => lazy(Keyed(key))],
    ["inside the context", withContext((key) => lazy(secret(key)))],
    ["with a key that shows nothing of itself", (key) => Opaque(new Key(key))]
  ])("is written anew for another key, %s", (_, codecFor) => {
    for (const options of engines) {
      const value = Codec.decodeSync(codecFor(1), options)(hex("11"))
      expect(toHex(Codec.encodeSync(codecFor(2), options)(value))).toBe("12")
    }
  })

  it("is still copied for the same key", () => {
    const Unreadable = withContext((key) => Codec.refine(secret(key), () => false, "never"))
    expect(encoded(lazy(Unreadable(1)), Codec.decodeSync(lazy(Unreadable(1)))(hex("11")))).toEqual(["11", "11"])
  })
})

describe("bytes whose buffer has been transferred", () => {
  const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] })
  it.each(engines)("are an error for get, with %o", (options) => {
    const bytes = hex("07")
    const { x } = Codec.decodeSync(struct({ x: lazy(u8) }), options)(bytes)
    transfer(bytes)
    expect(() => x.get()).toThrow("x at byte 0, bit 0: the input is gone")
  })

  it("are an error for a BitReader", () => {
    const bytes = hex("07")
    const reader = new Codec.BitReader(bytes)
    transfer(bytes)
    expect(() => reader.readBits(8)).toThrow("the input is gone")
    expect(() => Codec.read(u8)(reader)).toThrow("the input is gone")
  })

  it("do not encode as none", () => {
    const [bytes, words] = [hex("07"), Uint16Array.of(7)]
    ;[bytes, words].forEach(transfer)
    expect(encodeError(Codec.bytes(u8), bytes).message).toContain("the data is gone")
    expect(encodeError(Codec.typedArray(Uint16Array, uint(16), u8), words).message).toContain("the data is gone")
  })
})

describe("a size", () => {
  const only = (tag, codec) => transform(sequence([magic([tag]), codec]), { decode: ([n]) => n, encode: (n) => [n] })
  const Long = only(27, Codec.bigUint(64))
  const Mixed = oneOf([only(24, u8), Long])
  wires([
    [Codec.string(Long), "a", "1b 00 00 00 00 00 00 00 01 61"],
    [array(u8, Long), [7], "1b 00 00 00 00 00 00 00 01 07"],
    [extend(struct({ n: derived(Long) }), ({ n }) => ({ x: sized(n, u8) })), { x: 7 }, "1b 00 00 00 00 00 00 00 01 07"]
  ])
  it("takes the type of each alternative", () => {
    expectWire(Codec.string(Mixed), "a", "18 01 61")
    expectWire(Codec.string(Mixed), "a".repeat(256), `1b 00 00 00 00 00 00 01 00 ${"61".repeat(256)}`)
  })
})

describe("a void codec is in no value", () => {
  const Mark = magic([9])
  const nothing = { decode: () => undefined, encode: () => undefined }
  for (const hidden of [
    suspend(() => Mark),
    sized(
      1,
      suspend(() => Mark)
    ),
    transform(Mark, nothing)
  ]) {
    wires([
      [struct({ hidden, a: u8 }), { a: 1 }, "09 01"],
      [sequence([hidden, u8]), [1], "09 01"]
    ])
    badValues([[sequence([hidden, u8]), [256], "OutOfRange", [0]]])
  }

  it("and a field that may be undefined may be left out", () => {
    const Reserved = transform(u8, { decode: () => undefined, encode: () => 0 })
    expect(encoded(struct({ x: Reserved, a: u8 }), { a: 1 })).toEqual(["00 01", "00 01"])
    const Doubled = transform(u8, { decode: (n) => n * 2, encode: (n) => n / 2 })
    expect(encodeError(struct({ x: Doubled }), {}).message).toBe("x: the field is missing")
  })
})

describe("an Option as a union's case goes in value", () => {
  const Reading = union(u8, { Level: [0, sentinel(u8, 255)], Point: [1, optional(A, bool)] })
  wires([
    [Reading, { _tag: "Level", value: Option.some(7) }, "00 07"],
    [Reading, { _tag: "Level", value: Option.none() }, "00 ff"],
    [Reading, { _tag: "Point", value: Option.none() }, "01 00"]
  ])
})

describe("all the whens on a derived flag have a say in it", () => {
  const Head = struct({ has: derived(bool), _: padding(7) })
  const pair = (has) => ({ x: when(has, u8, 0), y: when(has, u8, 0) })
  const Nested = extend(struct({ head: Head }), ({ head }) => pair(head.fields.has))
  const Below = extend(Head, ({ has }) => ({ body: struct(pair(has)) }))
  const Items = extend(Head, ({ has }) => ({ items: array(when(has, u8, 0), 2) }))
  const Mixed = extend(Head, ({ has }) => ({ x: when(has, u8, 0), body: struct({ y: optional(u8, has) }) }))
  const Inner = extend(Head, ({ has }) => ({ x: when(has, u8, 0) }))
  const Split = extend(struct({ head: Inner }), ({ head }) => ({ y: when(head.fields.has, u8, 0) }))
  const List = extend(Head, ({ has }) => ({
    body: struct(pair(has)),
    rest: array(
      suspend(() => List),
      u8
    )
  }))
  const link = (y, ...rest) => ({ body: { x: 0, y }, rest })
  wires([
    [Nested, { head: {}, x: 0, y: 5 }, "80 00 05"],
    [Nested, { head: {}, x: 0, y: 0 }, "00"],
    [Below, { body: { x: 0, y: 5 } }, "80 00 05"],
    [Items, { items: [0, 5] }, "80 00 05"],
    [Mixed, { x: 0, body: { y: Option.some(5) } }, "80 00 05"],
    [Split, { head: { x: 0 }, y: 5 }, "80 00 05"],
    [Split, { head: { x: 0 }, y: 0 }, "00"],
    [List, link(0, link(5, link(0))), "00 01 80 00 05 01 00 00"]
  ])
})

describe("a union of schemas", () => {
  const Switch = toSchema(transform(bool, { decode: (on) => (on ? "on" : "off"), encode: (word) => word === "on" }))
  const Either = Schema.Union([Switch, Schema.Null, Schema.Undefined, Schema.Number])
  it.each([null, undefined, 7])("does not hand %s to a transform that takes it for another value", (value) => {
    expect(Schema.encodeSync(Either)(value)).toBe(value)
    expect(Schema.is(Switch)(value)).toBe(false)
  })
  it("still hands it its own", () => expect(Schema.encodeSync(Either)("on")).toEqual(hex("80")))
})

describe("with either engine", () => {
  it.each([true, false])("names the first of two faults, one of them in a look (compile: %s)", (compile) => {
    const marked = struct({ b: Codec.upTo({ lookahead: 1, isMarker: (next) => next === 10 }, Codec.string()), n: u8 })
    const choice = oneOf([Codec.refine(A, (v) => "a" in v, "no a"), Codec.refine(marked, (v) => "b" in v, "no b")])
    const encode = Codec.encodeSync(pointer(uint(16), Codec.lengthPrefixed(uint(16), choice)), { compile })
    expect(() => encode({ b: "cc", n: 1 })).toThrow("b: no marker follows the content")
  })

  it.each([true, false])("makes no copy of arrays that a transform gives back unchanged (compile: %s)", (compile) => {
    const reversed = transform(array(u8, 2), { decode: (v) => v.toReversed(), encode: (v) => v.toReversed() })
    const [rows, seen] = [[[1, 2]], []]
    const codec = Codec.refine(array(reversed, 1), (value) => seen.push(value) > 0, "never")
    expect(toHex(Codec.encodeSync(codec, { compile })(rows))).toBe(toHex(hex("02 01")))
    expect(seen.at(-1)[0]).toBe(rows[0])
  })
})
