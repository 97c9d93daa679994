// How the command line reads a large file, on small ones.
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { Elf } from "../../examples/elf/index.js"
import { Photo } from "../../examples/exif/index.js"
import { Flac } from "../../examples/flac/index.js"
import { Gzip } from "../../examples/gzip/index.js"
import { ByteStream } from "../../examples/h264/index.js"
import { Jpeg } from "../../examples/jpeg/index.js"
import { Mp4 } from "../../examples/mp4/index.js"
import { Ogg } from "../../examples/ogg/index.js"
import { Png } from "../../examples/png/index.js"
import { Font } from "../../examples/truetype/index.js"
import { Zip } from "../../examples/zip/index.js"
import { decoded } from "../../src/cli/decoded.js"
import { toJson } from "../../src/cli/toJson.js"
import { inspectSource } from "../../src/inspect/large/inspectSource.js"
import { fixture } from "../support/check.js"

const { array, bytes, lazy, pointer, struct, uint } = Codec
const u16 = uint(16)

const sourceOf = (content) => ({
  size: content.length,
  read: (offset, length) => content.slice(offset, offset + length)
})
const jsonOf = (codec, input) => {
  try {
    const { value, open } = decoded(codec, {}, input)
    return [...toJson(value, open)].join("")
  } catch (error) {
    return `${error._tag}: ${error.message}`
  }
}

const long = Uint8Array.from({ length: 20_000 }, (_, k) => k % 251)
const made = (name, codec, value) => [name, codec, Codec.encodeSync(codec)(value)]
const reversed = (data) => data.toReversed()

describe.each([
  ["png", Png, fixture("gradient.png")],
  ["gzip", Gzip, new Uint8Array(Buffer.concat(Array(3).fill(fixture("numbers.txt.gz"))))],
  ["flac", Flac, fixture("six-channels-24-bit.flac")],
  ["jpeg", Jpeg, fixture("restart.jpg")],
  ["ogg", Ogg, fixture("tone.ogg")],
  ["h264", ByteStream, fixture("high.h264")],
  ["zip", Zip, fixture("offsets/zip64.zip")],
  ["truetype", Font, fixture("offsets/boxes.ttf")],
  ["elf", Elf, fixture("offsets/elf32-big.o")],
  ["exif", Photo, fixture("offsets/exif-MM.jpg")],
  ["mp4", Mp4, fixture("offsets/film.mp4")],
  made("long bytes", array(struct({ data: bytes(u16) })), Array(5).fill({ data: long })),
  made("unaligned bytes", struct({ flag: Codec.bool, data: bytes(u16) }), { flag: true, data: long }),
  made("lazy targets", array(lazy(pointer(u16, bytes(u16))), 3), Array(3).fill({ get: () => long })),
  made(
    "transformed bytes",
    Codec.transform(struct({ a: bytes() }), { decode: ({ a }) => reversed(a), encode: (a) => ({ a: reversed(a) }) }),
    long
  ),
  made(
    "bytes that a Ref reads",
    Codec.extend(struct({ data: bytes(u16) }), ({ data }) => ({ more: bytes(Codec.compute([data], (all) => all[3])) })),
    { data: long, more: long.subarray(0, 3) }
  ),
  made(
    "alternatives",
    array(
      Codec.oneOf([struct({ a: bytes(u16), end: Codec.magic("a") }), struct({ b: bytes(u16), end: Codec.magic("b") })])
    ),
    [{ b: long }, { a: long }]
  ),
  made(
    "codes from a table in the data",
    Codec.extend(struct({ bits: u16 }), ({ bits }) => ({
      items: array(
        Codec.vlc(
          Codec.compute([bits], (n) => [
            [0, n],
            [1, n]
          ])
        ),
        20_000
      )
    })),
    { bits: 9, items: Array(20_000).fill(1) }
  ),
  made(
    "a trailer",
    struct({
      end: Codec.trailer(struct({ mark: Codec.magic("END"), to: pointer(u16, bytes(u16)) }), { signature: "END" })
    }),
    { end: { to: long } }
  )
])("%s", (_, codec, whole) => {
  it.each([
    ["whole", whole],
    ["cut", whole.subarray(0, -7)]
  ])("%s: a source gives the same text and JSON as memory", (__, content) => {
    const options = { maxItems: 3 }
    expect(toText(inspectSource(codec, options, sourceOf(content)))).toBe(toText(inspect(codec, options)(content)))
    expect(jsonOf(codec, sourceOf(content))).toBe(jsonOf(codec, content))
  })
})

describe("a terabyte of zeros", () => {
  const size = 2 ** 40
  const zeros = () => {
    const source = { size, fetched: 0, read: (_, length) => ((source.fetched += length), new Uint8Array(length)) }
    return source
  }
  it.each([
    ["eager", struct({ id: u16, data: bytes() })],
    [
      "lazy",
      Codec.transform(struct({ id: u16, body: lazy(Codec.sized("rest", struct({ data: bytes() }))) }), {
        decode: (v) => v,
        encode: (v) => v
      })
    ]
  ])("is inspected and written without fetching its %s bytes", (_, codec) => {
    const source = zeros()
    expect(toText(inspectSource(codec, {}, source))).toContain(`00 00 … (${size - 2} bytes)`)
    const { value, open } = decoded(codec, {}, source)
    expect(toJson(value, open).next().value).toMatch(/"\$bytes": "0{131072}$/)
    expect(source.fetched).toBeLessThan(1e6)
  })
  it("has a lazy field that is too large to check, which is no fault of the file", () => {
    const codec = lazy(Codec.sized("rest", Codec.checksummed(bytes(), { sum: uint(32), algorithm: Codec.crc32 })))
    const inspection = inspectSource(codec, {}, zeros())
    expect([inspection.error, toText(inspection)]).toEqual([undefined, expect.stringMatching(/unreadable .*too large/)])
  })
})
