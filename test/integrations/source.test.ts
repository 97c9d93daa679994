import { NodeFileSystem } from "@effect/platform-node"
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource, fromFile, load } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import { engines, hex, thrownBy } from "../support/check.js"

const { array, bytes, cstring, lazy, lengthPrefixed, pointer, sequence, string, struct, uint } = Codec
const [u8, u32, u48] = [uint(8), uint(32), uint(48)]

/** Zeros, but for the runs of bytes at the given offsets. */
const sparse = (size, runs, waits) => {
  const source = {
    size,
    fetched: 0,
    read: (offset, length) => {
      const out = new Uint8Array(length)
      source.fetched += length
      for (const [at, run] of runs) {
        if (at < offset + length)
          out.set(
            run.subarray(Math.max(offset - at, 0), offset + length - at),
            Math.min(Math.max(at - offset, 0), length)
          )
      }
      return waits ? Promise.resolve(out) : out
    }
  }
  return source
}

const run = Effect.runPromise
const failure = (effect) => run(Effect.flip(effect))
const modes = engines.flatMap((options) => [false, true].map((waits) => ({ options, waits })))

describe.each(modes)("a source with %j", ({ options, waits }) => {
  const sourceOf = (input) => sparse(input.length, [[0, input]], waits)
  const decode = (codec, source, more = {}) => decodeSource(codec, { ...options, ...more })(source)

  const Record = struct({
    flag: Codec.bool,
    name: cstring(),
    ratio: Codec.float(64),
    big: Codec.bigVarint,
    low: Codec.lsbFirst(uint(12)),
    summed: Codec.checksummed(lengthPrefixed(Codec.varint, array(uint(16))), { sum: u32, algorithm: Codec.crc32 }),
    far: pointer(u32, string(u8), { from: "input" }),
    odd: sequence([uint(4), lengthPrefixed(u8, pointer(u32, u8, { from: "input" })), uint(4)]),
    own: Codec.make({ read: (reader) => reader.readBits(24), write: (writer, n) => writer.writeBits(n, 24) })
  })
  const records = Array.from({ length: 700 }, (_, k) => ({
    flag: k % 2 === 0,
    name: "n".repeat(k === 300 ? 20_000 : k % 50),
    ratio: k / 7,
    big: 3n ** BigInt(k % 90),
    low: k,
    summed: Array.from({ length: k === 400 ? 9000 : k % 30 }, (_, j) => (j * k) % 65536),
    far: `record ${k}`,
    odd: [1, k % 256, 2],
    own: k * 999
  }))

  it("gives what decoding the whole input gives, wherever its pages end", async () => {
    const File = array(Record, u32)
    expect(await run(decode(File, sourceOf(Codec.encodeSync(File)(records))))).toEqual(records)
  })

  it("reads codes whose table comes from the data across its pages", async () => {
    const table = (n) =>
      Codec.compute([n], () => [
        [0, 9],
        [1, 9],
        [2, 1]
      ])
    const Codes = Codec.extend(struct({ n: u8 }), ({ n }) => ({ codes: array(Codec.vlc(table(n)), 20_000) }))
    const value = { n: 0, codes: Array(20_000).fill(1) }
    expect(await run(decode(Codes, sourceOf(Codec.encodeSync(Codes)(value))))).toEqual(value)
  })

  it("fails as decoding the whole input does", async () => {
    const File = array(Record, u32)
    const input = Codec.encodeSync(File)(records)
    for (const bad of [
      input.subarray(0, 30_001),
      input.subarray(0, -1),
      Uint8Array.of(...input.subarray(0, 9000), 1),
      input.with(60_000, 9)
    ]) {
      expect((await failure(decode(File, sourceOf(bad)))).message).toBe(Codec.decodeResult(File)(bad).failure.message)
    }
    expect((await failure(decode(u8, sourceOf(hex("01 02"))))).reason).toEqual({ _tag: "TrailingData", bytes: 1 })
  })

  it("reaches the end of 6 GB with a few pages", async () => {
    const size = 6 * 2 ** 30
    const File = struct({ film: lazy(bytes(u48)), index: lazy(string(u8)) })
    const head = Codec.encodeSync(u48)(size - 9)
    const source = sparse(
      size,
      [
        [0, head],
        [size - 3, hex("02 68 69")]
      ],
      waits
    )
    const file = await run(decode(File, source))
    expect(await run(load(file.index))).toBe("hi")
    expect(file.index.get()).toBe("hi")
    expect(source.fetched).toBeLessThan(20_000)
    expect((await failure(load(file.film))).reason._tag).toBe("LimitExceeded")
  })

  it("does not charge a pointer for what lazy passes over", async () => {
    const source = sparse(2 ** 31, [[0, hex("00000004 7ffffff8")]], waits)
    expect(await run(decode(pointer(u32, lazy(bytes(u32))), source))).toHaveProperty("get")
  })

  it("reads each item of a long array once", async () => {
    let decoded = 0
    const Item = Codec.transform(u32, { decode: (n) => (decoded++, n), encode: (n) => n })
    const items = await run(decode(array(Item), sparse(2_000_000, [], waits)))
    expect(items).toHaveLength(500_000)
    expect(decoded).toBeLessThan(510_000)
  })

  it("bounds many pointers to one large target, however large the file is", async () => {
    const table = Codec.encodeSync(array(u32))(Array(2000).fill(2 ** 31))
    const error = await failure(
      decode(array(pointer(u32, array(u8, 100_000)), 2000), sparse(2 ** 33, [[0, table]], waits))
    )
    expect(error.reason).toMatchObject({ limit: "maxRereadBytes" })
  })

  it("loads several values at a time", async () => {
    const File = array(lazy(lengthPrefixed(u32, array(u32))), u8)
    const lists = Array.from({ length: 9 }, (_, k) => Array.from({ length: 5000 }, (_, j) => j + k))
    const file = await run(decode(File, sourceOf(Codec.encodeSync(File)(lists.map((list) => ({ get: () => list }))))))
    expect(await run(Effect.forEach([...file, file[3]], load, { concurrency: "unbounded" }))).toEqual([
      ...lists,
      lists[3]
    ])
  })

  it("reports a source that fails, is cut short or changes its size", async () => {
    const cause = new Error("the disk is gone")
    const answering = (answer) => ({ size: 4, read: waits ? async () => answer() : answer })
    const broken = answering(() => {
      throw cause
    })
    expect(await failure(decode(u32, broken))).toMatchObject({ _tag: "SourceError", offset: 0, length: 4, cause })
    expect(
      (
        await failure(
          decode(
            u32,
            answering(() => hex("01"))
          )
        )
      ).message
    ).toBe("cannot read 4 bytes at 0: read gave 1 byte")
    expect(
      (
        await failure(
          decode(
            u32,
            answering(() => "text")
          )
        )
      ).message
    ).toContain("not bytes")
    const growing = answering(() => ((growing.size = 5), hex("01020304")))
    expect((await failure(decode(u32, growing))).message).toContain("its size has changed from 4 to 5")
    expect((await failure(decode(u32, { size: -1 })))._tag).toBe("SourceError")
  })
})

it("lets get fetch from a source that answers at once, and asks for load otherwise", async () => {
  const File = struct({ gap: Codec.padding(800_000), word: lazy(u32) })
  const decode = (waits) => run(decodeSource(File)(sparse(100_004, [[100_003, hex("07")]], waits)))
  expect((await decode(false)).word.get()).toBe(7)
  const { word } = await decode(true)
  expect(thrownBy(() => word.get())).toMatchObject({
    _tag: "SourceError",
    message: expect.stringContaining("Use load")
  })
  expect(await run(load(word))).toBe(7)
})

it("loads any lazy value, and keeps its failure typed", async () => {
  expect(await run(load({ get: () => 1 }))).toBe(1)
  const bad = Codec.decodeSync(struct({ n: lazy(Codec.constant(u8, 1)) }))(hex("02"))
  expect(await failure(load(bad.n))).toMatchObject({ _tag: "DecodeError", path: ["n"] })
})

it("decodes a Blob", async () => expect(await run(decodeSource(string(u8))(new Blob([hex("02 68 69")])))).toBe("hi"))

it.effect("reads a file of Effect's FileSystem, and notices when it is cut", () =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const path = yield* fs.makeTempFileScoped()
    yield* fs.writeFile(path, new Uint8Array(100_000).fill(3))
    const source = yield* fromFile(yield* fs.open(path))
    const words = yield* decodeSource(array(lazy(bytes(25_000)), 4))(source)
    expect((yield* load(words[3]))[24_999]).toBe(3)
    yield* fs.truncate(path, 60_000)
    expect((yield* Effect.flip(load(words[1]))).message).toContain("its size has changed from 100000 to 60000")
  }).pipe(Effect.scoped, Effect.provide(NodeFileSystem.layer))
)
