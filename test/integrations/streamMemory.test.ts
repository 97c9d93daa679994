import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeWithHeader, encodeTransform, parser } from "effect-bitcodec/stream"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { engines, hex, thrownBy } from "../support/check.js"

const { bytes, lazy, lengthPrefixed, struct, uint } = Codec
const [u8, u32] = [uint(8), uint(32)]

const transfer = (view) => structuredClone(view, { transfer: [view.buffer] })

setFlagsFromString("--expose-gc")
const gc = runInNewContext("gc")

/** The bytes of buffers that stay alive with what `make` returns. */
const keptBy = async (make) => {
  const alive = async () => {
    for (let k = 0; k < 3; k++) await new Promise((resolve) => setImmediate(resolve, gc()))
    return process.memoryUsage().arrayBuffers
  }
  const before = await alive()
  const kept = await make()
  return [(await alive()) - before, kept]
}

describe.each(engines)("with %j", (options) => {
  const Pair = struct({ a: bytes(u8), b: bytes(u8) })
  const pairs = Array.from({ length: 40 }, (_, k) => ({ a: new Uint8Array(1 + k).fill(k), b: hex("010203") }))
  const input = Buffer.concat(pairs.map(Codec.encodeSync(Pair)))

  it.each([1, 2, 7, 64])("a parser is unharmed by the transfer of frames, in chunks of %d", (size) => {
    // Each transfer comes some chunks later, when the next frame is under way.
    for (const delay of [0, 1, 5]) {
      const frames = parser(Pair, options)
      const [got, batches] = [[], []]
      for (let at = 0; at < input.length; at += size) {
        batches.push(frames.feedSync(input.subarray(at, at + size)))
        got.push(...structuredClone(batches.at(-1)))
        const [due] = batches.at(-1 - delay) ?? []
        if (due !== undefined) transfer(due.a)
      }
      expect([...got, ...frames.endSync()]).toEqual(pairs)
    }
  })

  const plain = { decode: (stored) => stored, encode: (content) => content }
  const Custom = Codec.make({ read: (r) => r.readBytes(2), write: (w, value) => w.writeBytes(value) })
  it.each([
    ["bytes", bytes(u8), "02 0708", (value) => value],
    ["fixed bytes", struct({ n: u8, data: bytes(2) }), "01 0708", ({ data }) => data],
    ["a region", lengthPrefixed(u8, bytes()), "02 0708", (value) => value],
    ["a tunnel", lengthPrefixed(u8, Codec.tunnel(bytes(), plain)), "02 0708", (value) => value],
    ["a target", Codec.pointer(u8, bytes(2)), "01 0708", (value) => value],
    ["a cursor's bytes", Custom, "0708", (value) => value],
    ["unclaimed bytes", Codec.sized(3, Codec.keepUnclaimed(u8)), "01 0708", ({ unclaimed }) => unclaimed[0].bytes],
    ["a lazy value", lazy(bytes(u8)), "02 0708", (value) => value.get()],
    ["a lazy one in another", lazy(lengthPrefixed(u8, lazy(bytes()))), "02 0708", (value) => value.get().get()],
    ["a shifted lazy value", struct({ n: uint(4), data: lazy(bytes(u8)) }), "00 20 70 80", ({ data }) => data.get()]
  ])("copy gives %s memory of its own", (_, codec, frame, pick) => {
    for (const size of [1, 100]) {
      const [frames, all, got] = [parser(codec, { ...options, copy: true }), hex(frame.repeat(3)), []]
      for (let at = 0; at < all.length; at += size) got.push(...frames.feedSync(all.subarray(at, at + size)))
      expect(got.map((value) => [...new Uint8Array(transfer(pick(value)).buffer)])).toEqual(Array(3).fill([7, 8]))
    }
  })

  it("copy leaves a lazy value's failure as it is", () => {
    const Frame = struct({ n: u8, body: lazy(lengthPrefixed(u8, struct({ word: Codec.cstring() }))) })
    const [plainly, copied] = [false, true].map((copy) =>
      thrownBy(() =>
        parser(Frame, { ...options, copy })
          .feedSync(hex("01 00 02 01 09 00 00 00 00"))[1]
          .body.get()
      )
    )
    expect([copied.message, copied.path]).toEqual([plainly.message, ["body", "word"]])
  })

  it.each([bytes(1000), lazy(bytes(1000))])("with copy, one %s in a hundred keeps a hundredth", async (codec) => {
    const [kept, records] = await keptBy(() => {
      const frames = parser(codec, { ...options, copy: true })
      return Array.from({ length: 200 }, () => frames.feedSync(new Uint8Array(100_000))[0])
    })
    expect(kept).toBeLessThan(records.length * 5000)
  })

  const large = () => Codec.encodeSync(bytes(u32))(new Uint8Array(8_000_000))
  it.each(["", "00"])("an idle parser gives back the buffer of a large frame, with %j pending", async (tail) => {
    const [kept, frames] = await keptBy(() => {
      const made = parser(lazy(bytes(u32)), options)
      made.feedSync(Buffer.concat([large(), hex(tail)]))
      return made
    })
    expect(kept).toBeLessThan(200_000)
    expect(frames.feedSync(hex("00000000"))).toHaveLength(1)
  })

  it.each([
    bytes(u32),
    Codec.pointer(u8, bytes(u32)),
    lengthPrefixed(u8, Codec.tunnel(bytes(), { ...plain, encode: () => hex("00") }))
  ])("an idle encoder of %s gives back its buffers, and its chunks may be transferred", async (codec) => {
    const [kept, send] = await keptBy(async () => {
      const { readable, writable } = encodeTransform(codec, options)
      const [reader, writer] = [readable.getReader(), writable.getWriter()]
      const one = async (value) => transfer((await Promise.all([reader.read(), writer.write(value)]))[0].value)
      await one(new Uint8Array(8_000_000))
      return one
    })
    expect(kept).toBeLessThan(200_000)
    for (const value of [hex("07"), hex("0809")]) expect(await send(value)).toEqual(Codec.encodeSync(codec)(value))
  })
})

it("keeps a header's bytes when an item is transferred", async () => {
  const keyed = (key) => Codec.transform(bytes(1), { decode: (data) => ({ data, key: key[0] }), encode: () => key })
  const keys = Stream.make(hex("09 01"), hex("02")).pipe(
    decodeWithHeader(bytes(1), keyed),
    Stream.map(({ data, key }) => (transfer(data), key))
  )
  expect(await Effect.runPromise(Stream.runCollect(keys))).toEqual([9, 9])
})

it("refuses a chunk that has been transferred, and takes an empty one", () => {
  const view = hex("01 02").slice()
  transfer(view)
  for (const chunk of [view, view.buffer]) {
    expect(thrownBy(() => parser(u8).feedSync(chunk))).toMatchObject({
      _tag: "DecodeError",
      message: expect.stringContaining("transferred")
    })
  }
  expect([hex(""), new ArrayBuffer(0)].map(parser(u8).feedSync)).toEqual([[], []])
})
