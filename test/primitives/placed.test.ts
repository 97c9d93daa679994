// The everyday fields inside each combinator, at odd offsets and in both bit orders. The expected bits come from the
// small model below, which knows nothing of the library.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { crc32 } from "node:zlib"
import { decodeError, encodeError, expectWire, hex, packBits, wires } from "../support/check.js"

const { charset, compute, cstring, derived, enumeration, extend, scaled, sentinel, string, struct, uint } = Codec
const u8 = uint(8)
const after = (first, rest) => extend(struct({ n: first }), ({ n }) => rest(n))

/** The bits of a number, and of bytes, in stream order. */
const number = (value, width, lsb) => {
  const bits = value.toString(2).padStart(width, "0")
  return lsb ? [...bits].toReversed().join("") : bits
}
const run = (bytes, lsb) => Array.from(bytes, (byte) => number(byte, 8, lsb)).join("")
const raw = (value, width) => (lsb) => number(value, width, lsb)
const stored = (text) => (lsb) => run(hex(text), lsb)

/** Each is a codec, a value and its bits. */
const fields = [
  [string(4, { pad: 0 }), "hé", stored("68c3a900")],
  [string(4, { pad: 0x20, encoding: "utf-16le" }), "h", stored("68002000")],
  [string(uint(5), { encoding: charset("macintosh") }), "café", (lsb) => raw(4, 5)(lsb) + stored("6361668e")(lsb)],
  [string(Codec.varint), "é".repeat(64), stored(`8001${"c3a9".repeat(64)}`)],
  [cstring({ encoding: charset("shift_jis") }), "あa", stored("82a06100")],
  [cstring(), "né", stored("6ec3a900")],
  [enumeration(uint(5), { tcp: 6 }, { open: true }), "tcp", raw(6, 5)],
  [enumeration(uint(5), { tcp: 6 }, { open: true }), 9, raw(9, 5)],
  [scaled(Codec.int(11), { factor: 0.1, offset: 20 }), 19.7, raw(2048 - 3, 11)],
  [sentinel(scaled(uint(10), { factor: 0.1 }), 102.3), Option.some(6.1), raw(61, 10)],
  [sentinel(uint(10), 1022), Option.none(), raw(1022, 10)],
  [
    Codec.oneOf([Codec.enumeration(uint(3), { a: 1 }), Codec.refine(uint(11), (n) => n > 0x700, "low")]),
    0x7ff,
    raw(0x7ff, 11)
  ],
  [Codec.bigUint(64), 0x8102030405060708n, raw(0x8102030405060708n, 64)],
  [Codec.bigVarint, 2n ** 56n + 1n, stored("818080808080808001")],
  [
    struct({ tag: Codec.magic("RIFF\x80"), x: uint(2) }),
    { x: 1 },
    (lsb) => run(hex("52494646c280"), lsb) + raw(1, 2)(lsb)
  ],
  [
    after(uint(3), (n) => ({ gap: Codec.padding(n, { fill: 1 }), x: uint(2) })),
    { n: 3, x: 2 },
    (lsb) => `${raw(3, 3)(lsb)}111${raw(2, 2)(lsb)}`
  ]
]

const flip = (bytes) => bytes.map((byte) => ~byte)
const whole = (bits) => bits.padEnd(Math.ceil(bits.length / 8) * 8, "0")
const prefixed = (bits, lsb) => number(whole(bits).length / 8, 8, lsb) + whole(bits)

/** Each takes a field, and gives the same three things for the field inside it. */
const places = {
  nothing: (c, v, bits) => [c, v, bits],
  array: (c, v, bits) => [Codec.array(c, 9), Array(9).fill(v), bits.repeat(9)],
  "a counted array": (c, v, bits, lsb) => [Codec.array(c, uint(3)), [v, v], number(2, 3, lsb) + bits + bits],
  loop: (c, v, bits) => [
    Codec.loop({ initial: 0, item: () => c, next: (n) => n + 1, done: (n) => n === 2 }),
    [v, v],
    bits + bits
  ],
  optional: (c, v, bits) => [Codec.optional(c, Codec.bool), Option.some(v), `1${bits}`],
  when: (c, v, bits) => [after(Codec.bool, (n) => ({ v: Codec.when(n, c) })), { n: true, v }, `1${bits}`],
  union: (c, v, bits) => [Codec.union(uint(2), { A: [3, struct({ v: c })] }), { _tag: "A", v }, `11${bits}`],
  suspend: (c, v, bits) => [Codec.suspend(() => c), v, bits],
  dynamic: (c, v, bits) => [after(Codec.bool, (n) => ({ v: Codec.dynamic(n, () => c) })), { n: false, v }, `0${bits}`],
  constant: (c, v, bits) => [struct({ fixed: Codec.constant(c, v) }), {}, bits],
  oneOf: (c, v, bits, lsb) => [
    Codec.oneOf([struct({ no: Codec.constant(uint(2), 0) }), struct({ yes: Codec.constant(uint(2), 2), v: c })]),
    { v },
    number(2, 2, lsb) + bits
  ],
  withDefault: (c, v, bits) => [Codec.withDefault(c, v), v, bits],
  peek: (c, v, bits) => [Codec.sequence([Codec.peek(c), c]), [v, v], bits],
  sentinel: (c, v, bits) => [sentinel(c, v), Option.none(), bits],
  lengthPrefixed: (c, v, bits, lsb) => [Codec.lengthPrefixed(u8, c), v, prefixed(bits, lsb)],
  "a derived size": (c, v, bits, lsb) => [
    after(derived(u8), (n) => ({ v: Codec.sized(n, c) })),
    { v },
    prefixed(bits, lsb)
  ],
  tunnel: (c, v, bits, lsb) => [
    Codec.lengthPrefixed(u8, Codec.tunnel(c, { decode: flip, encode: flip })),
    v,
    prefixed(run(flip(packBits(bits, lsb)), lsb), lsb)
  ],
  pointer: (c, v, bits, lsb) => [
    Codec.lengthPrefixed(u8, Codec.pointer(u8, c)),
    v,
    prefixed(number(1, 8, lsb) + bits, lsb)
  ],
  checksummed: (c, v, bits, lsb) => [
    Codec.checksummed(c, { sum: uint(32), algorithm: Codec.crc32 }),
    v,
    whole(bits) + number(crc32(packBits(bits, lsb)), 32, lsb)
  ]
}

it.each(Object.keys(places))("the everyday fields inside %s", (name) => {
  for (const [field, fieldValue, bitsOf] of fields) {
    for (const lsb of [false, true]) {
      const [codec, value, bits] = places[name](field, fieldValue, bitsOf(lsb), lsb)
      for (const offset of [0, 3]) {
        const placed = Codec.sequence([Codec.padding(offset, { fill: 1 }), codec, uint(3)])
        const bytes = packBits(`${"1".repeat(offset)}${bits}101`, lsb)
        expectWire(lsb ? Codec.lsbFirst(placed) : placed, [value, 5], bytes)
      }
    }
  }
})

it.each(fields)("%s names itself wherever the input is cut", (field, _, bitsOf) => {
  const Record = struct({ first: uint(3), field })
  const bytes = packBits(`000${bitsOf(false)}`)
  for (let length = 1; length < bytes.length; length++) {
    const { tag, path } = decodeError(Record, bytes.subarray(0, length))
    expect([tag, path[0]]).toEqual(["UnexpectedEnd", "field"])
  }
})

describe("the everyday fields around and before others", () => {
  const Words = scaled(uint(4), { factor: 2 })
  const Kind = enumeration(u8, { ping: 1 }, { open: true })
  const Message = Codec.union(Kind, { Ping: ["ping", struct({})] }, { fallback: struct({ data: Codec.bytes() }) })
  const Point = struct({ x: uint(4), y: uint(4) })
  wires([
    [Codec.sequence([uint(4), string(Words, { pad: 0 })]), [7, "abcd"], "72 61626364"],
    [Message, { _tag: "Ping" }, "01"],
    [Message, { _tag: "Unknown", tag: 9, data: hex("aa") }, "09 aa"],
    [Codec.terminated(string(2, { pad: 0x20 }), ""), ["a", "bc"], "6120 6263 2020"],
    [Codec.arrayUntil(sentinel(u8, 255), Option.isNone), [Option.some(1), Option.none()], "01 ff"],
    [Codec.typedArray(Float64Array, scaled(uint(12), { factor: 0.1 }), 2), Float64Array.of(0.3, 409.5), "003fff"],
    [sentinel(Codec.array(Point, 2), Array(2).fill({ x: 0, y: 0 })), Option.none(), "0000"],
    [sentinel(Codec.lengthPrefixed(u8, string()), ""), Option.some("a"), "0161"],
    [sentinel(Kind, 0), Option.some("ping"), "01"],
    [scaled(Codec.lsbFirst(uint(16)), { factor: 0.01 }), 2.58, "0201"],
    [scaled(Codec.pointer(u8, u8), { factor: 0.5 }), 1.5, "01 03"],
    [enumeration(scaled(u8, { factor: 0.5 }), { half: 0.5 }, { open: true }), 1.5, "03"],
    [
      after(u8, (n) => ({ rows: Codec.array(struct({ x: u8, gap: Codec.align(compute([n], (b) => b * 8)) }), 2) })),
      { n: 3, rows: [{ x: 1 }, { x: 2 }] },
      "03 01 00 02 0000"
    ]
  ])
  it("a size that its codec would round is refused", () =>
    expect(encodeError(struct({ text: string(Words) }), { text: "abc" }).path).toEqual(["text"]))
})
