// A layout for each way to say a choice, a look ahead or a worked-out field, with a value and its bytes from the docs' rules.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { hex } from "./check.js"

const { array, bytes, compute, computed, constant, derived, extend, keepWidth, magic, only, sentinel, string } = Codec
const { lengthPrefixed, struct, uint, union, varint } = Codec
const [u8, u16] = [uint(8), uint(16)]
const withRefs = (fields, more) => extend(struct(fields), more)
const nullable = sentinel(Codec.int(16), -1)

/** The sum of the bytes, and their count. */
export const digest = (data) =>
  Uint8Array.of(
    data.reduce((total, byte) => total + byte, 0),
    data.length
  )

/** Runs of a count and a byte, up to a count of zero. */
export const runs = {
  decodePrefix: (stored) => {
    const data = []
    for (let k = 0; k < stored.length; k += 2) {
      if (stored[k] === 0) return { data: Uint8Array.from(data), length: k + 1 }
      data.push(...Array(stored[k]).fill(stored[k + 1]))
    }
  },
  encode: (data) => Uint8Array.from([...[...data].flatMap((byte) => [1, byte]), 0])
}

const Split = (use) =>
  withRefs({ high: derived(uint(4)), kind: uint(4), low: derived(uint(4)), rest: uint(4) }, ({ high, low }) => ({
    data: use(compute([high, low], (h, l) => h * 16 + l))
  }))

export const Table = (use, table = array(u8, u8)) =>
  withRefs({ lengths: derived(table) }, ({ lengths }) => ({
    items: array(
      (index) => use(compute([lengths, index], (all, k) => all[k])),
      compute([lengths], (all) => all.length)
    )
  }))

export const Ebml = Codec.oneOf(
  [1, 2, 3].map((n) => only([constant(uint(n - 1), 0), constant(uint(1), 1), uint(7 * n)]))
)

export const Opcodes = union(
  u8,
  {
    Nop: [0, struct({})],
    Small: [{ min: 0x10, max: 0x1f }, struct({})],
    Jump: [[1, 3], struct({ to: u8 })]
  },
  { fallback: struct({ rest: u8 }) }
)

const twenty = "x".repeat(20)

/** Each is a codec, a value and its bytes. */
export const plainly = {
  only: [only([magic("<"), u16, Codec.padding(8)]), 258, "3c 0102 00"],
  "only as a size": [string(only([magic([9]), u8])), "a", "09 01 61"],
  "only as a case": [union(u8, { A: [1, only([magic([9]), struct({ n: u8 })])] }), { _tag: "A", n: 5 }, "01 09 05"],
  "cases of several tags": [
    array(Opcodes, 4),
    [
      { _tag: "Nop" },
      { _tag: "Small", tag: 0x1f },
      { _tag: "Jump", tag: 3, to: 7 },
      { _tag: "Unknown", tag: 2, rest: 9 }
    ],
    "00 1f 0307 0209"
  ],
  "a range of a derived tag": [
    withRefs({ tag: derived(u8), gap: u8 }, ({ tag }) => ({
      body: union(tag, { Any: [{ min: 2, max: 9 }, struct({})] })
    })),
    { gap: 1, body: { _tag: "Any", tag: 4 } },
    "04 01"
  ],
  "text that may be null": [
    array(string(nullable), 3),
    [Option.none(), Option.some(""), Option.some("a")],
    "ffff 0000 000161"
  ],
  "bytes that may be null": [bytes(sentinel(u8, 255)), Option.some(hex("07")), "01 07"],
  "an array that may be null": [array(array(u8, nullable), 2), [Option.some([1]), Option.none()], "0001 01 ffff"],
  "a region that may be null": [
    array(lengthPrefixed(sentinel(u8, 0), string(), { adjust: 1 }), 2),
    [Option.none(), Option.some("a")],
    "00 0261"
  ],
  "a list that ends by a look": [
    struct({
      items: Codec.terminated(
        u8,
        Codec.peek(u8, (next) => next >= 0x80)
      ),
      end: u8
    }),
    { items: [1, 2], end: 0x81 },
    "01 02 81"
  ],
  "a counted loop": [
    Codec.loop({ initial: 4, count: u8, item: (width) => uint(width), next: (_, item) => item }),
    [8, 4, 1],
    "03 80 41"
  ],
  "a loop with a derived count": [
    withRefs({ n: derived(u8), gap: u8 }, ({ n }) => ({
      items: Codec.loop({ initial: 0, count: n, item: u8, next: (sum, item) => sum + item })
    })),
    { gap: 9, items: [5, 6] },
    "02 09 05 06"
  ],
  "a computed size": [
    withRefs({ n: derived(u8) }, ({ n }) => ({ size: computed(n), text: string(n) })),
    { size: 2, text: "é" },
    "02 c3a9"
  ],
  "a digest": [Codec.checksummed(u16, { sum: bytes(2), algorithm: digest }), 0x0304, "0304 0702"],
  "a digest inside": [
    Codec.checksummed((sum) => struct({ sum, n: u8 }), { sum: bytes(2), algorithm: digest }),
    { n: 5 },
    "0503 05"
  ],
  "a digest in front": [
    withRefs({ sum: derived(bytes(2)) }, ({ sum }) => ({ n: Codec.checksummed(u8, { sum, algorithm: digest }) })),
    { n: 5 },
    "0501 05"
  ],
  "bigints of a Ref's width": [
    withRefs({ bits: u8 }, ({ bits }) => ({ a: Codec.bigUint(bits), b: Codec.bigInt(bits) })),
    { bits: 68, a: 2n ** 64n + 1n, b: -2n },
    "44 10000000000000001ffffffffffffffffe"
  ],
  "a length in two fields": [Split(string), { kind: 7, rest: 9, data: twenty }, `17 49 ${"78".repeat(20)}`],
  "a region's length in two fields": [
    Split((size) => Codec.sized(size, string())),
    { kind: 7, rest: 9, data: twenty },
    `17 49 ${"78".repeat(20)}`
  ],
  "a table of lengths": [Table(string), { items: ["ab", "", "é"] }, "03 020002 6162 c3a9"],
  "a varint that keeps its width": [
    keepWidth(varint, (size) => ({ body: lengthPrefixed(size, string()) })),
    { width: 3, body: "a" },
    "818000 61"
  ],
  "a choice that keeps its width": [
    keepWidth(Ebml, (size) => ({ text: string(size) })),
    { width: 2, text: "a" },
    "4001 61"
  ],
  "tunnels back to back": [array(Codec.tunnel(string(), runs), 2), ["ab", "c"], "0161 0162 00 0163 00"],
  "a record": [Codec.record(Codec.cstring(), u8, u8), { a: 1, b: 2 }, "02 610001 620002"],
  "a Map": [Codec.record(u16, Codec.bool, uint(7), { into: Map }), new Map([[258, true]]), "02 0205"]
}
