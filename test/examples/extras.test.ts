import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { gzipSync } from "node:zlib"
import { Flac, pcm } from "../../examples/flac/index.js"
import { recognise } from "../../examples/formats.js"
import { gunzip, Gzip } from "../../examples/gzip/index.js"
import { ascii, engines, fixture, hex } from "../support/check.js"

const joined = (...parts) => new Uint8Array(Buffer.concat(parts))
const flac = fixture("level-5.flac")
// 300 bytes are 2 × 128 + 44.
const id3v2 = joined(ascii("ID3"), hex("04 00 00 00 00 02 2c"), new Uint8Array(300))
const withFooter = joined(id3v2.with(5, 0x10), ascii("3DI"), hex("04 00 10 00 00 02 2c"))
const id3v1 = joined(ascii("TAGTone"), new Uint8Array(121))

it.each([
  ["PNG", joined(fixture("gradient.png"), ascii("extra")), ["5 bytes after IEND"]],
  ["JPEG", joined(fixture("grey.jpg"), hex("00")), ["1 byte after the end of the image"]],
  ["FLAC", joined(id3v2, flac, id3v1), ["an ID3v2 tag before the stream", "an ID3v1 tag after the stream"]],
  ["FLAC", joined(withFooter, flac), ["an ID3v2 tag before the stream"]],
  ["FLAC", flac, []]
])("a %s reports and keeps what is around it (%#)", (name, bytes, extras) => {
  const format = recognise(bytes, "file")
  for (const options of engines) {
    const value = Codec.decodeSync(format.codec, options)(bytes)
    expect([format.name, format.extras(value)]).toEqual([name, extras])
    expect(Codec.encodeSync(format.codec, options)(value)).toEqual(bytes)
  }
})

it("ID3 tags leave the samples as they are", () => {
  const samples = (bytes) => pcm(Codec.decodeSync(Flac)(bytes))
  expect(samples(joined(id3v2, flac, id3v1))).toEqual(samples(flac))
})

it("an MP3 with an ID3 tag is not taken for FLAC", () =>
  expect(recognise(joined(id3v2, hex("fffb9064")), "song.mp3")).toBeUndefined())

it("a gzip may end in zeros", () => {
  const padded = joined(gzipSync("abc"), new Uint8Array(489))
  expect(gunzip(padded)).toEqual(ascii("abc"))
  expect(recognise(padded, "file").extras(Codec.decodeSync(Gzip)(padded))).toEqual([
    "489 bytes of zeros after the data"
  ])
})
