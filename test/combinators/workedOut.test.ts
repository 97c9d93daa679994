// Where worked-out fields meet other codecs.
import { describe, expect, it } from "@effect/vitest"
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { arbitrary } from "effect-bitcodec/arbitrary"
import { encodeError, expectWire, wires } from "../support/check.js"

const { array, compute, derived, extend, keepWidth, sentinel, string, struct, uint, varint } = Codec
const u8 = uint(8)

describe("keepWidth", () => {
  const Kept = keepWidth(varint, (n) => ({ n }))
  const filling = (width) => string(compute([width], (taken) => 3 - taken))
  const Flat = extend(Kept, ({ width }) => ({ text: filling(width) }))
  const Nested = extend(struct({ head: Kept }), ({ head }) => ({ text: filling(head.fields.width) }))

  it("lets later fields depend on the width", () => {
    expectWire(Flat, { width: 2, n: 300, text: "a" }, "ac02 61")
    expectWire(Nested, { head: { width: 2, n: 1 }, text: "a" }, "8100 61")
  })

  it("refuses a number that outgrows a width on which they depend", () => {
    const says = "the number takes 2 bytes, not 1"
    expect(encodeError(Flat, { width: 1, n: 300, text: "ab" }).message).toContain(`width: ${says}`)
    expect(encodeError(Nested, { head: { width: 1, n: 300 }, text: "ab" }).message).toContain(`head.width: ${says}`)
    expect(encodeError(Flat, { n: 1, text: "ab" }).message).toContain("width: the field is missing")
    expectWire(Kept, { width: 1, n: 300 }, "ac02", { width: 2, n: 300 })
  })

  it("generates values with such a width", () => {
    for (const { head, text } of Effect.runSync(Arbitrary.sampleEffect(arbitrary(Nested), { count: 5, seed: 1 })))
      expect(head.width + Buffer.byteLength(text)).toBe(3)
  })

  const flip = (bytes) => bytes.map((byte) => ~byte)
  it.each([
    ["may be absent", (n) => Codec.optional(n)],
    ["is an item", (n) => array(n)],
    ["is an item before a terminator", (n) => Codec.terminated(n, Codec.magic([0]))],
    ["is one alternative", (n) => Codec.oneOf([n, Codec.cstring()])],
    ["is in a tunnel", (n) => Codec.tunnel(n, { decode: flip, encode: flip })]
  ])("refuses a number that %s", (_, use) =>
    expect(() => keepWidth(varint, (n) => ({ first: use(n) }))).toThrow("must start with the number")
  )
})

describe("a count that may be None", () => {
  const count = sentinel(u8, 255)
  const Sums = Codec.loop({ initial: 0, count, item: u8, next: (sum, item) => sum + item })
  wires([
    [Sums, Option.none(), "ff"],
    [Sums, Option.some([7]), "01 07"],
    [Codec.record(Codec.cstring(), u8, count), Option.some({ a: 7 }), "01 6100 07"]
  ])
})

describe("a derived table of lengths", () => {
  const withTable = (table, use) =>
    extend(struct({ lengths: derived(table) }), ({ lengths }) => ({
      items: array((index) => use(compute([lengths, index], (all, k) => all[k])), u8)
    }))

  it("says when it is too short", () =>
    expect(encodeError(withTable(array(u8, 1), string), { items: ["a", "b"] }).message).toBe(
      'items[1]: the derived array "lengths" has 1 item, and none for this size'
    ))

  it("says when a size is known too late", () => {
    const Outward = withTable(array(u8, 1), (size) => Codec.sized(size, Codec.pointer(u8, u8, { from: "input" })))
    expect(encodeError(Outward, { items: [7] }).message).toContain('the derived array "lengths" cannot be worked out')
  })
})

it("a compute sees the value of a oneOf without keys that hold undefined", () => {
  const Either = Codec.oneOf([struct({ mark: Codec.magic([1]), a: u8 }), struct({ b: u8 })])
  const PerKey = extend(struct({ by: Either }), ({ by }) => ({
    n: uint(compute([by], (value) => 8 * Object.keys(value).length))
  }))
  expectWire(PerKey, { by: { a: 7, b: undefined }, n: 9 }, "01 07 09", { by: { a: 7 }, n: 9 })
})

it.each([
  ["view", (codec) => Codec.pointer(0, codec, { view: true })],
  ["peek", Codec.peek]
])("a callback sees the value of a %s without keys that hold undefined", (_, look) => {
  const byte = Codec.uint(8)
  const Summed = Codec.checksummed(Codec.struct({ x: look(Codec.struct({ a: byte })), a: byte }), {
    sum: byte,
    algorithm: (_bytes, { x }) => Object.keys(x).length
  })
  expectWire(Summed, { x: { a: 7, z: undefined }, a: 7 }, "07 01", { x: { a: 7 }, a: 7 })
})
