import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { inspect } from "effect-bitcodec/inspect"
import { decodeSource } from "effect-bitcodec/source"
import { parser } from "effect-bitcodec/stream"
import { createHash } from "node:crypto"
import { deflateSync, inflateSync } from "node:zlib"
import {
  badBytes,
  badValues,
  decodeError,
  encodeError,
  engines,
  expectWire,
  hex,
  mistakes,
  packBits,
  toHex,
  wires
} from "../support/check.js"
import { digest, Ebml, Opcodes, plainly, runs, Table } from "../support/plainly.js"

const { array, bytes, compute, computed, constant, derived, extend, keepWidth, magic, only, peek, pointer } = Codec
const { lengthPrefixed, record, sentinel, sequence, string, struct, terminated, uint, union, varint } = Codec
const [u8, u16] = [uint(8), uint(16)]
const withRefs = (fields, more) => extend(struct(fields), more)
const says = (codec, value, message) => expect(encodeError(codec, value).message).toContain(message)

describe.each(Object.entries(plainly))("%s", (_, [codec, value, wire]) => {
  const data = hex(wire)
  const length = toHex([data.length])
  const bits = [...data].map((byte) => byte.toString(2).padStart(8, "0")).join("")

  it("is the same inside each combinator", () => {
    expectWire(codec, value, wire)
    expectWire(array(codec, u8), [value, value], `02 ${wire} ${wire}`)
    expectWire(lengthPrefixed(varint, codec), value, `${length} ${wire}`)
    expectWire(pointer(u8, codec), value, `01 ${wire}`)
    expectWire(sequence([pointer(varint, u8), codec]), [7, value], `${toHex([data.length + 1])} ${wire} 07`)
    expectWire(Codec.oneOf([only([magic([1]), Codec.bigUint(8)]), only([magic([2]), codec])]), value, `02 ${wire}`)
    expectWire(
      Codec.refine(
        Codec.suspend(() => codec),
        () => true,
        ""
      ),
      value,
      wire
    )
    expectWire(only([Codec.padding(3), codec]), value, packBits(`000${bits}`))
  })

  it.each(engines)("reads back least significant bit first: %o", (engine) => {
    const Turned = Codec.lsbFirst(only([Codec.padding(5), codec]))
    const [written, interpreted] = [engine, { compile: false }].map((one) => Codec.encodeSync(Turned, one)(value))
    expect(written).toEqual(interpreted)
    expect(Codec.decodeSync(Turned, engine)(written)).toStrictEqual(value)
  })

  it("is the same in a stream, a source and the inspector", async () => {
    const frames = parser(codec)
    expect([...data, ...data].flatMap((byte) => frames.feedSync(Uint8Array.of(byte)))).toStrictEqual([value, value])
    expect(await Effect.runPromise(decodeSource(codec)(new Blob([data])))).toStrictEqual(value)
    expect(inspect(codec)(data).value).toStrictEqual(value)
  })

  it("fails alike on both engines, wherever it is cut or damaged", () => {
    for (let k = 0; k < data.length; k++) {
      expect(decodeError(codec, data.subarray(0, k)).tag).toBe("UnexpectedEnd")
      const [compiled, interpreted] = engines.map((engine) => Codec.decodeResult(codec, engine)(data.with(k, ~data[k])))
      expect(compiled.failure?.message ?? compiled.success).toStrictEqual(
        interpreted.failure?.message ?? interpreted.success
      )
    }
  })
})

describe("only", () => {
  wires([
    [only([bytes(), magic([9])]), hex("0102"), "0102 09"],
    [only([Codec.suspend(() => magic([1])), u8]), 2, "01 02"],
    [string(only([magic([9]), Codec.bigUint(8)])), "a", "09 01 61"],
    [
      withRefs({ head: only([magic([9]), struct({ n: derived(u8) })]) }, ({ head }) => ({
        text: string(head.fields.n)
      })),
      { head: {}, text: "a" },
      "09 01 61"
    ]
  ])
  badBytes([[struct({ a: only([magic([9]), struct({ b: u16 })]) }), "09 01", "UnexpectedEnd", ["a", "b"], 8]])
  badValues([[struct({ a: only([magic([9]), u8]) }), { a: 256 }, "OutOfRange", ["a"]]])
  mistakes([
    [() => only([u8, u16]), "uint(8) and uint(16) are not"],
    [() => only([magic([1])]), "all are void"]
  ])

  it("keeps a key that a choice around it would lose", () => {
    const form = (tag, fields) => only([magic([tag]), struct(fields)])
    expectWire(Codec.oneOf([form(1, { a: u8 }), form(2, { a: u8, b: u8 })]), { a: 1, b: 2 }, "02 01 02")
  })
})

describe("cases of several tags", () => {
  const many = Object.fromEntries(
    Array.from({ length: 40 }, (_, k) => [`C${k}`, [{ min: k * 10, max: k * 10 + 8 }, struct({ n: u8 })]])
  )
  wires([
    [union(u16, many), { _tag: "C2", tag: 28, n: 1 }, "001c 01"],
    [union(u16, many), { _tag: "C39", tag: 390, n: 1 }, "0186 01"],
    [union(Codec.bigUint(8), { A: [{ min: 1n, max: 3n }, magic([9])] }), { _tag: "A", tag: 2n }, "02 09"],
    [union(string(1), { Vowel: [["a", "e"], struct({})] }), { _tag: "Vowel", tag: "e" }, "65"],
    [union(u8, { A: [[1, 2], lengthPrefixed(u8, struct({ n: u8 }))] }), { _tag: "A", tag: 2, n: 5 }, "02 01 05"],
    [union(u8, { A: [[1, 2], sentinel(u8, 0)] }), { _tag: "A", tag: 1, value: Option.none() }, "01 00"]
  ])
  badBytes([[union(u16, many), "0009", "UnknownTag"]])
  badValues([
    [Opcodes, { _tag: "Small", tag: 0x20 }, "InvalidValue", ["tag"]],
    [Opcodes, { _tag: "Jump", to: 1 }, "InvalidValue", ["tag"]],
    [Opcodes, { _tag: "Small", tag: 16.5 }, "InvalidValue"],
    [Opcodes, { _tag: "Unknown", tag: 0x11, rest: 0 }, "InvalidValue"]
  ])
  const Empty = struct({})
  mistakes([
    [() => union(u8, { A: [3, Empty], B: [{ min: 1, max: 5 }, Empty] }), '"A" and "B" both have the tag 3'],
    [() => union(u8, { A: [{ min: 0, max: 9 }, Empty], B: [{ min: 4, max: 5 }, Empty] }), "both have the tag 4"],
    [() => union(u8, { A: [[1, 2], Empty], B: [[2], Empty] }), "both have the tag 2"],
    [() => union(u8, { A: [{ min: 5, max: 1 }, Empty] }), "{ min, max } of whole numbers"],
    [() => union(u8, { A: [[], Empty] }), "or a list of those"],
    [() => union(u8, { A: [{ min: 1, max: 256 }, Empty] }), 'the tag of "A" does not encode'],
    [() => union(u8, { A: [[1], struct({ tag: u8 })] }), 'the union itself sets "tag"']
  ])
})

describe("a size that is a sentinel", () => {
  wires([
    [string(sentinel(Codec.bigInt(8), -1n)), Option.some("a"), "01 61"],
    [Codec.typedArray(Uint16Array, u16, sentinel(u8, 255)), Option.some(Uint16Array.of(1)), "01 0001"],
    [array(u8, sentinel(uint(4), 15)), Option.none(), "f0"]
  ])
  badBytes([[string(sentinel(Codec.int(8), -1)), "fe", "InvalidValue"]])
  it("refuses the size that means None", () => {
    says(bytes(sentinel(u8, 255)), Option.some(new Uint8Array(255)), "a size of 255 cannot be stored")
    says(lengthPrefixed(sentinel(Codec.int(8), -1), string(), { adjust: -2 }), Option.some("a"), "means None")
    says(string(sentinel(u8, 255)), "a", "expected an Option")
  })
})

describe("a list that ends by a look", () => {
  const [List] = plainly["a list that ends by a look"]
  it("refuses an item that would end it, and data after it that would not", () => {
    expect(encodeError(List, { items: [1, 0x90], end: 0x80 })).toMatchObject({
      path: ["items", 1],
      message: "items[1]: the item starts with 144, so the list would end before it"
    })
    says(List, { items: [1], end: 2 }, "items: the data after the list starts with 2, which does not end the list")
  })
  it("needs a test", () =>
    expect(() => Codec.decodeSync(terminated(u8, peek(u8)))(hex("01"))).toThrow("must give true or false"))
})

describe("a counted loop", () => {
  const counted = (count) => Codec.loop({ initial: 0, count, item: u8, next: (sum, item) => sum + item })
  badValues([[counted(2), [1], "LengthMismatch"]])
  badBytes([[counted(uint(32)), "ffffffff 01", "UnexpectedEnd"]])
  mistakes([[() => Codec.loop({ initial: 0, count: 1, item: u8, next: Number, done: Boolean }), "not by both"]])
})

describe("computed", () => {
  const [Entry] = plainly["a computed size"]
  it("is neither needed nor read", () => {
    for (const given of [{ text: "a" }, { size: 99, text: "a" }, { size: "x", text: "a" }]) {
      expectWire(Entry, given, "01 61", { size: 1, text: "a" })
      expectWire(Codec.oneOf([magic([0]), Entry]), given, "01 61", { size: 1, text: "a" })
    }
  })

  it("gives a position and a compute", () => {
    const Placed = withRefs({ a: varint, here: Codec.position }, ({ a, here }) => ({
      at: computed(here),
      twice: computed(compute([a], (n) => n * 2))
    }))
    expectWire(array(Placed, 2), [{ a: 1 }, { a: 300 }], "01 ac02", [
      { a: 1, at: 1, twice: 2 },
      { a: 300, at: 3, twice: 600 }
    ])
  })

  it("hands later fields the Ref behind it, also from a nested struct", () => {
    const Head = withRefs({ n: derived(u8) }, ({ n }) => ({ size: computed(compute([n], (x) => x * 2)) }))
    expectWire(
      extend(Head, ({ size }) => ({ text: string(size) })),
      { size: 9, text: "ab" },
      "01 6162",
      { size: 2, text: "ab" }
    )
    const Nested = withRefs({ head: Head }, ({ head }) => ({ text: string(head.fields.size) }))
    expectWire(Nested, { head: { size: 9 }, text: "ab" }, "01 6162", { head: { size: 2 }, text: "ab" })
  })

  it("does not count as the use of a derived field", () =>
    says(
      withRefs({ n: derived(u8) }, ({ n }) => ({ size: computed(n) })),
      { size: 3 },
      "nothing uses this derived field"
    ))
})

describe("a digest", () => {
  const sha1 = (data) => createHash("sha1").update(data).digest()
  const Signed = Codec.checksummed(string(), { sum: bytes(20), algorithm: sha1 })
  // FIPS 180's first example.
  wires([
    [Signed, "abc", "616263 a9993e364706816aba3e25717850c26c9cd0d89d"],
    [
      withRefs({ sum: derived(bytes(2)) }, ({ sum }) => ({
        n: Codec.checksummed(pointer(varint, u8), { sum, algorithm: digest })
      })),
      { n: 7 },
      "0301 03 07"
    ],
    [Codec.checksummed(pointer(varint, u8), { sum: bytes(2), algorithm: digest }), 7, "03 0301 07"]
  ])
  it("is compared by content", () =>
    expect(decodeError(plainly["a digest"][0], "0304 0703").reason).toEqual({
      _tag: "ChecksumMismatch",
      stored: 0x0703n,
      computed: 0x0702n
    }))
})

describe("a bigint of a Ref's width", () => {
  const Wide = withRefs({ bits: uint(40) }, ({ bits }) => ({ n: Codec.bigUint(bits) }))
  wires([[Wide, { bits: 0, n: 0n }, "0000000000"]])
  badBytes([
    [Wide, "0010000000 01", "UnexpectedEnd", ["n"], 40],
    [Wide, "ff00000000 01", "InvalidValue", ["n"], 40]
  ])
  badValues([[Wide, { bits: 4, n: 16n }, "OutOfRange", ["n"]]])
})

describe("fields that are worked out", () => {
  const two = (f, use = bytes) =>
    withRefs({ a: derived(u8), b: derived(u8) }, ({ a, b }) => ({ data: use(compute([a, b], f)) }))
  const one = (f) => withRefs({ code: derived(u8) }, ({ code }) => ({ data: bytes(compute([code], f)) }))
  const zeros = (length) => [{ data: new Uint8Array(length) }, "00".repeat(length)]
  const headed = (codec, length, head) => [codec, zeros(length)[0], `${head} ${zeros(length)[1]}`]
  const offsets = withRefs({ ends: derived(array(u8, u8)) }, ({ ends }) => ({
    items: array(
      (index) => string(compute([ends, index], (all, k) => all[k + 1] - all[k])),
      compute([ends], (all) => all.length - 1)
    )
  }))
  const sharedCount = extend(
    withRefs({ n: derived(u8) }, ({ n }) => ({ lengths: derived(array(u16, n)) })),
    ({ n, lengths }) => ({ items: array((index) => string(compute([lengths, index], (all, k) => all[k])), n) })
  )
  wires([
    headed(
      two((high, low) => high * 256 + low),
      300,
      "012c"
    ),
    headed(
      two((low, high) => low | (high << 8)),
      300,
      "2c01"
    ),
    headed(
      two((high, low) => (high * 256 + low) * 4 + 2),
      1202,
      "012c"
    ),
    headed(
      two((a, b) => a + b),
      300,
      "ff2d"
    ),
    headed(
      one((code) => 10 - code),
      3,
      "07"
    ),
    headed(
      one((code) => [4, 1, 2][code]),
      2,
      "02"
    ),
    [
      two(
        (high, low) => high * 256 + low,
        (size) => Codec.sized(size, pointer(varint, bytes(299)))
      ),
      zeros(299)[0],
      `012c 01 ${zeros(299)[1]}`
    ],
    [
      sequence([
        bytes(298),
        two(
          (high, low) => high * 256 + low,
          (offset) => pointer(offset, u8)
        )
      ]),
      [new Uint8Array(298), { data: 7 }],
      `${zeros(298)[1]} 012c 07`
    ],
    [Table(string), { items: [] }, "00"],
    [Table((size) => Codec.sized(size, array(u16))), { items: [[1], [2, 3]] }, "02 0204 0001 00020003"],
    [Table(bytes, array(varint, varint)), { items: [new Uint8Array(128)] }, `01 8001 ${zeros(128)[1]}`],
    [Table(string, array(Codec.bigUint(8), 2)), { items: ["a", "bc"] }, "0102 61 6263"],
    [offsets, { items: ["a", "bc"] }, "03 000103 61 6263"],
    [sharedCount, { items: ["a", "bc"] }, "02 00010002 61 6263"]
  ])

  it("blames the data only where it is at fault", () => {
    expect(
      encodeError(
        two((high, low) => high * 256 + low),
        zeros(70_000)[0]
      )
    ).toMatchObject({ tag: "OutOfRange", message: 'data: 70000 is more than "a" and "b" can state' })
    expect(encodeError(Table(string), { items: ["x".repeat(256)] })).toMatchObject({
      tag: "OutOfRange",
      path: ["lengths", 0]
    })
    says(
      two((high, low) => (high * 256 + low) * 4),
      zeros(5)[0],
      'expected a length of 8, got 5. The length comes from "a" and "b"'
    )
  })

  it("and otherwise names the field, and what to write", () => {
    says(
      two((width, height) => width * height),
      zeros(6)[0],
      'the derived fields "a" and "b" cannot be worked out from a size of 6'
    )
    const inStruct = withRefs({ head: derived(struct({ n: u8 })) }, ({ head }) => ({ data: bytes(head.fields.n) }))
    says(inStruct, zeros(1)[0], 'the derived field "head" cannot be worked out')
    const total = withRefs({ all: derived(array(u8, 3)) }, ({ all }) => ({
      data: bytes(compute([all], (sizes) => sizes.reduce((a, b) => a + b)))
    }))
    says(total, zeros(1)[0], "keep the field in the value, and set it in a transform")
    says(Table(uint), { items: [1] }, 'the derived field "lengths" is needed before')
  })
})

describe("keepWidth", () => {
  const kept = (number) => keepWidth(number, (n) => ({ n }))
  wires([
    [kept(varint), { width: 5, n: 300 }, "ac82808000"],
    [kept(varint), { width: 1, n: 300 }, "ac02", { width: 2, n: 300 }],
    [kept(varint), { n: 1 }, "01", { width: 1, n: 1 }],
    [kept(Codec.signedVarint), { width: 3, n: -2 }, "feff7f"],
    [kept(Codec.signedVarint), { width: 3, n: 64 }, "c08000"],
    [kept(Codec.vlq), { width: 3, n: 128 }, "808100"],
    [kept(Codec.bigSignedVarint), { width: 11, n: -1n }, `${"ff".repeat(10)}7f`],
    [kept(Ebml), { width: 3, n: 1 }, "200001"],
    [kept(Ebml), { width: 1, n: 128 }, "4080", { width: 2, n: 128 }],
    [
      keepWidth(varint, (size) => ({ to: lengthPrefixed(size, pointer(varint, u8)) })),
      { width: 2, to: 7 },
      "8200 01 07"
    ],
    [
      keepWidth(varint, (size) => ({ to: lengthPrefixed(size, pointer(u8, u8, { from: "input" })) })),
      { width: 2, to: 7 },
      "8100 03 07"
    ],
    [
      extend(
        keepWidth(varint, (size) => ({ n: derived(size), gap: u8 })),
        ({ n }) => ({ text: string(n) })
      ),
      { width: 2, gap: 9, text: "a" },
      "8100 09 61"
    ]
  ])
  badValues([
    [kept(varint), { width: 11, n: 1 }, "OutOfRange", ["width"]],
    [kept(Ebml), { width: 4, n: 1 }, "OutOfRange", ["width"]],
    [kept(varint), { width: 2, n: -1 }, "OutOfRange", ["n"]]
  ])
  mistakes([
    [() => kept(u8), "must be a varint that is not strict"],
    [() => keepWidth(varint, (n) => ({ first: u8, n })), "the first field must start with the number"]
  ])
})

describe("a tunnel that says where it ends", () => {
  const zlib = {
    encode: deflateSync,
    decodePrefix: (stored, { maxLength }) => {
      try {
        const { buffer, engine } = inflateSync(stored, { info: true, maxOutputLength: maxLength + 1 })
        return { data: buffer, length: engine.bytesWritten }
      } catch (error) {
        return error.code === "Z_BUF_ERROR" ? undefined : Result.fail(error)
      }
    }
  }
  const Pack = array(Codec.tunnel(bytes(), zlib))
  const noise = Uint8Array.from({ length: 20_000 }, (_, k) => Math.imul(k * k + 1, 0x9e3779b1) >>> 24)
  const stored = new Uint8Array(Buffer.concat([deflateSync(noise), deflateSync("b")]))

  it("reads zlib streams back to back, from memory and from a source", async () => {
    expectWire(Pack, [noise, hex("62")], stored)
    expect(await Effect.runPromise(decodeSource(Pack)(new Blob([stored])))).toEqual([noise, hex("62")])
  })
  it("tells bad data from too little, and keeps to the limit", () => {
    expect(decodeError(Pack, stored.with(0, 0)).message).toContain("incorrect header check")
    expect(decodeError(Pack, stored.subarray(0, -1))).toMatchObject({ tag: "UnexpectedEnd", path: [1] })
    expect(decodeError(Codec.tunnel(bytes(), runs), "ff01 00", { limits: { maxTunnelBytes: 9 } }).tag).toBe(
      "LimitExceeded"
    )
  })
})

describe("record", () => {
  const Names = record(Codec.cstring(), u8, u8)
  wires([
    [
      Names,
      JSON.parse('{ "__proto__": 1, "toString": 2 }'),
      `02 ${toHex(Buffer.from("__proto__\0\x01toString\0\x02"))}`
    ],
    [record(string(1), u8), { a: 1, b: 2 }, "6101 6202"],
    [
      withRefs({ n: derived(u8), gap: u8 }, ({ n }) => ({ all: record(string(1), u8, n) })),
      { gap: 9, all: { a: 1 } },
      "01 09 6101"
    ]
  ])
  badBytes([
    [Names, "02 610001 610002", "InvalidValue"],
    [record(u8, u8, u8, { into: Map }), "02 0101 0102", "InvalidValue"],
    [Names, "01 616100", "UnexpectedEnd", [0, "value"], 32]
  ])
  badValues([
    [Names, new Map(), "InvalidValue"],
    [Names, { a: 1, b: 256 }, "OutOfRange", [1, "value"]],
    [
      record(Codec.float(16), u8, u8, { into: Map }),
      new Map([
        [1, 1],
        [1.0001, 2]
      ]),
      "InvalidValue"
    ]
  ])
  mistakes([[() => record(u8, u8, u8), "Use { into: Map }"]])
})

describe("messages", () => {
  it("count whole bytes in bytes", () => {
    expect(decodeError(uint(32), "01").message).toContain("needs 4 bytes, 1 left")
    expect(decodeError(uint(12), "01").message).toContain("needs 12 bits, 8 left")
  })
  it("name the field that holds a length", () =>
    says(
      withRefs({ count: u8 }, ({ count }) => ({ items: array(u8, count) })),
      { count: 2, items: [1] },
      'items: expected a length of 2, got 1. The length comes from "count"'
    ))
  it("say where two values differ", () => {
    expect(decodeError(constant(bytes(2), hex("0102")), "0103").message).toContain(
      "expected 2 bytes with 2 at [1], got 2 bytes with 3 at [1]"
    )
    says(
      sequence([peek(struct({ n: u8 })), u8]),
      [{ n: 1 }, 2],
      "reads as an object with 2 at n, not an object with 1 at n"
    )
  })
  it("say what a look ahead would find", () =>
    says(
      sequence([
        Codec.optional(
          u8,
          peek(u8, (next) => next !== 0)
        ),
        u8
      ]),
      [Option.none(), 7],
      "the value needs the look ahead here to give false, but the data that follows starts with 7 and gives true"
    ))
})
