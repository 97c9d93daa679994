// What `suspend`, `dynamic` and `lazy` hide from the codec around them.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { decodeError, encodeError, engines, expectWire, hex, thrownBy } from "../support/check.js"

const { array, derived, dynamic, extend, lazy, lengthPrefixed, padding, struct, suspend, uint, when } = Codec
const u8 = uint(8)
const flagged = (fields) => extend(struct({ has: derived(Codec.bool), kind: uint(7) }), fields)

describe("two whens on one derived flag", () => {
  const wrappers = {
    plain: (make) => make(),
    suspend: (make) => suspend(make),
    "suspend in a region": (make) => Codec.lsbFirst(suspend(make)),
    dynamic: (make, kind) => dynamic(kind, make)
  }
  const names = Object.keys(wrappers)
  it.each(names.flatMap((first) => names.map((second) => [first, second])))("%s and %s", (first, second) => {
    const codec = flagged(({ has, kind }) => ({
      x: wrappers[first](() => when(has, u8, 0), kind),
      y: wrappers[second](() => when(has, u8, 0), kind),
      _: padding(Codec.compute([kind], () => 0))
    }))
    expectWire(codec, { kind: 1, x: 0, y: 5 }, "81 00 05")
    expectWire(codec, { kind: 1, x: 5, y: 0 }, "81 05 00")
    expectWire(codec, { kind: 1, x: 0, y: 0 }, "01")
  })

  it.each(engines)("under lazy, read or not, with %o", (options) => {
    const codec = flagged(({ has }) => ({ x: when(has, u8, 0), y: lazy(lengthPrefixed(u8, when(has, u8, 0))) }))
    const [encode, decode] = [Codec.encodeSync(codec, options), Codec.decodeSync(codec, options)]
    expect(encode({ kind: 0, x: 0, y: { get: () => 5 } })).toEqual(hex("80 00 01 05"))
    for (const bytes of ["80 00 01 05", "00 00"]) expect(encode(decode(hex(bytes)))).toEqual(hex(bytes))
  })
})

it("a constant that rounds does so behind suspend too", () => {
  const codec = Codec.constant(
    suspend(() => struct({ n: Codec.scaled(u8, { factor: 4 }) })),
    { n: 7 }
  )
  expectWire(codec, undefined, "02")
  expect(decodeError(codec, "01").tag).toBe("InvalidValue")
})

describe.each(engines)("lazy with %o", (options) => {
  it("does not copy the no bytes of a value that depends on what follows", () => {
    const codec = lazy(Codec.pointer(u8, Codec.optional(Codec.string(0))))
    const decode = () => Codec.decodeSync(codec, options)(hex("01 00"))
    expect(decode().get()).toEqual(Option.some(""))
    expect(encodeError(codec, decode()).message).toContain("would read back as absent")
  })

  it("reads a value back once, however often it is asked for", () => {
    let calls = 0
    const Counted = Codec.transform(u8, { decode: (n) => (calls++, n), encode: (n) => n })
    const codec = Codec.refine(lazy(Counted), (one) => one.get() + one.get() === one.get() * 2, "")
    expect(Codec.encodeSync(codec, options)({ get: () => 3 })).toEqual(hex("03"))
    expect(calls).toBe(1)
  })

  it("gives each item of nested arrays its own path, offset and Refs", () => {
    const small = lazy(Codec.refine(u8, (n) => n < 9, "too large"))
    const rows = Codec.decodeSync(
      array(array(struct({ a: small, b: small }), 3), 2),
      options
    )(new Uint8Array(12).fill(9))
    const places = rows.flat().flatMap(({ a, b }) => [a, b].map((one) => thrownBy(() => one.get())))
    expect(places.map(({ path, bitOffset }) => [...path, bitOffset])).toEqual(
      Array.from({ length: 12 }, (_, k) => [Math.floor(k / 6), (k >> 1) % 3, "ab"[k % 2], k * 8])
    )
    const Sized = array(extend(struct({ n: u8 }), ({ n }) => ({ text: lazy(Codec.string(n)) })))
    const texts = Codec.decodeSync(Sized, options)(hex("01 61 02 62 63 00"))
    expect(texts.map(({ text }) => text.get())).toEqual(["a", "bc", ""])
  })

  it.each([0, 3].flatMap((from) => [0, 3].flatMap((to) => [2, 70].map((length) => [from, to, length]))))(
    "copies unread regions from bit %d to bit %d, of %d bytes",
    (from, to, length) => {
      const [unread, plain] = [lazy(lengthPrefixed(u8, Codec.string())), Codec.bytes(u8)]
      const at = (offset, item) => struct({ _: padding(offset), items: array(item, 5) })
      // They are no text, so only a copy succeeds.
      const value = { items: Array.from({ length: 5 }, (_, k) => new Uint8Array(length).fill(0xf8 + k)) }
      const decoded = Codec.decodeSync(at(from, unread), options)(Codec.encodeSync(at(from, plain))(value))
      expect(Codec.encodeSync(at(to, unread), options)(decoded)).toEqual(Codec.encodeSync(at(to, plain))(value))
    }
  )
})
