import { describe, expect, it } from "@effect/vitest"
import * as Channel from "effect/Channel"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { engines, hex, mistakes, thrownBy, toHex } from "../support/check.js"

const { array, loop, magic, peek, terminated, uint } = Codec
const { items, parser } = CodecStream
const [u4, u8, u16] = [uint(4), uint(8), uint(16)]

const collect = (stream) => {
  const out = []
  const end = Effect.runSync(Effect.result(Stream.runForEach(stream, (value) => Effect.sync(() => out.push(value)))))
  return { out, error: end.failure?.message }
}

/** What comes of the bytes, which must be the same for every size of chunk. */
const decoded = (frames, text, options) => {
  const bytes = hex(text)
  const [first, ...others] = [1000, 1, 2, 3].map((size) => {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, k) =>
      bytes.slice(k * size, (k + 1) * size)
    )
    return collect(Stream.fromIterable(chunks, { chunkSize: 1 }).pipe(CodecStream.decode(frames, options)))
  })
  for (const other of others) expect(other).toEqual(first)
  return first
}

const encoded = (frames, values, options) => {
  const { out, error } = collect(
    Stream.fromIterable(values, { chunkSize: 1 }).pipe(CodecStream.encode(frames, options))
  )
  return { bytes: toHex(Buffer.concat(out)), error }
}

const stairs = { initial: 1, item: (length) => Codec.string(length), next: (length) => length + 1 }
const Runs = loop({
  initial: 6,
  item: (left) => uint(Codec.compute([left], (n) => 32 - Math.clz32(n))),
  next: (left, run) => left - run,
  done: (left) => left <= 0
})
const Nibbles = loop({ initial: 0, item: u4, next: (n) => n })
const Small = terminated(
  u8,
  peek(u8, (byte) => byte > 9)
)
const Tree = array(
  Codec.suspend(() => Tree),
  u8
)

describe.each(engines)("with %j", (options) => {
  it.each([
    ["an array", array(u16), [1, 2], "00 01 00 02"],
    ["no items", array(u16), [], ""],
    ["items of 12 bits", array(uint(12)), [0xabc, 0xdef, 1], "ab cd ef 00 10"],
    ["an item in the last byte", array(u4), [1, 0], "10"],
    ["a constant count", array(u4, 3), [1, 2, 3], "12 30"],
    ["a stored count", array(u4, u4), [7, 8], "27 80"],
    ["a count of none", array(u8, u8), [], "00"],
    ["an index", array((index) => Codec.string(index), 3), ["", "a", "bc"], "61 62 63"],
    ["a loop", loop(stairs), ["a", "bc", "def"], "61 62 63 64 65 66"],
    ["a loop with a count", loop({ ...stairs, count: u8 }), ["a", "bc"], "02 61 62 63"],
    ["a loop that is done", Runs, [3, 2, 1], "74"],
    ["a loop of small items", loop({ initial: 0, item: uint(12), next: (n) => n }), [0xabc], "ab c0"],
    ["arrayUntil", Codec.arrayUntil(u8, (n) => n < 255), [255, 7], "ff 07"],
    ["a typed array", Codec.typedArray(Uint16Array, u16), [258], "01 02"],
    ["a last value", terminated(Codec.cstring(), ""), ["a", "b"], "61 00 62 00 00"],
    ["last bits", terminated(u8, magic([0, 0])), [0, 1], "00 01 00 00"],
    ["align", array(Codec.only([u8, Codec.align(16)]), u8), [1, 2], "02 01 02 00"],
    ["a context", Codec.withContext((n) => array(uint(n), n))(3), [1, 2, 7], "2b 80"],
    ["nested items", Tree, [[[[], []]], []], "02 01 02 00 00 00"]
  ])("streams %s", (_, list, values, bytes) => {
    expect(decoded(items(list), bytes, options)).toEqual({ out: values })
    expect(encoded(items(list), values, options)).toEqual({ bytes })
    expect([...Codec.decodeSync(list)(hex(bytes))]).toEqual(values)
  })

  it("leaves what follows a list that ends at a peek", () => {
    expect(decoded(items(Small), "01 02 63 03", options)).toEqual({ out: [1, 2] })
    expect(encoded(items(Small), [1, 2], options)).toEqual({ bytes: "01 02" })
  })

  it.each([
    [array(u16), "00 01 02", [1], "[1] at byte 2, bit 0: unexpected end"],
    [array(u8, u8), "03 01 02", [1, 2], "[2] at byte 3, bit 0: unexpected end"],
    [array(u8, u8), "", [], "at byte 0, bit 0: unexpected end"],
    [array(u8, Codec.int(8)), "ff", [], "a size of 0 or more"],
    [array(u4, 1), "10 02 03", [1], "at byte 1, bit 0: 1 byte left over"],
    [terminated(u8, 0), "01", [1], "[1] at byte 1, bit 0: unexpected end"],
    [terminated(u8, 0), "01 00 02 00", [1], "at byte 2, bit 0: 1 byte left over"],
    [array(Codec.string(0)), "01", [], "the frame takes no bits"],
    [array(Codec.string(0), u8), "09", ["", ""], "limits.maxEmptyItems"],
    [array(Codec.bytes(u8)), "00 09 00", [hex("")], "maxFrameSize"]
  ])("fails for %s of %j", (list, bytes, out, message) =>
    expect(decoded(items(list), bytes, { ...options, maxFrameSize: 4, limits: { maxEmptyItems: 2 } })).toEqual({
      out,
      error: expect.stringContaining(message)
    })
  )

  it.each([
    [array(u8), [1, 256], "01", "[1]: 256 does not fit"],
    [array(u8, 2), [1], "01", "expected a length of 2, got 1"],
    [array(u8, 1), [1, 2], "01", "expected a length of 1, got 2"],
    [array(u8, uint(1)), [1, 2], "", "2 does not fit"],
    [array(u4), [1], "", "would read back as another item"],
    [array(Codec.string(0)), [""], "", "[0]: the item takes no bits"],
    [Nibbles, [1, 2], "12", "[1]: the item lies in the rest of the last byte"],
    [Runs, [3], "", "the last item does not end the array"],
    [Runs, [6, 0], "", "[1]: an earlier item ends the array"],
    [terminated(u8, 0), [1, 0], "01", "[1]: the item would read back as the terminator"],
    [terminated(u8, magic([0, 0])), [1, 0], "01 00", "would read back as the terminator"],
    [Small, [1, 99], "01", "[1]: the item starts with 99"]
  ])("refuses for %s the values %j", (list, values, bytes, message) =>
    expect(encoded(items(list), values, options)).toEqual({ bytes, error: expect.stringContaining(message) })
  )

  it("pads each item if asked to", () => {
    const padded = { ...options, framing: "padded" }
    expect(decoded(items(array(u4, u4)), "20 10 20", padded)).toEqual({ out: [1, 2] })
    expect(encoded(items(array(u4, u4)), [1, 2], padded)).toEqual({ bytes: "20 10 20" })
  })

  it("keeps the state past noise", () => {
    const item = (n) => Codec.only([Codec.constant(u8, n), u8])
    const Numbered = items(loop({ initial: 1, item, next: (n) => n + 1 }))
    expect(decoded(Numbered, "01 07 01 09 02 08", { ...options, resync: true })).toEqual({ out: [7, 8] })
  })

  it("reads each part of a long item only a few times", () => {
    let reads = 0
    const Counted = u8.pipe(Codec.refine(() => ++reads > 0, ""))
    const frames = parser(items(terminated(terminated(Counted, 0), magic([255]))), options)
    for (let k = 0; k < 2000; k++) frames.feedSync(hex("01"))
    expect(frames.feedSync(hex("00 ff"))).toEqual([Array(2000).fill(1)])
    expect(reads).toBeLessThan(6000)
  })
})

it("gives each run a state of its own, and each item with its last byte", () => {
  const [a, b] = [parser(items(loop(stairs))), parser(items(loop(stairs)))]
  expect([a, b, a, b, a].map((frames) => frames.feedSync(hex("61")))).toEqual([["a"], ["a"], [], [], ["aa"]])
})

it("holds the limits for each item", () => {
  const frames = parser(items(array(u8)), { maxFrameSize: 1, limits: { maxArrayLength: 2 } })
  expect(frames.feedSync(hex("01 02 03"))).toEqual([1, 2, 3])
})

it("names the item in the failure of a lazy value", () => {
  const [, second] = parser(items(array(Codec.lazy(Codec.string(1))))).feedSync(hex("61 ff"))
  expect(thrownBy(() => second.get()).path).toEqual([1])
})

it("keeps its own copy of the items that wait for their count", () => {
  const buffer = new Uint8Array(1)
  const values = Stream.fromIterable([1, 2], { chunkSize: 1 }).pipe(Stream.map((n) => buffer.fill(n)))
  expect(collect(values.pipe(CodecStream.encode(items(array(Codec.bytes(1), u8))))).out).toEqual([hex("02 01 02")])
})

it("serves after a header, in a duplex and in web streams", async () => {
  const after = (initial) => items(loop({ ...stairs, initial, count: 2 }))
  const file = Stream.make("ab", "cde").pipe(CodecStream.encodeWithHeader(u8, 2, after))
  expect(toHex(Buffer.concat(collect(file).out))).toBe("02 61 62 63 64 65")
  expect(collect(file.pipe(CodecStream.decodeWithHeader(u8, after)))).toEqual({ out: ["ab", "cde"] })

  const echo = Channel.identity().pipe(CodecStream.duplex({ send: items(Runs), receive: items(Runs) }))
  expect(collect(Stream.pipeThroughChannel(Stream.make(3, 2, 1), echo))).toEqual({ out: [3, 2, 1] })

  const got = []
  const bytes = ReadableStream.from([5, 1]).pipeThrough(CodecStream.encodeTransform(items(Runs)))
  for await (const value of bytes.pipeThrough(CodecStream.decodeTransform(items(Runs)))) got.push(value)
  expect(got).toEqual([5, 1])
})

mistakes([
  [() => items(u8), "expected an array, a loop or a terminated"],
  [() => items(Codec.lsbFirst(array(u8))), "use the option bitOrder"],
  [() => Codec.decodeSync(items(array(u8))), "expected a codec"]
])
