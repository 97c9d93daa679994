import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { Model } from "./fuzz/Model.js"
import { randomFrom } from "./fuzz/random.js"
import { engines, expectWire, hex, thrownBy } from "./support/check.js"

const { BitReader, BitWriter, uint } = Codec
const reasonOf = (body) => thrownBy(body).reason._tag

describe("BitReader", () => {
  it("reads, peeks, seeks and aligns", () => {
    const reader = new BitReader(hex("12 34 56 78").buffer)
    expect([reader.readBits(4), reader.peekBits(12), reader.position, reader.remaining]).toEqual([1, 0x234, 4, 28])
    expect(reader.readBytes(1)).toEqual(hex("23"))
    reader.align()
    expect(reader.readBits(8)).toBe(0x56)
    reader.seek(-4, "end")
    expect(reader.readBit()).toBe(1)
    reader.seek(-5, "current")
    reader.align(12)
    expect(reader.readBits(8)).toBe(0x78)
  })
  it("fails with a typed error and stays where it was", () => {
    const reader = new BitReader(hex("ff ff"))
    reader.seek(3)
    expect(thrownBy(() => reader.readBits(14))).toMatchObject({
      _tag: "DecodeError",
      bitOffset: 3,
      reason: { needed: 14, available: 13 }
    })
    expect([
      reasonOf(() => reader.seek(17)),
      reasonOf(() => reader.seek(-1)),
      reasonOf(() => reader.readBytes(2))
    ]).toEqual(["UnexpectedEnd", "InvalidValue", "UnexpectedEnd"])
    expect(thrownBy(() => Codec.read(Codec.struct({ a: uint(8), b: uint(8) }))(reader))).toMatchObject({
      path: ["b"],
      bitOffset: 11
    })
    expect(reader.position).toBe(3)
  })
  it.each([54, -1, 1.5, NaN, "8"])("refuses the width %s", (width) => {
    expect(() => new BitReader(new Uint8Array(9)).readBits(width)).toThrow("the width must be an integer, 0 to 53")
    expect(() => new BitWriter().writeBits(0, width)).toThrow("the width must be an integer, 0 to 53")
  })
})

describe("BitWriter", () => {
  it("prints as EzyBits does", () => {
    const writer = new BitWriter({ bitOrder: "lsb" })
    for (const bit of [true, 0, 1]) writer.writeBit(bit)
    for (const [value, width] of [
      [555, 10],
      [62, 6],
      [1792, 12],
      [57892, 17],
      [7658, 14]
    ])
      writer.writeBits(value, width)
    expect(writer.toBitString()).toBe("10111010 10001011 11100000 00011100 01001000 10001110 01010111 101110")
    writer.align()
    expect(writer.toBitString().slice(-17)).toBe("01010111 10111000")
    expect(writer.toHexString()).toBe("5d d1 07 38 12 71 ea 1d")
    expect(new BitWriter().toBitString()).toBe("")
  })

  it.each(["msb", "lsb"])(
    "agrees with a bit-by-bit model over random writes, seeks and appends, %s first",
    (bitOrder) => {
      const random = randomFrom(11)
      for (let round = 0; round < 300; round++) {
        const [writer, model] = [
          new BitWriter({ bitOrder, ...(round % 2 ? { capacity: 1 } : { buffer: new Uint8Array(2000) }) }),
          new Model(bitOrder === "lsb")
        ]
        let position = 0
        for (let step = 0; step < 25; step++) {
          const width = random.int(0, 53)
          const value = Number(random.big(width))
          const put = (write) =>
            model.patch(position, model.lsb, (field) => (write(field), (position += field.bits.length)))
          random.pick([
            () => (writer.writeBits(value, width), put((field) => field.uint(value, width))),
            () => (writer.reserve(width)(value), put((field) => field.uint(value, width))),
            () => (
              Codec.write(Codec.sequence([uint(width), Codec.gamma]), random.pick(engines))(writer, [value, 1]),
              put((field) => (field.uint(value, width), field.code("010")))
            ),
            () => (writer.writeBytes(hex("8001")), put((field) => field.bytes([0x80, 1]))),
            () => {
              const other = new BitWriter({ bitOrder: random.pick(["msb", "lsb"]) })
              other.writeBits(value, width)
              writer.append(other)
              put((field) => field.code(other.toBitString().replaceAll(" ", "")))
            },
            () => {
              writer.seek((position = random.int(0, model.bits.length + 40)))
              while (model.bits.length < position) model.bit(0)
            }
          ])()
          expect([writer.position, writer.length]).toEqual([position, model.bits.length])
        }
        expect(writer.toBytes()).toEqual(model.toBytes())
        const reader = new BitReader(writer.toBytes(), { bitOrder })
        const copy = new Model(model.lsb)
        for (let width = 0; reader.remaining > 0;)
          copy.uint(reader.readBits((width = Math.min(random.int(0, 53), reader.remaining))), width)
        expect(copy.toBytes()).toEqual(model.toBytes())
      }
    }
  )

  it("checks values", () =>
    expect([256, -1, 0.5].map((value) => reasonOf(() => new BitWriter().writeBits(value, 8)))).toEqual([
      "OutOfRange",
      "OutOfRange",
      "InvalidValue"
    ]))

  it("goes on from earlier bytes, and appends itself", () => {
    const writer = BitWriter.from(hex("ab cd"), { length: 12 })
    writer.append(writer)
    expect(writer.toHexString()).toBe("ab ca bc")
  })

  it.each(engines)("stops at the end of a fixed buffer with its bytes intact, with %o", (options) => {
    const buffer = hex("ee ee ee ee ee")
    const writer = new BitWriter({ buffer: buffer.subarray(1, 4) })
    const write = Codec.write(Codec.struct({ a: uint(8), b: uint(4) }), options)
    writer.writeBits(1, 4)
    write(writer, { a: 0x23, b: 4 })
    expect(thrownBy(() => write(writer, { a: 0, b: 0 }))).toMatchObject({
      path: ["b"],
      reason: { _tag: "BufferFull", needed: 4, available: 0 }
    })
    expect([
      reasonOf(() => writer.writeBits(0, 9)),
      reasonOf(() => writer.writeBits(0, 40)),
      reasonOf(() => writer.seek(25))
    ]).toEqual(Array(3).fill("BufferFull"))
    expect([buffer, writer.position]).toEqual([hex("ee 12 34 ee ee"), 16])
    writer.writeBits(0x56, 8)
    expect(writer.toHexString()).toBe("12 34 56")
  })

  it("changes nothing where bytes miss a fixed buffer by less than a byte", () => {
    const buffer = hex("00 00")
    const writer = new BitWriter({ buffer })
    writer.writeBits(1, 3)
    expect(thrownBy(() => writer.writeBytes(hex("ff ff"))).reason).toEqual({
      _tag: "BufferFull",
      needed: 16,
      available: 13
    })
    expect([buffer, writer.position]).toEqual([hex("20 00"), 3])
  })

  it("keeps all of a long run of padding, whatever its capacity", () => {
    for (let capacity = 90; capacity < 110; capacity++) {
      const chunks = []
      const writer = new BitWriter({ capacity, sink: (chunk) => chunks.push(...chunk) })
      Codec.write(Codec.padding(800, { fill: 1 }), { compile: false })(writer)
      writer.end()
      expect(chunks).toEqual(Array(100).fill(255))
    }
  })

  it("copies bytes that lie in its own buffer, and gives back only its own bits", () => {
    const buffer = hex("12 34 ff ff")
    const writer = new BitWriter({ buffer })
    writer.seek(12)
    writer.writeBytes(buffer.subarray(0, 2))
    expect([buffer, writer.toBytes()]).toEqual([hex("12 31 23 4f"), hex("12 31 23 40")])
  })

  it("refuses to fill a reserved field with too large a number", () =>
    expect(reasonOf(() => new BitWriter().reserve(4)(16))).toBe("OutOfRange"))

  it("aligns from the start of the region inside make", () => {
    const Aligned = Codec.make({
      read: (reader) => [reader.readBits(8), reader.align(24)][0],
      write: (writer, value) => (writer.writeBits(value, 8), writer.align(24))
    })
    expectWire(Codec.lengthPrefixed(uint(8), Aligned), 7, "03 07 00 00")
  })

  it("changes only its own bits of the caller's buffer after a seek", () => {
    const buffer = hex("ff ff ff")
    const writer = new BitWriter({ buffer })
    writer.seek(6)
    writer.writeBits(0, 5)
    Codec.write(uint(1))(writer, 1)
    writer.reserve(2)(1)
    writer.writeBit(0)
    expect(buffer).toEqual(hex("fc 15 ff"))
  })

  it.each(engines)("stays as it was after a value that does not encode, with %o", (options) => {
    const writer = new BitWriter()
    writer.writeBits(1, 3)
    expect(
      reasonOf(() =>
        Codec.write(Codec.sequence([uint(20), Codec.cstring(), Codec.lsbFirst(uint(1))]), options)(writer, [
          0xfffff,
          "a",
          2
        ])
      )
    ).toBe("OutOfRange")
    writer.writeBits(1, 2)
    expect([writer.toHexString(), writer.length]).toEqual(["28", 5])
  })
})

describe("a sink", () => {
  const toSink = () => {
    const chunks = []
    return {
      chunks,
      writer: new BitWriter({ sink: (chunk) => chunks.push(chunk), capacity: 256 }),
      taken: () => Buffer.concat(chunks)
    }
  }
  it.each(engines)("gets a long value in small chunks, with %o", (options) => {
    const { chunks, writer, taken } = toSink()
    const Long = Codec.struct({
      a: Codec.array(uint(12), 100_000),
      b: Codec.bytes(200_000),
      c: Codec.array(Codec.lengthPrefixed(uint(8), Codec.varint))
    })
    Codec.write(Long, options)(writer, {
      a: Array(100_000).fill(0x111),
      b: new Uint8Array(200_000).fill(2),
      c: Array(50_000).fill(1)
    })
    writer.end()
    expect(
      taken().equals(Buffer.concat([Buffer.alloc(150_000, 0x11), Buffer.alloc(200_000, 2), Buffer.alloc(100_000, 1)]))
    ).toBe(true)
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(10_000)
  })
  it("waits only for a reserved field and what follows it", () => {
    const { writer, taken } = toSink()
    writer.writeBytes(new Uint8Array(10))
    const fill = writer.reserve(16)
    writer.writeBytes(new Uint8Array(1000))
    writer.flush()
    expect([taken().length, reasonOf(() => writer.end())]).toEqual([10, "InvalidValue"])
    fill(1000)
    writer.flush()
    expect([taken().length, taken().readUInt16BE(10), writer.position]).toEqual([1012, 1000, 8096])
    expect([reasonOf(() => writer.seek(0)), reasonOf(() => writer.toBytes()), reasonOf(() => fill(1))]).toEqual([
      "OutOfRange",
      "InvalidValue",
      "InvalidValue"
    ])
  })
})
