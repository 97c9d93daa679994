import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { encodeError, engines, expectWire, hex, toHex } from "../support/check.js"

const { array, compute, derived, dynamic, extend, lazy, pointer, string, struct, suspend, uint, when } = Codec
const u8 = uint(8)
const half = Codec.float(16)
const add = (bytes) => bytes.reduce((sum, byte) => (sum + byte) & 255, 0)

describe("a field that is filled in later sees the Refs of its own place", () => {
  const withWidth = (build) => extend(struct({ width: u8 }), ({ width }) => ({ data: build(width) }))
  const hidden = (width) => suspend(() => uint(width))
  const value = { width: 16, data: 7 }

  it("as an offset behind suspend", () =>
    expectWire(
      withWidth((width) => pointer(hidden(width), u8)),
      value,
      "10 0003 07"
    ))

  it("as an offset that dynamic builds from a second Ref", () => {
    const Entry = extend(struct({ wide: u8, width: u8 }), ({ wide, width }) => {
      return {
        data: pointer(
          dynamic(wide, (isWide) => (isWide ? uint(width) : u8)),
          u8
        )
      }
    })
    expectWire(Entry, { wide: 1, ...value }, "01 10 0004 07")
  })

  it("as an offset that dynamic builds from an object", () => {
    const Entry = extend(struct({ head: struct({ width: u8 }) }), ({ head }) => ({
      data: pointer(
        dynamic(head, ({ width }) => uint(width)),
        u8
      )
    }))
    const entries = [16, 8].map((width) => ({ head: { width }, data: width }))
    expectWire(array(Entry, 2), entries, "10 0005 08 06 10 08")
  })

  it("as a sum", () => {
    const Summed = withWidth((width) => Codec.checksummed(pointer(u8, u8), { sum: hidden(width), algorithm: add }))
    expectWire(Summed, value, "10 04 0004 07")
  })

  it("as a derived field", () => {
    const Entry = withWidth((width) =>
      extend(struct({ at: derived(hidden(width)) }), ({ at }) => ({ x: pointer(at, u8) }))
    )
    expectWire(Entry, { width: 16, data: { x: 7 } }, "10 0003 07")
  })

  it.each(engines)("as an unread lazy value, with %o", (options) => {
    const Samples = withWidth((width) => lazy(Codec.sized(u8, array(hidden(width)))))
    const { data } = Codec.decodeSync(Samples, options)(hex("04 01 12"))
    expect(toHex(Codec.encodeSync(Samples, options)({ width: 4, data }))).toBe(toHex(hex("04 01 12")))
    expect(toHex(Codec.encodeSync(Samples, options)({ width: 8, data }))).toBe(toHex(hex("08 02 01 02")))
  })
})

describe("a Ref to a struct holds what it reads back as", () => {
  const steeredBy = (head, first = (x) => x) =>
    extend(struct({ head }), (refs) => ({
      more: when(
        compute([refs.head], ({ x }) => first(x) > 0),
        u8,
        0
      )
    }))
  const afterText = (build) => extend(struct({ n: derived(u8) }), ({ n }) => ({ text: string(n), x: build(n) }))

  it.each([
    ["dynamic", (n) => dynamic(n, () => half)],
    [
      "when",
      (n) =>
        when(
          compute([n], (length) => length > 0),
          half,
          1e-9
        )
    ]
  ])("where %s depends on a derived field", (_, build) => {
    const codec = steeredBy(afterText(build))
    const head = { text: "a", x: 1e-9 }
    expectWire(codec, { head, more: 0 }, "01 61 0000", { head: { text: "a", x: 0 }, more: 0 })
    expect(encodeError(codec, { head, more: 1 }).path).toEqual(["more"])
  })

  it("where a loop starts from a derived field", () => {
    const items = (initial) => Codec.loop({ initial, item: half, next: (left) => left - 1, done: (left) => left === 0 })
    expectWire(
      steeredBy(afterText(items), ([x]) => x),
      { head: { text: "a", x: [1] }, more: 9 },
      "01 61 3c00 09"
    )
  })

  it("where an absent field takes its default from a Ref", () => {
    const head = extend(struct({ usual: Codec.float(32), has: derived(Codec.bool) }), ({ usual, has }) => ({
      x: when(has, half, usual)
    }))
    // 2^-100 is a float of 32 bits, and would be 0 in 16.
    expectWire(steeredBy(head), { head: { usual: 2 ** -100, x: 2 ** -100 }, more: 255 }, "0d800000 7f80")
  })
})

describe("a lazy value", () => {
  const small = lazy(Codec.refine(u8, (x) => x < 5, "too large"))

  it.each(engines)("may be a struct with a footer, with %o", (options) => {
    const Page = lazy(struct({ text: string(), footer: u8 }))
    expect(Codec.decodeSync(Page, options)(hex("61 01")).get()).toEqual({ text: "a", footer: 1 })
  })

  it.each(engines)("counts once against maxRereadBytes, however often it is copied, with %o", (options) => {
    const Names = array(lazy(pointer(u8, Codec.lengthPrefixed(u8, string()))), 2)
    const bytes = hex("02 06 03 616263 03 646566")
    const names = Codec.decodeSync(Names, { ...options, limits: { maxRereadBytes: 0 } })(bytes)
    for (let saved = 0; saved < 3; saved++) expect(Codec.encodeSync(Names, options)(names)).toEqual(bytes)
    expect(names.map((name) => name.get())).toEqual(["abc", "def"])
  })

  it("fails the encoding of a peek whose bytes it cannot read", () => {
    const Ahead = struct({ next: Codec.peek(small, (value) => value.get()), byte: u8 })
    expect(encodeError(Ahead, { next: 1, byte: 9 })).toMatchObject({ tag: "InvalidValue", path: ["next"] })
  })

  it("fails the encoding of a view whose bytes it cannot read", () => {
    const Viewed = struct({ byte: u8, view: pointer(0, small, { view: true }) })
    expect(encodeError(Viewed, { byte: 9, view: { get: () => 1 } })).toMatchObject({
      tag: "InvalidValue",
      path: ["view"]
    })
  })
})

it("a view of the wrong type is refused under a codec that looks at what it reads back as", () => {
  const Sample = struct({ level: half })
  const Both = Codec.refine(struct({ own: Sample, seen: pointer(0, Sample, { view: true }) }), () => true, "any")
  expect(encodeError(Both, { own: { level: 1 }, seen: null }).path).toEqual(["seen"])
})

it("a union does not write a number as Unknown where it is a case's bigint", () => {
  const Message = Codec.union(Codec.bigUint(8), { Ping: [1n, struct({})] }, { fallback: struct({}) })
  expect(encodeError(Message, { _tag: "Unknown", tag: 1 }).message).toContain("belongs to Ping")
})

describe.each(engines)("the linker runs a compute once for each change of its inputs, with %o", (options) => {
  it.each([
    ["an offset's width", (eight) => pointer(uint(eight), u8)],
    ["a view", (eight) => pointer(0, uint(eight), { view: true })],
    [
      "an offset's unit",
      (eight) =>
        Codec.transform(
          extend(struct({ at: derived(u8) }), ({ at }) => ({
            x: pointer(
              compute([eight, at], (unit, n) => unit * n),
              u8
            )
          })),
          { decode: ({ x }) => x, encode: (x) => ({ x }) }
        )
    ]
  ])("for %s", (_, item) => {
    const seen = []
    const Table = extend(struct({ head: array(u8, 2) }), ({ head }) => ({
      items: array(item(compute([head], ([, second]) => (seen.push(second), 8))), 20)
    }))
    const encode = Codec.encodeSync(Table, options)
    const value = { head: [7, 1], items: Array(20).fill(7) }
    encode(value)
    value.head[1] = 2
    encode(value)
    // Once while the value is walked, at most, and once while it is linked.
    for (const second of [1, 2]) expect([1, 2]).toContain(seen.filter((one) => one === second).length)
  })
})
