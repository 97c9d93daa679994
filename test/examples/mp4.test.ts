import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { decodeSource, encodeSource, load } from "effect-bitcodec/source"
import { largeFilm } from "../../bench/workloads/largeFiles.js"
import { Box, find, Mp4 } from "../../examples/mp4/index.js"
import { faststart } from "../../examples/mp4/relocate.js"
import { decodeError, encodeError, engines, fixture, hex, thrownBy, toHex } from "../support/check.js"
import { onPath } from "../support/project.js"
import { askTool, sparse } from "../support/tools.js"

const film = fixture("offsets/film.mp4")

const tracksOf = (boxes) =>
  find(boxes, ["moov", "trak", "mdia"]).map((media) => {
    const at = (...path) => find([media], ["mdia", ...path])[0].body.get()
    const { sizes } = at("minf", "stbl", "stsz")
    return { kind: at("hdlr").kind, timescale: at("mdhd").timescale, sizes }
  })

const probed = (bytes) => {
  const entries = "stream=codec_type,time_base:packet=stream_index,size"
  const args = ["-v", "error", "-of", "json", "-show_entries", entries, "FILE"]
  const { streams, packets } = JSON.parse(askTool("ffprobe", args, bytes))
  return streams.map(({ codec_type, time_base }, k) => ({
    kind: { video: "vide", audio: "soun" }[codec_type],
    timescale: Number(time_base.slice(2)),
    sizes: packets.filter(({ stream_index }) => stream_index === k).map(({ size }) => Number(size))
  }))
}

describe.each(engines)("%o", (options) => {
  const [decode, encode] = [Codec.decodeSync(Mp4, options), Codec.encodeSync(Mp4, options)]

  it("has the three forms of size", () => {
    const bytes = hex("00000009 66726565 aa  00000001 736b6970 0000000000000011 bb  00000000 6d646174 ccdd")
    const forms = [
      ["Compact", "free", "aa"],
      ["Large", "skip", "bb"],
      ["Last", "mdat", "cc dd"]
    ]
    expect(
      decode(bytes).map(({ _tag, type, body }) => [_tag, type, toHex(body.get().data.read(0, body.get().data.size))])
    ).toEqual(forms)
    const box = ([_tag, type, data]) => ({
      _tag,
      type,
      dataOffset: type === "mdat" ? 34 : undefined,
      body: { get: () => ({ _tag: "Unknown", tag: type, data: hex(data) }) }
    })
    expect(encode(forms.map(box))).toEqual(bytes)
    expect(encodeError(Codec.array(Box), forms.toReversed().map(box)).message).toContain("takes the rest")
  })

  it("writes a film back, whether its boxes were read or not", () => {
    const boxes = decode(film)
    expect(encode(boxes)).toEqual(film)
    expect(tracksOf(boxes).map(({ kind }) => kind)).toEqual(["vide", "soun"])
    expect(encode(boxes)).toEqual(film)
  })

  it.skipIf(!onPath("ffprobe"))("agrees with ffprobe, which also takes moov in the other forms", () => {
    const boxes = decode(film)
    expect(tracksOf(boxes)).toEqual(probed(film))
    for (const _tag of ["Large", "Last"]) {
      expect(probed(encode(boxes.with(-1, { ...boxes.at(-1), _tag })))).toEqual(tracksOf(boxes))
    }
  })
})

it.effect("reads the moov at the end of 6 GB from a few pages", () =>
  Effect.gen(function* () {
    const { size, parts } = largeFilm()
    const source = sparse(size, parts)
    const boxes = yield* decodeSource(Mp4)(source)
    expect(boxes.map(({ _tag, type }) => `${_tag} ${type}`)).toEqual(["Compact ftyp", "Large mdat", "Compact moov"])
    expect(tracksOf(boxes)).toEqual(tracksOf(Codec.decodeSync(Mp4)(film)))
    expect(source.fetched).toBeLessThan(100_000)
  })
)

describe("with moov in front", () => {
  const chunksOf = (boxes, type) =>
    find(boxes, ["moov", "trak", "mdia", "minf", "stbl", type]).flatMap(({ body }) => body.get().offsets)

  it("is refused while the chunk offsets are the old ones", () => {
    const [type, free, data, movie] = Codec.decodeSync(Mp4)(film)
    expect(encodeError(Mp4, [type, free, movie, data]).message).toContain("Use relocate")
  })

  it.skipIf(!onPath("ffmpeg"))("gives ffmpeg the same frames", async () => {
    const frames = (bytes) => askTool("ffmpeg", ["-v", "error", "-i", "FILE", "-f", "framemd5", "-"], bytes)
    const moved = decodeSource(Mp4)(new Blob([film])).pipe(Effect.flatMap(faststart), Effect.flatMap(encodeSource(Mp4)))
    const file = await Effect.runPromise(moved)
    const bytes = await file.read(0, file.size)
    expect(Codec.decodeSync(Mp4)(bytes).map(({ type }) => type)).toEqual(["ftyp", "free", "moov", "mdat"])
    expect(frames(bytes)).toBe(frames(film))
  })

  it.effect("widens the offsets that no longer fit", () =>
    Effect.gen(function* () {
      const [type, free, data, movie] = Codec.decodeSync(Mp4)(film)
      const filler = {
        ...free,
        _tag: "Large",
        body: { get: () => ({ ...free.body.get(), data: sparse(2 ** 32, []) }) }
      }
      const file = yield* encodeSource(Mp4)(yield* faststart([type, filler, data, movie]))
      const boxes = yield* decodeSource(Mp4)(file)
      const by = boxes[3].dataOffset - data.dataOffset
      expect(by).toBeGreaterThan(2 ** 32)
      expect(chunksOf(boxes, "co64")).toEqual(chunksOf([movie], "stco").map((at) => at + by))
    })
  )
})

it.effect("loads a box from a Blob", () =>
  Effect.gen(function* () {
    const [first] = yield* decodeSource(Mp4)(new Blob([film]))
    expect(yield* load(first.body)).toMatchObject({ _tag: "FileType", brand: "isom" })
  })
)

it("refuses a size that is less than the header, or more than what holds the box", () => {
  expect(decodeError(Mp4, "00000007 66726565")).toMatchObject({ tag: "InvalidValue", path: [0, "box", "body"] })
  expect(decodeError(Mp4, film.subarray(0, -1))).toMatchObject({ tag: "UnexpectedEnd", path: [3, "box", "body"] })
  const [moov] = Codec.decodeSync(Mp4)(hex("00000010 6d6f6f76 00000009 66726565  00000008 66726565"))
  expect(thrownBy(() => moov.body.get()).path).toEqual([0, "box", "body", "boxes", 0, "body"])
})
