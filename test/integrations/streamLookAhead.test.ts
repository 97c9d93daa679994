import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { engines, hex, toHex } from "../support/check.js"

const { magic, peek, struct, uint } = Codec
const u8 = uint(8)

/** The bytes that go out, and the error that ends them. */
const send = (pipeline, values, chunkSize) => {
  const chunks = []
  const { failure } = Stream.fromIterable(values, { chunkSize }).pipe(
    pipeline,
    Stream.runForEach((chunk) => Effect.sync(() => chunks.push(chunk))),
    Effect.result,
    Effect.runSync
  )
  return [toHex(Buffer.concat(chunks)), failure]
}

const textUpTo = (lookahead, marker) => Codec.upTo({ lookahead, isMarker: (next) => next === marker }, Codec.string())
const line = textUpTo(1, 10)
const Line = struct({ id: u8, text: line })
const Next = struct({ id: u8, next: peek(u8) })
const Short = Codec.oneOf([struct({ long: magic([1, 1]) }), struct({ id: u8 })])
const lines = (...pairs) => pairs.map(([id, text]) => ({ id, text }))

describe.each(engines)("look-ahead at the end of a frame, with %o", (options) => {
  it.each([
    ["text that would run on into the next frame", Line, lines([1, "ab"], [2, "cd"]), "01 61 62"],
    ["text that stops right only at first", Line, lines([1, "a"], [10, "b"], [3, "c"]), "01 61 0a 62"],
    ["a marker that two frames would make up", textUpTo(2, 0x6162), ["a", "b"], "61"],
    [
      "a peek that the next frame belies",
      Next,
      [
        { id: 1, next: 2 },
        { id: 3, next: 4 }
      ],
      "01"
    ],
    [
      "a peek past the last frame",
      Next,
      [
        { id: 1, next: 2 },
        { id: 2, next: 4 }
      ],
      "01 02"
    ],
    [
      "a peek two frames on",
      struct({ id: u8, next: peek(uint(16)) }),
      [0x0203, 0x0400, 0].map((next, k) => ({ id: k ? k * 2 : 1, next })),
      "01 02"
    ],
    ["an alternative that the next frame completes", Short, [{ id: 1 }, { id: 1 }], "01"],
    [
      "an optional field that would take the next frame",
      struct({ id: u8, more: Codec.optional(u8) }),
      [1, 2].map((id) => ({ id, more: { _tag: "None" } })),
      "01"
    ]
  ])("is an EncodeError for %s", (_, codec, values, before) => {
    for (const chunkSize of [1, values.length]) {
      const [bytes, error] = send(CodecStream.encode(codec, options), values, chunkSize)
      expect([bytes, error?._tag, error?.reason._tag]).toEqual([before, "EncodeError", "InvalidValue"])
    }
  })

  it.each([
    ["a next frame that starts with the marker", Line, lines([1, "ab"], [10, "cd"], [10, ""]), "01 61 62 0a 63 64 0a"],
    ["a marker inside the frame", struct({ text: line, end: magic([10]) }), [{ text: "a" }, { text: "" }], "61 0a 0a"],
    ["a region around the text", Codec.lengthPrefixed(u8, line), ["a", "b"], "01 61 01 62"],
    ["an alternative that the next frame rules out", Short, [{ id: 1 }, { id: 2 }, { id: 1 }], "01 02 01"]
  ])("holds with %s", (_, codec, values, wanted) => {
    for (const chunkSize of [1, values.length])
      expect(send(CodecStream.encode(codec, options), values, chunkSize)).toEqual([wanted, undefined])
    const frames = CodecStream.parser(codec, options)
    expect([...frames.feedSync(hex(wanted)), ...frames.endSync()]).toEqual(values)
  })

  it("is checked from a header into its items", () => {
    const withHeader = (item) =>
      send(
        CodecStream.encodeWithHeader(line, "h", () => u8, options),
        [item],
        1
      )
    expect([withHeader(10), withHeader(11)]).toMatchObject([
      ["68 0a", undefined],
      ["68", { _tag: "EncodeError" }]
    ])
  })

  it.each([
    ["msb", [1, 8, 2, 3], "18 23"],
    ["lsb", [2, 1, 4, 6], "12 64"]
  ])("sees the next packed frame, not padding, %s first", (bitOrder, numbers, wanted) => {
    const packed = (codec, values) =>
      send(CodecStream.encode(codec, { ...options, framing: "packed", bitOrder }), values, 1)
    // Only the first frame looks at the bit after it.
    const Nibble = struct({ n: uint(4) }).pipe(
      Codec.extend(({ n }) => ({
        odd: Codec.when(
          Codec.compute([n], (k) => k === numbers[0]),
          peek(Codec.bool)
        )
      }))
    )
    const values = (odd) => numbers.map((n, k) => ({ n, odd: k === 0 ? odd : undefined }))
    expect(packed(Nibble, values(true))).toEqual([wanted, undefined])
    expect(packed(Nibble, values(false))[1].message).toContain("an earlier frame looks ahead to here")
    const Own = struct({ ahead: peek(uint(3)), n: uint(3) })
    expect(packed(Own, [{ ahead: 1, n: 2 }])).toMatchObject(["", { path: ["ahead"] }])
  })

  it("fails a web transform too", async () => {
    const source = ReadableStream.from(lines([1, "ab"], [2, "cd"]))
    const reader = source.pipeThrough(CodecStream.encodeTransform(Line, options)).getReader()
    expect((await reader.read()).value).toEqual(hex("01 61 62"))
    await expect(reader.read()).rejects.toThrow("an earlier frame looks ahead to here")
  })
})
