import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { encodeError, engines, expectWire, hex } from "../support/check.js"

const { array, derived, extend, lazy, pointer, struct, when } = Codec
const u8 = Codec.uint(8)
const unlessDefault = (codec, usual) =>
  extend(struct({ has: derived(Codec.bool), _: Codec.padding(7) }), ({ has }) => ({ x: when(has, codec, usual) }))

it.each([
  ["an ArrayBuffer", (byte) => Uint8Array.of(byte).buffer, (data) => new Uint8Array(data)[0]],
  ["a DataView", (byte) => new DataView(Uint8Array.of(byte).buffer), (data) => data.getUint8(0)]
])("when tells %s from its default by its bytes", (_, decode, encode) => {
  const codec = unlessDefault(Codec.transform(u8, { decode, encode }), decode(0))
  expectWire(codec, { x: decode(9) }, "80 09")
  expectWire(codec, { x: decode(0) }, "00")
})

it.each(engines)("a lazy value that cannot be read is copied, not compared, with %o", (options) => {
  const small = lazy(Codec.refine(u8, (x) => x < 5, "too large"))
  const bad = () => Codec.decodeSync(small)(hex("09"))
  expect(Codec.encodeSync(unlessDefault(small, { get: () => 1 }), options)({ x: bad() })).toEqual(hex("80 09"))
  const Shared = array(pointer(u8, pointer(u8, small), { share: true }), 2)
  expect(Codec.encodeSync(Shared, options)([bad(), bad()])).toEqual(hex("02 04 03 09 05 09"))
})

it("the check on an array's padding sees a Ref behind suspend", () => {
  const Row = extend(struct({ width: u8, size: derived(Codec.gamma) }), ({ width, size }) => ({
    text: Codec.sized(size, Codec.string()),
    items: array(Codec.suspend(() => Codec.uint(width)))
  }))
  expect(encodeError(Row, { width: 2, text: "ab", items: [1] }).message).toContain("would read back as another item")
})
