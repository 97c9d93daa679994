import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { Elf } from "../../examples/elf/index.js"
import { Photo } from "../../examples/exif/index.js"
import { Flac } from "../../examples/flac/index.js"
import { Gzip } from "../../examples/gzip/index.js"
import { ByteStream } from "../../examples/h264/index.js"
import { Jpeg } from "../../examples/jpeg/index.js"
import { Mp4 } from "../../examples/mp4/index.js"
import { Ogg } from "../../examples/ogg/index.js"
import { Png } from "../../examples/png/index.js"
import { Font } from "../../examples/truetype/index.js"
import { Zip } from "../../examples/zip/index.js"
import { fixture, hex } from "../support/check.js"

const { array, struct, uint } = Codec
const u8 = uint(8)
const small = Codec.refine(u8, (n) => n < 200, "too large")
const counting = (length) => Uint8Array.from({ length }, (_, k) => k % 100)

const all = (field) => [field, ...field.children.flatMap(all)]
const outline = ({ children }) =>
  children.map(({ name, bitOffset, bitLength, omitted, value }) => [
    name,
    bitOffset / 8,
    bitLength / 8,
    omitted === undefined ? value : `${omitted} omitted`
  ])
const toFailure = (field) => {
  const next = field.children.find(({ failed }) => failed)
  return next === undefined ? [] : [[next.name, next.bitOffset, next.bitLength], ...toFailure(next)]
}

describe("maxItems", () => {
  it.each([
    ["a count", array(u8, 50)],
    ["the rest", array(u8)],
    ["a typed array", Codec.typedArray(Uint8Array, u8)],
    ["arrayUntil", Codec.arrayUntil(u8, (n) => n === 49)]
  ])("keeps the first items and the last of %s, and all of the value", (_, codec) => {
    const { root, value } = inspect(codec, { maxItems: 2 })(counting(50))
    expect(outline(root)).toEqual([
      [0, 0, 1, 0],
      [1, 1, 1, 1],
      [2, 2, 47, "47 omitted"],
      [49, 49, 1, 49]
    ])
    expect([...value]).toEqual([...counting(50)])
  })
  it("has no entry for omitted items where there are none", () =>
    expect(outline(inspect(array(u8), { maxItems: 1 })(hex("07 08")).root)).toEqual([
      [0, 0, 1, 7],
      [1, 1, 1, 8]
    ]))
  it("keeps a terminator after the last item", () =>
    expect(outline(inspect(Codec.terminated(u8, Codec.magic([9])), { maxItems: 0 })(hex("01 02 03 09")).root)).toEqual([
      [0, 0, 2, "2 omitted"],
      [2, 2, 1, 3],
      ["(terminator)", 3, 1, undefined]
    ]))
  it("gives the last item its own index and state", () => {
    const widening = array((index) => Codec.bytes(Codec.compute([index], (k) => k + 1)), 3)
    const shrinking = Codec.loop({ initial: 3, item: Codec.bytes, next: (n) => n - 1, done: (n) => n === 0 })
    const lastOf = (codec) => outline(inspect(codec, { maxItems: 0 })(counting(6)).root).at(-1)
    expect([lastOf(widening), lastOf(shrinking)]).toEqual([
      [2, 3, 3, hex("030405")],
      [2, 5, 1, hex("05")]
    ])
  })
  it("keeps an item that fails among the omitted ones, at each level", () => {
    const { root, error } = inspect(array(struct({ row: array(small, 10) })), { maxItems: 1 })(
      counting(100).with(57, 200)
    )
    expect(error.path).toEqual([5, "row", 7])
    expect(toFailure(root)).toEqual([
      [5, 400, 64],
      ["row", 400, 64],
      [7, 456, 8]
    ])
  })
  it("keeps the last item where the array itself fails", () =>
    expect(
      outline(
        inspect(
          Codec.arrayUntil(u8, () => false),
          { maxItems: 0, limits: { maxArrayLength: 9 } }
        )(counting(9)).root
      ).at(-1)
    ).toEqual([8, 8, 1, 8]))
  it("does not charge the limits twice for an item that it reads again", () => {
    const empties = array(struct({}), u8)
    const codec = array(struct({ a: empties, b: empties }), 2)
    const options = { maxItems: 0, limits: { maxEmptyItems: 10 } }
    expect(inspect(codec, options)(hex("03 03 03 01")).error).toBeUndefined()
    const { root, error } = inspect(codec, options)(hex("03 03 03 02"))
    expect([error.reason._tag, toFailure(root).map(([name]) => name)]).toEqual(["LimitExceeded", [1, "b"]])
  })
})

describe("maxFields", () => {
  const Tree = Codec.suspend(() =>
    struct({ n: small, left: Codec.optional(Tree, u8Flag), right: Codec.optional(Tree, u8Flag) })
  )
  const u8Flag = Codec.transform(u8, { decode: Boolean, encode: Number })
  const treeBytes = (depth) => (depth === 0 ? [1, 0, 0] : [1, 1, ...treeBytes(depth - 1), 1, ...treeBytes(depth - 1)])

  it("leaves a tree that fits as it is", () =>
    expect(all(inspect(array(u8), { maxFields: 51 })(counting(50)).root).map(({ omitted }) => omitted)).toEqual(
      Array(51).fill(undefined)
    ))
  it("bounds a recursion that has no array, and keeps the path to its failure", () => {
    const bytes = Uint8Array.from(treeBytes(10))
    expect(all(inspect(Tree, { maxFields: 100 })(bytes).root).length).toBeLessThanOrEqual(100)
    const { root, error } = inspect(Tree, { maxFields: 100 })(bytes.with(-3, 200))
    expect(error.path).toEqual([...Array(10).fill("right"), "n"])
    expect(toFailure(root).map(([name]) => name)).toEqual(error.path)
    expect(all(root).length).toBeLessThanOrEqual(100)
  })
  it("keeps the path to a failure even at zero", () =>
    expect(toFailure(inspect(array(array(small, 10)), { maxFields: 0 })(counting(100).with(57, 200)).root)).toEqual([
      [5, 400, 64],
      [7, 456, 8]
    ]))
})

it.each([-1, 1.5, NaN, "3"])("refuses the bound %j", (bound) => {
  expect(() => inspect(u8, { maxItems: bound })).toThrow(/inspect: maxItems/)
  expect(() => inspect(u8, { maxFields: bound })).toThrow(/inspect: maxFields/)
})

describe.each([
  ["gradient.png", Png],
  ["numbers.txt.gz", Gzip],
  ["mono-8-bit.flac", Flac],
  ["restart.jpg", Jpeg],
  ["tone.ogg", Ogg],
  ["high.h264", ByteStream],
  ["offsets/zip64.zip", Zip],
  ["offsets/boxes.ttf", Font],
  ["offsets/elf32-big.o", Elf],
  ["offsets/exif-MM.jpg", Photo],
  ["offsets/film.mp4", Mp4]
])("%s", (name, codec) => {
  const whole = fixture(name)
  const middle = whole.length >> 1
  it.each([
    ["whole", whole],
    ["cut", whole.subarray(0, middle)],
    ["damaged", whole.with(middle, whole[middle] ^ 0x5a)]
  ])("%s: bounds change neither the outcome nor the text", (_, bytes) => {
    const full = inspect(codec)(bytes)
    const few = inspect(codec, { maxItems: 3 })(bytes)
    expect(toText(few, { maxItems: 2 })).toBe(toText(full, { maxItems: 2 }))
    const tiny = inspect(codec, { maxFields: 200 })(bytes)
    expect([tiny.error?.message, tiny.unclaimed, toFailure(tiny.root)]).toEqual([
      full.error?.message,
      full.unclaimed,
      toFailure(full.root)
    ])
    expect(all(tiny.root).length).toBeLessThanOrEqual(200)
  })
})
