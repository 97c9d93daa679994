import { describe, expect, it } from "@effect/vitest"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { decodeSource, encodeSource, fromFile, payload, toStream } from "effect-bitcodec/source"
import { createHash } from "node:crypto"
import { crc32 } from "node:zlib"
import { engines, hex, thrownBy } from "../support/check.js"
import { sparse } from "../support/tools.js"

const { array, bytes, checksummed, derived, extend, lazy, lengthPrefixed, pointer, sized, struct, uint } = Codec
const [u8, u16, u32, u48] = [8, 16, 32, 48].map((width) => uint(width))
const varint = Codec.varint

const noise = (length, seed = 1) => Uint8Array.from({ length }, (_, k) => ((k * 167 + (k >> 8) * 13 + seed) % 251) + 1)
const later = (data) => {
  const source = {
    size: data.length,
    fetched: 0,
    read: async (offset, length) => ((source.fetched += length), data.slice(offset, offset + length))
  }
  return source
}
const all = (source) => Effect.map(Stream.runCollect(toStream(source)), (chunks) => Buffer.concat(chunks))
const written = (codec, value) => Effect.runPromise(Effect.flatMap(encodeSource(codec)(value), all))
const failure = (codec, value) => Effect.runPromise(Effect.flip(encodeSource(codec)(value)))
const same = (a, b) => expect(Buffer.from(a).equals(b)).toBe(true)

const sha1 = Object.assign((data) => createHash("sha1").update(data).digest(), { start: () => createHash("sha1") })
const add = (data) => data.reduce((sum, byte) => (sum + byte) & 255, 0)
const flip = (data) => data.map((byte) => ~byte)
const withCrc = (codec) => checksummed(codec, { sum: u32, algorithm: Codec.crc32 })
const pair = (item) => struct({ a: item, b: item })
const inner = (data) => pair(data(u16))

// Each layout holds the values `a` and `b`, and is made once of `payload` and once of `bytes`.
const layouts = {
  "sizes in front": (data) => pair(data(varint)),
  "a fixed size and the rest": (data) => struct({ a: data(5000), b: data(), end: Codec.constant(u8, 7) }),
  "regions in regions": (data) => lengthPrefixed(varint, lengthPrefixed(u32, sized("rest", inner(data)))),
  "a derived size": (data) =>
    Codec.transform(
      extend(struct({ size: derived(u32) }), ({ size }) => ({ body: sized(size, inner(data)) })),
      { decode: ({ body }) => body, encode: (body) => ({ body }) }
    ),
  "a region with room left": (data) => sized(12_000, inner(data), { trailing: "ignore" }),
  alignment: (data) => struct({ a: data(u16), gap: Codec.align(4096), b: data(u16), end: Codec.align(64) }),
  pointers: (data) =>
    struct({ a: pointer(varint, data(u16), { align: 16 }), b: pointer(u32, data(u16), { order: -1 }) }),
  "shared targets": (data) => pair(pointer(u32, data(u16), { share: true })),
  "a given offset": (data) => struct({ a: pointer(6000, data(u16)), b: data(u16) }),
  "a trailer": (data) =>
    Codec.trailer(struct({ mark: Codec.magic("E"), a: pointer(u16, data(u16)), b: pointer(u16, data(u16)) }), {
      signature: "E"
    }),
  "a position": (data) =>
    extend(struct({ a: data(u16), here: Codec.position }), ({ here }) => ({
      own: Codec.constant(u32, here),
      b: data(u16)
    })),
  "a bit in front": (data) => struct({ flag: Codec.padding(3), a: data(u16), b: lengthPrefixed(u16, data()) }),
  "the other bit order": (data) => Codec.lsbFirst(struct({ a: data(u16), flag: Codec.padding(3), b: data(u16) })),
  "a tunnel": (data) => lengthPrefixed(u16, Codec.tunnel(inner(data), { decode: flip, encode: flip })),
  make: (data) => {
    const both = inner(data)
    return Codec.make({ read: Codec.read(both), write: Codec.write(both) })
  },
  "sums in sums": (data) => withCrc(pair(withCrc(data(u16)))),
  "a sum after a payload": (data) =>
    struct({ a: data(u16), own: withCrc(pointer(u16, Codec.constant(u8, 1))), b: data(u16) }),
  "a sum of variable width": (data) =>
    lengthPrefixed(u16, checksummed(inner(data), { sum: varint, algorithm: Codec.adler32 })),
  "a sum inside": (data) =>
    checksummed((sum) => struct({ a: data(u16), sum, b: data(u16) }), { sum: bytes(20), algorithm: sha1 }),
  "a sum in front": (data) =>
    withCrc(
      extend(struct({ sum: derived(u32), a: data(u16) }), ({ sum }) => ({
        b: checksummed(data(u16), { sum, algorithm: Codec.crc32 })
      }))
    ),
  "a sum that cannot continue": (data) => checksummed(inner(data), { sum: u8, algorithm: add }),
  "a look into a payload": (data) =>
    struct({ look: Codec.constant(Codec.peek(u32), 0x138802a9), a: data(u16), b: data(u16) }),
  "a view of a payload": (data) =>
    struct({ a: data(u16), b: data(u16), seen: Codec.constant(pointer(2, u8, { view: true }), 2) }),
  "a choice": (data) => pair(Codec.oneOf([Codec.constant(u8, 0), Codec.only([Codec.constant(u8, 9), data(u16)])]))
}

describe.each(Object.entries(layouts))("%s", (_, layout) => {
  const [a, b] = [noise(5000), noise(5000, 2)]
  const codec = layout(payload)
  const expected = Codec.encodeSync(layout(bytes))({ a, b })

  it("is written as with bytes, from wherever they are", async () => {
    for (const kind of [(data) => data, later, (data) => new Blob([data])])
      same(await written(codec, { a: kind(a), b: kind(b) }), expected)
    for (const options of engines) same(Codec.encodeSync(codec, options)({ a, b: sparse(5000, [[0, b]]) }), expected)
  })

  it("is read, and written again", async () => {
    const values = engines.map((options) => Codec.decodeSync(codec, options)(expected))
    for (const value of [...values, await Effect.runPromise(decodeSource(codec)(later(expected)))]) {
      same(await value.b.read(0, value.b.size), b)
      same(await written(codec, value), expected)
    }
  })
})

describe("payload", () => {
  it("has its offset, and is not read", () => {
    const source = sparse(2 ** 40 + 8, [[0, hex("07 010000000000 aabb")]])
    const { data } = Effect.runSync(decodeSource(struct({ id: u8, data: payload(u48), end: u8 }))(source))
    expect([data.offset, data.size, data.read(1, 2)]).toEqual([7, 2 ** 40, hex("bb00")])
    expect(source.fetched).toBeLessThan(20_000)
    expect(thrownBy(() => data.read(2 ** 40, 1))._tag).toBe("SourceError")
  })

  it("takes a size that may be None", () => {
    const codec = payload(Codec.sentinel(Codec.int(8), -1))
    expect([Option.none(), Option.some(hex("aa"))].map(Codec.encodeSync(codec))).toEqual([hex("ff"), hex("01aa")])
  })

  it("names what encodeSync cannot do", () => {
    const encode = Codec.encodeSync(struct({ data: payload(u8) }))
    expect(() => encode({ data: new Blob(["a"]) })).toThrow(/^data: .*only encodeSource can wait/)
    expect(() => encode({ data: "a" })).toThrow(/^data: expected a Source, a Blob or a Uint8Array/)
  })
})

describe("encodeSource", () => {
  it("reads no payload, and counts it in lengths and offsets", () => {
    const data = sparse(2 ** 33, [[2 ** 33 - 1, hex("ee")]])
    const codec = struct({ body: lengthPrefixed(u48, struct({ data: payload() })), next: pointer(u48, u8) })
    const out = Effect.runSync(encodeSource(codec)({ body: { data }, next: 7 }))
    expect([out.size, data.fetched]).toEqual([2 ** 33 + 13, 0])
    expect([out.read(0, 7), out.read(2 ** 33 + 5, 8)]).toEqual([hex("000200000000 00"), hex("ee 00020000000c 07")])
  })

  it.each([
    ["bytes", bytes(u48)],
    ["a region", lengthPrefixed(u48, array(u16))],
    ["an array", array(u8, u48)]
  ])("leaves unread %s where it is", (_, content) => {
    const source = sparse(2 ** 33 + 7, [[0, hex("01 000200000000")]])
    const codec = lengthPrefixed(u48, struct({ id: u8, body: lazy(content) }))
    const value = Effect.runSync(decodeSource(struct({ id: u8, body: lazy(content) }))(source))
    const out = Effect.runSync(encodeSource(codec)({ ...value, id: 2 }))
    expect([out.size, out.read(0, 13)]).toEqual([2 ** 33 + 13, hex("000200000007 02 000200000000")])
    expect(source.fetched).toBeLessThan(20_000)
  })

  it("waits for all the lazy values of a list in one round", async () => {
    let walks = 0
    const counted = Codec.transform(u16, { decode: (n) => n, encode: (n) => (walks++, n) })
    const Item = extend(struct({ at: derived(u32) }), ({ at }) => ({ item: lazy(pointer(at, Codec.cstring())) }))
    const codec = struct({ id: counted, items: array(Item, u16) })
    const items = Array.from({ length: 500 }, (_, k) => ({ item: { get: () => `${k}` } }))
    const file = Codec.encodeSync(codec)({ id: 1, items })
    const value = await Effect.runPromise(decodeSource(codec)(later(file)))
    walks = 0
    same(await written(codec, value), file)
    expect(walks).toBe(2)
  })

  it("waits for a lazy value that a function asks for", async () => {
    const codec = lazy(Codec.string(u8))
    const text = await Effect.runPromise(decodeSource(codec)(later(hex("01 61"))))
    same(await written(codec, { get: () => `${text.get()}b` }), hex("02 6162"))
  })

  it("gives a failure its path", async () => {
    const codec = array(struct({ body: lengthPrefixed(u8, payload()) }), 2)
    expect((await failure(codec, [{ body: later(noise(9)) }, { body: later(noise(300)) }])).path).toEqual([1, "body"])
    const Bad = struct({ text: lazy(pointer(u8, Codec.cstring())) })
    const bad = await Effect.runPromise(decodeSource(Bad)(later(hex("01 61"))))
    expect(await failure(Bad, bad)).toMatchObject({ _tag: "EncodeError", path: ["text"] })
  })

  it("checks a terminator against the payload", async () => {
    const codec = Codec.terminated(payload(2), Codec.magic([0, 0]))
    same(await written(codec, [later(hex("0001"))]), hex("0001 0000"))
    expect((await failure(codec, [later(hex("0001")), later(hex("0000"))])).path).toEqual([1])
  })

  it("shares a payload only with itself", async () => {
    const [a, b] = [new Blob(["a"]), new Blob(["b"])]
    same(await written(array(pointer(u8, payload(1), { share: true }), 3), [a, b, a]), hex("030403 61 62"))
  })

  it("stops where a function makes a new source each time", async () => {
    const fresh = Codec.transform(payload(), { decode: () => 0, encode: () => later(noise(3)) })
    expect((await failure(Codec.tunnel(fresh, { decode: flip, encode: flip }), 0)).message).toContain("Make it once")
  })
})

describe("checksums in pieces", () => {
  const data = noise(2_500_000)
  const largest = (source) => {
    const { read } = source
    source.largest = 0
    source.read = (offset, length) => ((source.largest = Math.max(source.largest, length)), read(offset, length))
    return source
  }

  it("are worked out and checked with no large read", async () => {
    const codec = checksummed((sum) => struct({ sum, data: payload(u32) }), { sum: u32, algorithm: Codec.crc32 })
    const source = largest(later(data))
    const file = await written(codec, { data: source })
    expect(file.readUint32BE(0)).toBe(crc32(Buffer.from(file).fill(0, 0, 4)))
    const stored = largest(later(file))
    expect((await Effect.runPromise(decodeSource(codec)(stored))).data.size).toBe(data.length)
    expect(Math.max(source.largest, stored.largest)).toBeLessThan(1_400_000)
    file[2_000_000] ^= 1
    const error = await Effect.runPromise(Effect.flip(decodeSource(codec)(later(new Uint8Array(file)))))
    expect(error.reason._tag).toBe("ChecksumMismatch")
  })

  it.each([
    [Codec.crc32, 0xcbf43926],
    [Codec.adler32, 0x091e01de],
    [Codec.crc({ width: 16, polynomial: 0x1021 }), 0x31c3],
    [Codec.crc({ width: 64, polynomial: 0x42f0e1eba9ea3693n }), 0x6c40df5f0b497347n]
  ])("continue to the check value (%#)", (algorithm, check) => {
    const running = algorithm.start()
    for (const piece of ["1234", "", "56789"]) running.update(Buffer.from(piece))
    expect(running.digest()).toBe(check)
  })
})

describe("encodeSync of a huge bytes field", () => {
  const data = new Uint8Array(2 ** 26).fill(7).with(-1, 8)

  it.each([
    ["a field after it", struct({ data: bytes(u32), end: u8 }), "04000000", "08 09"],
    ["a prefix that moves it", lengthPrefixed(varint, struct({ end: u8, data: bytes() })), "81808020 09", "07 08"],
    ["a look at it", struct({ look: Codec.constant(Codec.peek(u8), 7), data: bytes(), end: u8 }), "", "08 09"]
  ])("gives a buffer of its own, with %s", (_, codec, first, last) => {
    const out = Codec.encodeSync(codec)({ data, end: 9 })
    const start = hex(first)
    expect([out.subarray(0, start.length), out.subarray(-2), out.buffer.byteLength]).toEqual([
      start,
      hex(last),
      out.length
    ])
    same(out.subarray(start.length, start.length + data.length), data)
  })

  it("fails as it does for a small one", () => {
    const result = Codec.encodeResult(struct({ data: bytes(u32), end: u8 }))({ data, end: 256 })
    expect(result.failure.path).toEqual(["end"])
  })
})

describe("toStream", () => {
  const copied = (source) => Effect.flatMap(encodeSource(payload(u32))(source), all)

  it.effect("fails where a source does, or changes its size", () =>
    Effect.gen(function* () {
      const shrinks = { size: 9, read: (_, length) => (shrinks.size--, new Uint8Array(length)) }
      const fails = { size: 9, read: () => Promise.reject(new Error("gone")) }
      expect((yield* Effect.flip(copied(shrinks))).message).toContain("its size has changed from 9 to 8")
      expect(yield* Effect.flip(copied(fails))).toMatchObject({ _tag: "SourceError", offset: 0, length: 9 })
    })
  )

  it.effect("fails where a file has been written to", () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      const path = yield* fs.makeTempFileScoped()
      yield* fs.writeFile(path, noise(9))
      yield* fs.utimes(path, 1, 1)
      const source = yield* fromFile(yield* fs.open(path))
      same(yield* all(source), noise(9))
      yield* fs.writeFile(path, noise(9, 2))
      expect((yield* Effect.flip(copied(source))).message).toContain("has changed since it was opened")
    }).pipe(Effect.scoped, Effect.provide(NodeFileSystem.layer))
  )

  it.live("starts no read after an interruption", () =>
    Effect.gen(function* () {
      const answers = []
      const slow = () => ({ size: 9, read: () => new Promise((resolve) => answers.push(resolve)) })
      const out = yield* encodeSource(array(payload(u8)))(Array.from({ length: 50 }, slow))
      const fiber = yield* Effect.forkChild(all(out))
      while (answers.length === 0) yield* Effect.sleep(1)
      yield* Fiber.interrupt(fiber)
      const started = answers.length
      for (const answer of answers) answer(noise(9))
      yield* Effect.sleep(5)
      expect(answers.length).toBe(started)
      expect(started).toBeLessThan(50)
    })
  )
})
