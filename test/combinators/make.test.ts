import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeError, encodeError, engines, expectCode, expectWire, hex } from "../support/check.js"

const { array, make, struct, uint } = Codec
const u8 = uint(8)
const unary = (bits?) =>
  make({
    bits,
    read: (reader) => {
      let n = 0
      while (reader.readBit() === 1) if (++n > 9) reader.fail("too long")
      return n
    },
    write: (writer, n) => {
      if (n > 9) writer.fail("too long")
      for (let k = 0; k <= n; k++) writer.writeBit(k < n)
    }
  })

it("runs at any offset, with and without a size", () => {
  expectCode(array(unary(), 3), [2, 0, 9], "110 0 1111111110")
  expectCode(struct({ a: unary(3), b: Codec.bool, c: unary({ min: 1, max: 4 }) }), { a: 2, b: true, c: 1 }, "110 1 10")
})

it("gets the public cursors, and may go back and outgrow the buffer", () => {
  const Counted = make({
    read: (reader) => (expect(reader).toBeInstanceOf(Codec.BitReader), reader.readBytes(reader.readBits(16))),
    write: (writer, data) => {
      expect(writer).toBeInstanceOf(Codec.BitWriter)
      const fill = writer.reserve(16)
      writer.writeBytes(data)
      fill(data.length)
    }
  })
  expectWire(struct({ a: Counted, b: u8 }), { a: new Uint8Array(0x5000), b: 7 }, `5000 ${"00".repeat(0x5000)} 07`)
})

it("fails with the field's path, and counts as a level", () => {
  const codec = struct({ n: uint(4), items: array(unary(), 2) })
  expect(decodeError(codec, "07 ff")).toMatchObject({ tag: "InvalidValue", path: ["items", 1], bitOffset: 5 })
  expect(decodeError(codec, "07")).toMatchObject({ tag: "UnexpectedEnd", path: ["items", 1], bitOffset: 5 })
  expect(encodeError(codec, { n: 0, items: [1, 10] }).path).toEqual(["items", 1])
  const limits = { maxDepth: 0 }
  expect(decodeError(codec, "00", { limits }).tag).toBe("LimitExceeded")
  expect(encodeError(codec, { n: 0, items: [0, 0] }, { limits }).tag).toBe("LimitExceeded")
})

it.each(engines)("must keep its promises, with %o", (options) => {
  expect(() => Codec.decodeSync(unary(8), options)(hex("80"))).toThrow("took 2 bits")
  expect(() => Codec.encodeSync(unary(2), options)(2)).toThrow("took 3 bits")
  const Back = make({ read: () => 0, write: (writer) => (writer.writeBits(0, 8), writer.seek(0)) })
  expect(() => Codec.encodeSync(Back, options)(0)).toThrow("at the end of what it wrote")
})
