import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { runInNewContext } from "node:vm"
import { additions } from "./support/additions.js"
import { engines, hex, mistakes, thrownBy, toHex } from "./support/check.js"

const { array, bytes, encodeInto, struct, uint, varint } = Codec
const u8 = uint(8)
const filled = (length) => new Uint8Array(length).fill(0xee)

const rows = {
  ...additions,
  "a varint, which is stored as a word": [varint, 300, "ac02"],
  "text, which is written ahead of its length": [Codec.string(varint), "é".repeat(64), `8001 ${"c3a9".repeat(64)}`],
  "a last byte with padding": [uint(3), 5, "a0"],
  "the other bit order": [Codec.lsbFirst(uint(11)), 0x5ff, "ff05"],
  "a pointer and align": [struct({ a: Codec.pointer(u8, u8), gap: Codec.align(32) }), { a: 7 }, "04000000 07"],
  nothing: [struct({}), {}, ""],
  "more than the scratch buffer keeps": [bytes(), new Uint8Array(1_100_000).fill(1), "01".repeat(1_100_000)]
}

describe.each(engines)("encodeInto, with %o", (options) => {
  it.each(Object.entries(rows))("writes only the bytes of %s, and needs no more room", (_, [codec, value, text]) => {
    const wanted = Buffer.from(hex(text))
    const { length } = wanted
    const whole = filled(length + 9)
    expect(encodeInto(codec, options)(value, whole.subarray(2), 3)).toBe(length)
    expect(Buffer.concat([filled(5), wanted, filled(4)]).equals(whole)).toBe(true)
    const exact = filled(length)
    expect([encodeInto(codec, options)(value, exact), wanted.equals(exact)]).toEqual([length, true])
    if (length === 0) return
    expect(thrownBy(() => encodeInto(codec, options)(value, exact.fill(0xee), 1)).reason._tag).toBe("BufferFull")
    expect(exact.every((byte) => byte === 0xee)).toBe(true)
  })

  it("names the field that is wrong or does not fit, and changes nothing", () => {
    const into = encodeInto(struct({ id: u8, list: array(uint(16), u8) }), options)
    const buffer = filled(6)
    expect(thrownBy(() => into({ id: 1, list: [2, 3] }, buffer, 1))).toMatchObject({
      _tag: "EncodeError",
      path: ["list", 1],
      reason: { _tag: "BufferFull", needed: 16, available: 8 }
    })
    expect(thrownBy(() => into({ id: 1, list: [2, -1] }, buffer)).path).toEqual(["list", 1])
    expect(buffer).toEqual(filled(6))
  })

  it("copies each length right, before and after the scratch buffer grows", () => {
    const into = encodeInto(bytes(), options)
    for (const length of [31, 32, 33, 100, 2048, 2049, 50_000, 100, 33]) {
      const [data, buffer] = [Uint8Array.from({ length }, (_, k) => k + length), filled(length + 2)]
      into(data, buffer, 1)
      expect(Buffer.concat([filled(1), data, filled(1)]).equals(buffer)).toBe(true)
    }
  })

  it("takes a value that is a view of the buffer, a buffer from another realm, and a call from a callback", () => {
    const buffer = hex("01 02 03 00")
    encodeInto(bytes(u8), options)(buffer.subarray(0, 3), buffer)
    expect(toHex(buffer)).toBe("03 01 02 03")
    const foreign = runInNewContext("new Uint8Array(3)")
    const Twice = Codec.transform(u8, {
      decode: Number,
      encode: (n) => (encodeInto(u8, options)(n, foreign, 2), n + 1)
    })
    encodeInto(struct({ a: u8, b: Twice }), options)({ a: 1, b: 5 }, foreign)
    expect([...foreign]).toEqual([1, 6, 5])
  })

  it("writes a small record whole or not at all, also from its own callback", () => {
    const other = filled(3)
    const Echo = Codec.transform(u8, {
      decode: Number,
      encode: (n) => (n === 9 && into({ a: 1, b: 2, c: 3 }, other), n)
    })
    const into = encodeInto(struct({ a: u8, b: Echo, c: uint(4) }), options)
    const buffer = filled(4)
    expect([into({ a: 7, b: 8, c: 15 }, buffer), into({ a: 8, b: 9, c: 1 }, buffer, 1)]).toEqual([3, 3])
    expect(() => into({ a: 0, b: 0, c: 16 }, buffer)).toThrow("c: 16 does not fit")
    expect([toHex(buffer), toHex(other)]).toEqual(["07 08 09 10", "01 02 30"])
    for (const offset of [-1, 0.5, "1", 1n, null])
      expect(() => into({ a: 0, b: 0, c: 0 }, buffer, offset)).toThrow("the offset")
  })

  it("applies the limits", () => {
    const Deep = Codec.suspend(() => Codec.suspend(() => u8))
    expect(() => encodeInto(Deep, { ...options, limits: { maxDepth: 1 } })(1, filled(1))).toThrow("maxDepth")
  })
})

mistakes([
  [() => encodeInto(u8)(1, new ArrayBuffer(4)), "the buffer must be a Uint8Array"],
  [() => encodeInto(u8)(1), "the buffer must be a Uint8Array"],
  ...[-1, 3, 0.5, NaN, "1", null].map((offset) => [() => encodeInto(u8)(1, filled(2), offset), "the offset"])
])

describe.each(engines)("a BitWriter that is reset, with %o", (options) => {
  const Packet = struct({ id: varint, flags: uint(3) })
  const write = Codec.write(Packet, options)

  it.each([
    ["its own buffer", {}, "05 20"],
    ["the caller's buffer", { buffer: filled(8) }, "05 20"],
    ["the other bit order", { buffer: filled(8), bitOrder: "lsb" }, "05 01"]
  ])("starts afresh in %s", (_, settings, wanted) => {
    const writer = new Codec.BitWriter(settings)
    write(writer, { id: 300_000, flags: 7 })
    writer.seek(4)
    writer.reset()
    expect([writer.position, writer.length, writer.toHexString()]).toEqual([0, 0, ""])
    write(writer, { id: 5, flags: 1 })
    expect([writer.length, writer.toHexString()]).toEqual([11, wanted])
  })

  it("touches the caller's buffer only where it writes", () => {
    const buffer = filled(5)
    const writer = new Codec.BitWriter({ buffer })
    write(writer, { id: 300, flags: 7 })
    expect(toHex(buffer)).toBe("ac 02 e0 ee ee")
    writer.reset()
    writer.seek(16)
    write(writer, { id: 1, flags: 0 })
    expect(toHex(buffer)).toBe("ac 02 01 0e ee")
  })

  it("drops what a sink has not taken, and what was reserved", () => {
    const chunks = []
    const writer = new Codec.BitWriter({ sink: (chunk) => chunks.push(toHex(chunk)) })
    writer.writeBits(0xabc, 12)
    writer.flush()
    const fill = writer.reserve(8)
    writer.reset()
    write(writer, { id: 1, flags: 7 })
    expect(() => fill(9)).toThrow("the writer has been reset")
    writer.end()
    expect([chunks, writer.position]).toEqual([["ab", "01 e0"], 16])
  })

  it("is refused inside make", () =>
    expect(() =>
      Codec.encodeSync(Codec.make({ read: () => 0, write: (writer) => writer.reset() }), options)(0)
    ).toThrow("the writer inside make belongs to the whole value"))
})
