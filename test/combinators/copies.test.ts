import { describe, expect, it, vi } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect } from "effect-bitcodec/inspect"
import { decodeSource } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import { crc32 } from "node:zlib"
import { decodeError, engines, expectWire, packBits, thrownBy, toHex } from "../support/check.js"

const { array, lsbFirst, sequence, typedArray, uint } = Codec
const noise = (length) => Uint8Array.from({ length }, (_, k) => Math.imul(k + 1, 0x9e3779b1) >>> 24)
const bitsOf = (bytes, lsb) =>
  Array.from(bytes, (byte) => [...byte.toString(2).padStart(8, "0")][lsb ? "reverse" : "slice"]().join("")).join("")

/** The items' bytes, as a `DataView` stores them. */
const stored = (items, little) => {
  const view = new DataView(new ArrayBuffer(items.byteLength))
  const set = `set${items.constructor.name.replace(/Clamped|Array/g, "")}`
  items.forEach((item, k) => view[set](k * items.BYTES_PER_ELEMENT, item, little))
  return new Uint8Array(view.buffer)
}

const kinds = [
  [Uint8Array, Codec.uint],
  [Uint8ClampedArray, Codec.uint],
  [Int8Array, Codec.int],
  [Uint16Array, Codec.uint],
  [Int16Array, Codec.int],
  [Uint32Array, Codec.uint],
  [Int32Array, Codec.int],
  [Float32Array, Codec.float],
  [Float64Array, Codec.float],
  [BigUint64Array, Codec.bigUint],
  [BigInt64Array, Codec.bigInt]
]

describe("a typed array of its own primitive", () => {
  it.each(kinds)("is the bytes of %o, in any order and place", (Class, make) => {
    const size = Class.BYTES_PER_ELEMENT
    // A view that does not start where its buffer does.
    const items = new Class(noise(132 * size).buffer).map((item) => (Number.isNaN(item) ? 1 : item)).subarray(1)
    for (const endian of [undefined, "big", "little"]) {
      for (const [lsb, offset] of [
        [false, 0],
        [false, 3],
        [true, 0],
        [true, 7]
      ]) {
        const item = make(size * 8, { endian })
        const data = bitsOf(stored(items, endian === undefined ? lsb : endian === "little"), lsb)
        for (const [count, prefix] of [
          [131, ""],
          [uint(8), bitsOf([131], lsb)],
          [undefined, ""]
        ]) {
          const codec = sequence([Codec.padding(offset, { fill: 1 }), typedArray(Class, item, count)])
          expectWire(lsb ? lsbFirst(codec) : codec, [items], packBits("1".repeat(offset) + prefix + data, lsb))
        }
      }
    }
  })

  it("is a copy, which other items of the same width are not", () => {
    const bytes = noise(200)
    for (const options of engines) {
      const set = vi.spyOn(Uint8Array.prototype, "set")
      const items = Codec.decodeSync(typedArray(Int8Array, Codec.int(8), 200), options)(bytes)
      const copies = set.mock.calls.length
      set.mockRestore()
      expect(copies).toBe(1)
      expect(items.buffer).not.toBe(bytes.buffer)
    }
    const lowered = Int8Array.from(bytes, (byte) => byte - 128)
    expectWire(typedArray(Int8Array, Codec.ranged(-128, 127), 200), lowered, bytes)
    expectWire(typedArray(Uint16Array, uint(8), 200), Uint16Array.from(bytes), bytes)
  })

  it.each([
    [Float32Array, "big", "7f c0 00 00"],
    [Float32Array, "little", "00 00 c0 7f"],
    [Float64Array, "big", "7f f8 00 00 00 00 00 00"],
    [Float64Array, "little", "00 00 00 00 00 00 f8 7f"]
  ])("writes each NaN of %o as the usual one, %s-endian", (Class, endian, bytes) => {
    const size = Class.BYTES_PER_ELEMENT
    const items = new Class(new Uint8Array(40 * size).fill(255).buffer)
    for (const options of engines) {
      const encode = Codec.encodeSync(typedArray(Class, Codec.float(size * 8, { endian }), 40), options)
      expect(toHex(encode(items))).toBe(Array(40).fill(bytes).join(" "))
    }
  })

  it("keeps its errors and limits", () => {
    const Rest = typedArray(Uint16Array, uint(16))
    expect(decodeError(Rest, noise(201))).toMatchObject({ tag: "UnexpectedEnd", path: [100], bitOffset: 1600 })
    expect(decodeError(Rest, noise(200), { limits: { maxArrayLength: 99 } })).toMatchObject({ path: [99] })
    const error = thrownBy(() => Codec.encodeInto(Rest)(new Uint16Array(100), new Uint8Array(199)))
    expect(error).toMatchObject({ reason: { _tag: "BufferFull" }, path: [99] })
  })

  it("lies in an array, and goes on after it", () => {
    const rows = [new Uint16Array(noise(128).buffer), new Uint16Array(noise(128).reverse().buffer)]
    const codec = sequence([array(typedArray(Uint16Array, uint(16), 64), 2), uint(8)])
    expectWire(codec, [rows, 7], Uint8Array.of(...stored(rows[0], false), ...stored(rows[1], false), 7))
  })

  const long = new Uint32Array(noise(400_000).buffer)
  it.each([0, 5])("passes through a sink and a source, %i bits in", async (offset) => {
    const codec = sequence([Codec.padding(offset), typedArray(Uint32Array, uint(32), uint(32))])
    const bytes = Codec.encodeSync(sequence([Codec.padding(offset), array(uint(32), uint(32))]))([[...long]])
    for (const options of engines) {
      const chunks = []
      const writer = new Codec.BitWriter({ sink: (chunk) => chunks.push(chunk) })
      Codec.write(codec, options)(writer, [long])
      writer.end()
      expect(Buffer.concat(chunks).equals(bytes)).toBe(true)
      expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThanOrEqual(16_384)
      const source = { size: bytes.length, read: async (at, length) => bytes.slice(at, at + length) }
      const [items] = await Effect.runPromise(decodeSource(codec, options)(source))
      expect(Buffer.from(items.buffer).equals(Buffer.from(long.buffer))).toBe(true)
    }
  })

  it("shows its items to the inspector", () => {
    const { root } = inspect(typedArray(Uint8Array, uint(8), 200))(noise(200))
    expect(root.children[1]).toMatchObject({ bitOffset: 8 })
  })
})

describe("bytes off a byte boundary", () => {
  it.each([1, 2, 128, 129, 130, 131, 132, 133])("are shifted, %i of them, and spare the bits around them", (length) => {
    const bytes = noise(length + 1).subarray(1)
    for (const bitOrder of ["msb", "lsb"]) {
      for (let offset = 1; offset < 8; offset++) {
        const writer = new Codec.BitWriter({ bitOrder })
        writer.writeBytes(new Uint8Array(length + 1).fill(255))
        writer.seek(offset)
        writer.writeBytes(bytes)
        const lsb = bitOrder === "lsb"
        expect(writer.toBytes()).toEqual(
          packBits("1".repeat(offset) + bitsOf(bytes, lsb) + "1".repeat(8 - offset), lsb)
        )
      }
    }
  })
})

describe("the CRC of a large block", () => {
  const bytes = noise(1000)
  const byBits = (init) => {
    let x = init
    for (const bit of bitsOf(bytes, true)) x = (x >>> 1) ^ ((x ^ Number(bit)) & 1 ? 0xedb88320 : 0)
    return x >>> 0
  }

  it("is the same for each start and end of zlib's polynomial, and inside other data", () => {
    expect(Codec.crc32(bytes)).toBe(~byBits(-1) >>> 0)
    expect(Codec.crc({ width: 32, polynomial: 0x04c11db7, reflectIn: true, xorOut: 5 })(bytes)).toBe(
      (byBits(0) ^ 5) >>> 0
    )
    const codec = sequence([uint(8), Codec.checksummed(Codec.bytes(1000), { sum: uint(32), algorithm: Codec.crc32 })])
    expectWire(codec, [7, bytes], Uint8Array.of(7, ...bytes, ...stored(Uint32Array.of(~byBits(-1)), false)))
  })

  it.each([
    ["has it", { crc32 }, 2],
    ["lacks it", undefined, 0],
    ["has a wrong one", { crc32: () => 0 }, 1],
    ["has one that throws", { crc32: () => JSON.parse("") }, 1]
  ])("is right where the runtime %s", async (_, zlib, calls) => {
    vi.resetModules()
    const fresh = await import("../../src/combinators/checksum/crc.js")
    const spy = vi.fn(zlib?.crc32)
    const lookUp = vi.spyOn(process, "getBuiltinModule").mockReturnValue(zlib && { crc32: spy })
    const sum = fresh.crc32(bytes)
    lookUp.mockRestore()
    expect(sum).toBe(~byBits(-1) >>> 0)
    expect(spy).toHaveBeenCalledTimes(calls)
  })
})

it("a title does not decide how items are copied", () => {
  const item = Codec.annotate(Codec.uint(16, { endian: "little" }), { title: "uint(16)" })
  expectWire(Codec.typedArray(Uint16Array, item), new Uint16Array(100).fill(0x0102), "0201".repeat(100))
})
