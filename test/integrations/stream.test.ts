import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { streamed } from "../fuzz/properties.js"
import { hex, toHex } from "../support/check.js"

const { array, bytes, lengthPrefixed, struct, uint } = Codec
const u8 = uint(8)
const bytewise = (input) => Array.from(input, (byte) => Uint8Array.of(byte))
const brief = (outcomes) =>
  outcomes.map(({ value, error }) => (error ? `${error.reason._tag} at ${error.bitOffset}` : value))

/** The outcome, which must be the same in one chunk and byte by byte. */
const decoded = (codec, text, options = {}) => {
  expect(streamed(codec, bytewise(hex(text)), options)).toEqual(streamed(codec, [hex(text)], options))
  return brief(streamed(codec, [hex(text)], options))
}

/** What a stream gives before it would have to wait for more. */
const beforeWaiting = (codec, text, options = {}) => {
  const seen = []
  const source = Stream.concat(Stream.fromIterable(bytewise(hex(text))), Stream.fail("waiting"))
  const end = source.pipe(
    CodecStream.decode(codec, options),
    Stream.runForEach((value) => Effect.sync(() => seen.push(value))),
    Effect.flip,
    Effect.runSync
  )
  return [...seen, end.reason?._tag ?? end]
}

const encoded = (pipeline, values) => {
  const chunks = []
  const exit = Stream.fromIterable(values, { chunkSize: 2 }).pipe(
    pipeline,
    Stream.runForEach((chunk) => Effect.sync(() => chunks.push(chunk))),
    Effect.result,
    Effect.runSync
  )
  return [toHex(Buffer.concat(chunks)), exit.failure?.reason._tag]
}

describe("decode", () => {
  it("emits the values before a failure, with its absolute offset", () => {
    expect(decoded(struct({ n: Codec.ranged(0, 2) }), "00 40 c0")).toEqual([{ n: 0 }, { n: 1 }, "InvalidValue at 16"])
    expect(decoded(uint(16), "00 01 00")).toEqual([1, "UnexpectedEnd at 16"])
    expect(decoded(u8, "")).toEqual([])
  })
  it("emits at once, and waits only where more input could help", () => {
    expect(beforeWaiting(Codec.cstring(), "61 00 62")).toEqual(["a", "waiting"])
    expect(
      beforeWaiting(
        Codec.vlc([
          ["a", "1"],
          ["b", "0".repeat(20)]
        ]),
        "80"
      )
    ).toEqual(["a", "waiting"])
    expect(beforeWaiting(lengthPrefixed(u8, bytes(u8)), "02 05 aa")).toEqual(["UnexpectedEnd"])
    expect(beforeWaiting(Codec.magic("long signature"), "6c 00")).toEqual(["InvalidValue"])
  })
  it("never takes the end of a chunk for the end of the input", () => {
    const Rest = Codec.make({ read: (reader) => reader.readBits(reader.remaining), write: () => {} })
    expect([bytes(), array(uint(4)), Codec.bigEndianTrimmed, Rest].map((codec) => decoded(codec, "01 02"))).toEqual([
      [hex("0102")],
      [[0, 1, 0, 2]],
      [258],
      [258]
    ])
  })
  it("packs frames bit to bit", () => {
    expect(decoded(uint(3), "29 c0", { framing: "packed" })).toEqual([1, 2, 3, 4, 0])
    expect(decoded(Codec.gamma, "a0", { framing: "packed" })).toEqual([0, 1])
    expect(decoded(uint(12), "bc fa de", { framing: "packed", bitOrder: "lsb" })).toEqual([0xabc, 0xdef])
    expect(decoded(uint(12), "ab cd", { framing: "packed" })).toEqual([0xabc, "UnexpectedEnd at 12"])
    expect(decoded(Codec.ranged(1, 3).pipe(Codec.refine((n) => n > 1, "one")), "40 00", { framing: "packed" })).toEqual(
      [2, "InvalidValue at 2"]
    )
  })
  it("bounds a frame as soon as its length is known", () => {
    expect(beforeWaiting(bytes(uint(32)), "7f ff ff ff")).toEqual(["LimitExceeded"])
    expect(decoded(Codec.string(u8), "02 61 62 03 61 62 63", { maxFrameSize: 3 })).toEqual([
      "ab",
      "LimitExceeded at 24"
    ])
    expect([decoded(bytes(), "01 02", { maxFrameSize: 2 }), decoded(bytes(), "01 02 03", { maxFrameSize: 2 })]).toEqual(
      [[hex("0102")], ["LimitExceeded at 0"]]
    )
    expect(decoded(struct({}), "00")).toEqual(["LimitExceeded at 0"])
  })
  it("counts pointers from the start of each frame", () =>
    expect(decoded(Codec.pointer(u8, u8), "01 07 02 00 08")).toEqual([7, 8]))

  it.each([
    ["a counted array", (item) => array(item, Codec.varint)],
    ["an array to the end", (item) => array(item)],
    ["arrayUntil", (item) => Codec.arrayUntil(item, (n) => n === 4999)],
    ["terminated", (item) => Codec.terminated(item, Codec.magic([0x80, 0x00]))],
    [
      "a checksum",
      (item) =>
        Codec.checksummed(struct({ all: array(item, Codec.varint) }), { sum: uint(32), algorithm: Codec.crc32 }).pipe(
          Codec.transform({ decode: ({ all }) => all, encode: (all) => ({ all }) })
        )
    ]
  ])("reads each item of %s a bounded number of times, in chunks of one byte", (_, wrap) => {
    let reads = 0
    const codec = wrap(Codec.transform(Codec.varint, { decode: (n) => (reads++, n), encode: (n) => n }))
    const values = Array.from({ length: 5000 }, (_, k) => k)
    expect(brief(streamed(codec, bytewise(Codec.encodeSync(codec)(values))))).toEqual([values])
    expect(reads).toBeLessThan(values.length * 4)
  })
  it("gives values that alias no buffer of the source's", () => {
    const reused = new Uint8Array(2)
    const source = Stream.fromIterable([1, 2, 3], { chunkSize: 1 }).pipe(Stream.map((n) => reused.fill(n)))
    expect(Effect.runSync(Stream.runCollect(CodecStream.decode(bytes(2))(source)))).toEqual([
      hex("0101"),
      hex("0202"),
      hex("0303")
    ])
  })
  it("needs a header, and turns an exception into a defect", () => {
    const run = (text, item) =>
      Stream.fromIterable(bytewise(hex(text))).pipe(
        CodecStream.decodeWithHeader(u8, item),
        Stream.runCollect,
        Effect.runSyncExit
      )
    expect(run("10 00 01 00 02", uint)).toEqual(Exit.succeed([1, 2]))
    expect([Exit.hasFails(run("", uint)), Exit.hasDies(run("ff", uint))]).toEqual([true, true])
  })
})

describe("encode", () => {
  const packed = { framing: "packed" }
  it.each([
    [CodecStream.encode(uint(4)), [1, 2, 3], "10 20 30", undefined],
    [CodecStream.encode(uint(12), packed), [0xabc, 0xdef, 1], "ab cd ef 00 10", undefined],
    [CodecStream.encode(uint(4), packed), [1, 2, 3], "12", "InvalidValue"],
    [CodecStream.encode(u8), [1, 2, 3, 256], "01 02 03", "OutOfRange"],
    [CodecStream.encode(Codec.string(u8), { maxFrameSize: 2 }), ["a", "ab"], "01 61", "LimitExceeded"],
    [CodecStream.encode(Codec.string()), ["a", "b"], "61", "InvalidValue"],
    [CodecStream.encode(Codec.pointer(u8, u8)), [7, 8], "01 07 01 08", undefined],
    [CodecStream.encodeWithHeader(u8, 16, uint), [], "10", undefined]
  ])("case %#", (pipeline, values, output, failure) => expect(encoded(pipeline, values)).toEqual([output, failure]))
})
