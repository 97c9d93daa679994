import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import { parser } from "effect-bitcodec/stream"
import { engines } from "../support/check.js"

const { array, checksummed, derived, extend, pointer, struct, trailer } = Codec
const [u8, u32] = [Codec.uint(8), Codec.uint(32)]
const add = (bytes) => bytes.reduce((sum, byte) => (sum + byte) & 255, 0)

const later = (bytes) => ({ size: bytes.length, read: async (offset, length) => bytes.slice(offset, offset + length) })
const decodeLater = (codec, bytes, options) => Effect.runPromise(decodeSource(codec, options)(later(bytes)))

describe.each(engines)("a read that waits for its source, with %o", (options) => {
  const far = Codec.lazy(Codec.bytes(100_000))
  const endingInSeven = (length) => new Uint8Array(length).fill(7, -1)

  it("meets a trailer once under a sum that is stored elsewhere", async () => {
    const File = extend(struct({ sum: derived(u8) }), ({ sum }) => ({
      data: checksummed(struct({ last: trailer(u8), far }), { sum, algorithm: add })
    }))
    expect((await decodeLater(File, endingInSeven(100_002), options)).data.last).toBe(7)
  })

  it("meets a trailer once under a sum inside its data", async () => {
    const File = checksummed((sum) => struct({ sum, last: trailer(u8), far }), { sum: u8, algorithm: add })
    expect((await decodeLater(File, endingInSeven(100_002), options)).last).toBe(7)
  })

  it("leaves no trace of a peek", async () => {
    const ahead = Codec.peek(struct({ last: trailer(u8), some: Codec.bytes(20_000) }), ({ last }) => last)
    const File = struct({ ahead, far, last: trailer(u8) })
    expect(await decodeLater(File, endingInSeven(100_001), options)).toMatchObject({ ahead: 7, last: 7 })
  })

  it("tries each false candidate for a trailer once", async () => {
    const End = struct({ mark: Codec.magic("E"), page: pointer(u32, u8), comment: Codec.bytes(u32) })
    const count = 1000
    const start = count * 16_384
    const bytes = new Uint8Array(start + 9 * (count + 1))
    const view = new DataView(bytes.buffer)
    bytes[0] = 7
    for (let k = 0; k <= count; k++) {
      bytes[start + 9 * k] = 0x45
      view.setUint32(start + 9 * k + 1, k === 0 ? 0 : (k - 1) * 16_384)
      view.setUint32(start + 9 * k + 5, k === 0 ? 9 * count : 1)
    }
    const end = await decodeLater(trailer(End, { signature: "E" }), bytes, options)
    expect([end.page, end.comment.length]).toEqual([7, 9 * count])
  })

  it("decodes its value once, however many runs of unclaimed bytes it fetches", async () => {
    let reads = 0
    const counted = Codec.transform(u8, { decode: (byte) => (reads++, byte), encode: (byte) => byte })
    const bytes = new Uint8Array(1_000_000)
    const offsets = Array.from({ length: 20 }, (_, k) => 1000 + k * 50_000)
    offsets.forEach((offset, k) => new DataView(bytes.buffer).setUint32(4 * k, offset))
    const { unclaimed } = await decodeLater(Codec.keepUnclaimed(array(pointer(u32, counted), 20)), bytes, options)
    expect(unclaimed.map(({ offset }) => offset)).toEqual([80, ...offsets.map((offset) => offset + 1)])
    expect(reads).toBe(20)
  })
})

describe.each(engines)("a read that waits for its stream, with %o", (options) => {
  it("keeps a nested derived field apart from that of another stream", () => {
    const head = checksummed(struct({ n: derived(u8), name: Codec.cstring() }), { sum: u8, algorithm: add })
    const Message = extend(struct({ head }), (refs) => ({ text: Codec.string(refs.head.fields.n) }))
    const [first, second] = [parser(Message, options), parser(Message, options)]
    // A parser keeps its progress only once a frame has come in several pieces.
    for (const byte of [1, ...Array(16).fill(0x40), 0]) first.feedSync(Uint8Array.of(byte))
    for (const byte of [2, ...Array(16).fill(0x40), 0]) second.feedSync(Uint8Array.of(byte))
    const name = "@".repeat(16)
    expect(first.feedSync(Uint8Array.of(1, 0x61))).toEqual([{ head: { name }, text: "a" }])
    expect(second.feedSync(Uint8Array.of(2, 0x62, 0x63))).toEqual([{ head: { name }, text: "bc" }])
  })

  it("does not end a frame with a target that a peek has met", () => {
    const Frame = struct({ ahead: Codec.peek(struct({ far: pointer(u8, u8), some: Codec.bytes(3) })), id: u8 })
    const frames = parser(Frame, options)
    const ids = [2, 1, 0, 3, 0, 0, 0].flatMap((byte) => frames.feedSync(Uint8Array.of(byte))).map(({ id }) => id)
    expect(ids).toEqual([2, 1, 0, 3])
  })
})

describe.each(engines)("a source, with %o", (options) => {
  it("is searched once for the marker of upTo", async () => {
    let looks = 0
    const Line = Codec.upTo({ lookahead: 1, isMarker: (next) => (looks++, next === 1) }, Codec.bytes())
    expect((await decodeLater(Line, new Uint8Array(100_000), options)).length).toBe(100_000)
    expect(looks).toBe(100_000)
  })

  it("holds a region that is on a byte boundary again inside a shifted one", async () => {
    const code = Codec.vlc([
      [0, "1"],
      [1, "01"],
      [2, "001"]
    ])
    const inner = Codec.lazy(Codec.lengthPrefixed(Codec.gamma, code))
    const File = struct({ flags: Codec.uint(5), body: Codec.sized(2, inner) })
    expect((await decodeLater(File, Uint8Array.of(0x02, 0x20, 0), options)).body.get()).toBe(2)
  })
})
