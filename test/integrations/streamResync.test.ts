import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { mutate, randomFrom } from "../fuzz/random.js"
import { engines, hex, mistakes } from "../support/check.js"

const { array, bytes, checksummed, crc32, magic, struct, uint } = Codec
const u8 = uint(8)

/** The values, the skips and the reason of a failure, for input in chunks of `size`. */
const receive = (codec, input, size, options = {}) => {
  const [values, skips] = [[], []]
  const parser = CodecStream.parser(codec, {
    resync: true,
    onSkip: ({ offset, length, error }) => skips.push([offset, length, error.reason._tag, error.bitOffset]),
    ...options
  })
  try {
    for (let at = 0; at < input.length; at += size) values.push(parser.feedSync(input.subarray(at, at + size)))
    values.push(parser.endSync(), parser.endSync())
    return { values: values.flat(), skips }
  } catch (error) {
    if (error._tag !== "DecodeError") throw error
    return { values: values.flat(), skips, failure: [error.reason.limit, error.bitOffset] }
  }
}

/** What resync means, with all the input at hand. */
const model = (codec, input) => {
  const [values, skips] = [[], []]
  for (let at = 0; at < input.length;) {
    const reader = new Codec.BitReader(input.subarray(at))
    try {
      values.push(Codec.read(codec)(reader))
      at += Math.ceil(reader.position / 8)
    } catch (error) {
      const last = skips.at(-1)
      if (last !== undefined && last[0] + last[1] === at) last[1]++
      else skips.push([at, 1, error.reason._tag, at * 8 + error.bitOffset])
      at++
    }
  }
  return { values, skips }
}

const repeated = (text, count) => hex(text.repeat(count))
const framed = (body, algorithm = crc32) =>
  struct({ start: magic([0x7e]), body: checksummed(body, { sum: uint(32), algorithm }) })

it("tries again one byte after a bad frame's start, also at the end of the input", () => {
  const Frame = struct({ start: magic([0x7e]), text: Codec.string(u8), end: magic([0x7f]) })
  for (const size of [1, 100]) {
    expect(receive(Frame, hex("00 7e 04 7e01617f 00 7e007f 7e 09 7e01627f 7e"), size)).toEqual({
      values: [{ text: "a" }, { text: "" }, { text: "b" }],
      skips: [
        [0, 3, "InvalidValue", 0],
        [7, 1, "InvalidValue", 56],
        [11, 2, "UnexpectedEnd", 96],
        [17, 1, "UnexpectedEnd", 144]
      ]
    })
  }
})

describe.each([
  ["a length", framed(bytes(uint(12))), (random) => ({ body: random.bytes(random.pick([0, 9, 1100, 2500])) })],
  [
    "a terminator",
    framed(Codec.cstring()),
    (random) => ({ body: "~a".repeat(random.pick([0, 3, 20])) + "b".repeat(random.pick([0, 2100])) })
  ],
  [
    "a count",
    framed(array(Codec.varint, uint(10))),
    (random) => ({ body: random.list(random.pick([1, 700]), (k) => k * 9) })
  ],
  [
    "no signature",
    checksummed(bytes(uint(4)), { sum: uint(32), algorithm: crc32 }),
    (random) => random.bytes(random.int(0, 15))
  ]
])("frames with %s", (_, codec, make) =>
  it.each(engines)("come as the model says, however the chunks split, with %o", (engine) => {
    const random = randomFrom(7)
    const parts = random.list(24, (k) => {
      const frame = Codec.encodeSync(codec)(make(random))
      return k % 3 === 0 ? frame : k % 3 === 1 ? mutate(random, frame) : random.bytes(random.pick([0, 5, 300]))
    })
    const input = new Uint8Array(Buffer.concat(parts))
    const expected = model(codec, input)
    expect(expected.values.length).toBeGreaterThanOrEqual(8)
    for (const size of [1, 61, input.length]) expect(receive(codec, input, size, engine)).toEqual(expected)
  })
)

it("skips to a header, and still needs one", () => {
  const run = (text, skips = []) =>
    Stream.make(hex(text)).pipe(
      CodecStream.decodeWithHeader(
        struct({ start: magic("H"), most: u8 }),
        ({ most }) => u8.pipe(Codec.refine((n) => n <= most, "")),
        {
          resync: true,
          onSkip: ({ offset, length }) => skips.push([offset, length])
        }
      ),
      Stream.runCollect,
      Effect.catch((error) => Effect.succeed(error.reason._tag)),
      Effect.map((outcome) => [outcome, skips]),
      Effect.runSync
    )
  expect(run("00 48 05 01 09 02")).toEqual([
    [1, 2],
    [
      [0, 1],
      [4, 1]
    ]
  ])
  expect(run("00 00")).toEqual(["UnexpectedEnd", [[0, 2]]])
})

describe("work", () => {
  const counting = (work) => (data) => ((work.bytes += data.length), crc32(data))

  it("on junk is one attempt for each byte, and none for a byte that cannot start a frame", () => {
    const junk = randomFrom(1)
      .bytes(20_000)
      .map((byte) => byte & 0x7f)
    const attemptsFor = (width, size) => {
      let attempts = 0
      const Start = uint(width).pipe(Codec.refine((n) => (attempts++, n >= 2 ** (width - 1)), "junk"))
      expect(receive(Start, junk, size)).toEqual({ values: [], skips: [[0, 20_000, "InvalidValue", 0]] })
      return attempts
    }
    for (const size of [1, 20_000]) {
      expect(attemptsFor(16, size)).toBeLessThanOrEqual(20_000)
      expect(attemptsFor(8, size)).toBeLessThanOrEqual(64 + 128)
    }
  })

  it.each([
    ["a long checksum", (work) => framed(bytes(uint(16)), counting(work)), "7e ff ff"],
    [
      "a list that never ends",
      (work) => struct({ start: magic([0x7e]), list: Codec.arrayUntil(u8, (n) => (work.bytes++, n === 0)) }),
      "7e"
    ]
  ])("on false starts of %s ends in the same typed error on any engine and in any chunks", (_, make, start) => {
    const input = repeated(start, 100_000)
    const outcomes = [
      [1460, { compile: true }],
      [input.length, { compile: false }]
    ].map(([size, engine]) => {
      const work = { bytes: 0 }
      const outcome = receive(make(work), input, size, { ...engine, limits: { maxRereadBytes: 300_000 } })
      // An attempt reads its bytes again as its window doubles, and once more at the end of the input.
      expect(work.bytes).toBeLessThan(3 * (300_000 + 2 * input.length))
      return outcome
    })
    expect(outcomes[0].failure[0]).toBe("maxRereadBytes")
    expect(outcomes[0].skips).toMatchObject([[0, outcomes[0].failure[1] / 8, expect.any(String), expect.any(Number)]])
    expect(outcomes[1]).toEqual(outcomes[0])
  })

  it("is counted across good frames between the false starts", () => {
    const codec = framed(bytes(uint(16)))
    // The CRC-32 of two zero bytes is 41d912ff.
    const { values, failure } = receive(codec, repeated("7effff 7e000041d912ff", 20_000), 4096)
    expect([values.length > 10, values.length < 100, failure[0]]).toEqual([true, true, "maxRereadBytes"])
  })

  it("never reaches the limit with frames of up to 1,024 bytes", () => {
    const work = { bytes: 0 }
    const options = { maxFrameSize: 1024, limits: { maxRereadBytes: 0 } }
    expect(receive(framed(bytes(uint(16)), counting(work)), repeated("7e 03 f9", 5000), 100, options)).toMatchObject({
      skips: [[0, 15_000, "ChecksumMismatch", 8160]],
      values: []
    })
    expect(work.bytes).toBeLessThan(5000 * 1024)
  })

  it("never reaches the limit for one large frame that is damaged, or for false starts far apart", () => {
    const codec = framed(bytes(uint(24)))
    const [large, small] = [5_000_000, 1].map((length) => Codec.encodeSync(codec)({ body: new Uint8Array(length) }))
    large[1000] = 1
    expect(receive(codec, Buffer.concat([large, small]), 65_536)).toEqual({
      values: [{ body: hex("00") }],
      skips: [[0, large.length, "ChecksumMismatch", (large.length - 4) * 8]]
    })
    const sparse = receive(codec, repeated(`7e 00 ff 00 ${"00".repeat(200)}`, 1000), 4096)
    expect([sparse.skips.length, sparse.failure]).toEqual([1, undefined])
  })
})

mistakes([
  [() => CodecStream.parser(u8, { resync: true, framing: "packed" }), "packed frames start at any bit"],
  [() => CodecStream.parser(u8, { resync: "yes" }), "resync must be one of"],
  [() => CodecStream.parser(u8, { onSkip: () => {} }), "onSkip hears nothing without resync"],
  [() => CodecStream.parser(u8, { resync: true, onSkip: 1 }), "onSkip must be a function"]
])
