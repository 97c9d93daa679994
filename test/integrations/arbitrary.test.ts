import { expect, it } from "@effect/vitest"
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Codec from "effect-bitcodec"
import { arbitrary } from "effect-bitcodec/arbitrary"
import { Sps } from "../../examples/h264/index.js"
import { MessagePack } from "../../examples/messagepack/index.js"
import { Page } from "../../examples/ogg/index.js"
import { Quadtree } from "../../examples/quadtree/index.js"
import { randomCodec } from "../fuzz/codecs.js"
import { randomFrom } from "../fuzz/random.js"
import { additions } from "../support/additions.js"

const { array, bytes, extend, struct, uint } = Codec
const u8 = uint(8)
const sample = (codec, count = 300) => Effect.runSync(Arbitrary.sampleEffect(arbitrary(codec), { count, seed: 1 }))
const roundTrip = (codec, value) => Codec.decodeSync(codec)(Codec.encodeSync(codec)(value))

it.prop("works in it.prop", [arbitrary(Quadtree)], ([value]) => void expect(roundTrip(Quadtree, value)).toEqual(value))

it.effect.prop("works in it.effect.prop", { page: arbitrary(Page) }, ({ page }) =>
  Effect.map(
    Effect.flatMap(Codec.encodeEffect(Page)(page), Codec.decodeEffect(Page)),
    (again) => void expect(again).toEqual(page)
  )
)

it("gives values that come back, for random codecs of every kind", () => {
  let checked = 0
  for (let seed = 0; seed < 600; seed++) {
    const { codec } = randomCodec(randomFrom(seed), 2)
    try {
      arbitrary(codec)
    } catch (error) {
      expect(error.message, `seed ${seed}`).toContain("the values of make are not known")
      continue
    }
    for (const value of sample(codec, 8)) expect(roundTrip(codec, value), `seed ${seed}`).toEqual(value)
    checked++
  }
  expect(checked).toBeGreaterThan(550)
})

it.each([
  [
    "stored sizes",
    extend(struct({ n: uint(32), w: uint(16) }), ({ n, w }) => ({
      a: bytes(n),
      b: array(
        u8,
        Codec.compute([n, w], (x, y) => x * y)
      )
    }))
  ],
  [
    "a stored region size",
    extend(struct({ n: uint(32) }), ({ n }) => ({ a: Codec.sized(n, struct({ s: Codec.cstring(), v: Codec.varint })) }))
  ],
  [
    "a stored tag",
    extend(struct({ k: uint(32) }), ({ k }) => ({
      u: Codec.union(k, { A: [123456, struct({})], B: [7, struct({ n: u8 })] })
    }))
  ],
  ["a region of constant size", Codec.sized(20, struct({ n: Codec.varint, text: Codec.string() }))],
  ["a region of varints", Codec.sized(9, array(Codec.varint))],
  ["a narrow prefix", Codec.lengthPrefixed(uint(2), array(u8))],
  ["a stored offset", extend(struct({ at: u8 }), ({ at }) => ({ n: Codec.pointer(at, u8) }))],
  ["an H.264 SPS", Sps],
  ["MessagePack", MessagePack],
  ...Object.entries(additions).map(([name, [codec]]) => [name, codec])
])("follows %s", (_, codec) => {
  const values = sample(codec, 60)
  for (const value of values) expect(roundTrip(codec, value)).toEqual(value)
  expect(new Set(values.map((value) => String(Codec.encodeSync(codec)(value)))).size).toBeGreaterThan(15)
})

it("reaches edge values, full prefixes and deep trees", () => {
  expect(sample(Codec.int(40))).toEqual(expect.arrayContaining([0, -1, 2 ** 39 - 1, -(2 ** 39)]))
  expect(sample(Codec.float(32))).toEqual(expect.arrayContaining([NaN, Infinity, -0]))
  expect(sample(bytes(u8)).map(({ length }) => length)).toEqual(expect.arrayContaining([0, 255]))
  expect(
    sample(Quadtree).some(({ root }) =>
      root.quarters?.some(({ quarters }) => quarters?.some(({ _tag }) => _tag === "Split"))
    )
  ).toBe(true)
})

it.effect("shrinks to the simplest value that fails", () =>
  Effect.gen(function* () {
    const codec = struct({ name: Codec.string(u8), items: array(uint(16), u8) })
    const result = yield* Arbitrary.checkEffect(arbitrary(codec), ({ items }) => items.every((n) => n < 1000), {
      seed: 1,
      maxShrinks: 5000
    })
    expect(result.shrunkInput).toEqual({ name: "", items: [1000] })
  })
)

it("names the field that needs an annotation, and uses one", () => {
  const own = Codec.make({ read: (reader) => reader.readBits(8), write: (writer, n) => writer.writeBits(n, 8) })
  const narrow = Codec.refine(uint(32), (n) => n === 123456789, "not it")
  expect(() => arbitrary(struct({ list: array(struct({ own }), u8) }))).toThrow(/list\[0\]\.own.*annotate/)
  expect(() => arbitrary(struct({ a: u8, narrow }))).toThrow(/generate narrow.*annotate/)
  const annotated = struct({
    own: Codec.annotate(own, { arbitrary: Arbitrary.schema(Schema.Literals([3, 4])) }),
    narrow: Codec.annotate(narrow, { arbitrary: Arbitrary.Constant(123456789) })
  })
  expect(new Set(sample(annotated, 40).map((value) => value.own + value.narrow))).toEqual(
    new Set([123456792, 123456793])
  )
})

it("gives lazy values", () => {
  const Entry = struct({ text: Codec.lazy(Codec.string(u8)) })
  const values = sample(Entry, 30)
  expect(values.map((value) => roundTrip(Entry, value).text.get())).toEqual(values.map(({ text }) => text.get()))
  expect(new Set(values.map(({ text }) => text.get())).size).toBeGreaterThan(10)
})

it("asks for an annotation where a pointer is a view of other fields", () => {
  const Viewed = struct({
    data: bytes(8),
    again: Codec.pointer(0, Codec.sequence([Codec.magic("abcd"), u8]), { view: true })
  })
  expect(() => arbitrary(Viewed)).toThrow(/annotate/)
})
