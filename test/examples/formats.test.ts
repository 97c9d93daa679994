import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { toCodec } from "effect-bitcodec/vlcdef"
import { createHash } from "node:crypto"
import { readdirSync, readFileSync } from "node:fs"
import * as zlib from "node:zlib"
import { Flac, pcm } from "../../examples/flac/index.js"
import { gunzip, Gzip, gzip } from "../../examples/gzip/index.js"
import { ByteStream, parameterSets } from "../../examples/h264/index.js"
import { Packet } from "../../examples/ipv4/index.js"
import { block } from "../../examples/jpeg/block.js"
import { Jpeg } from "../../examples/jpeg/index.js"
import { Ogg, packets, Page, pages, VorbisIdentification } from "../../examples/ogg/index.js"
import { Png } from "../../examples/png/index.js"
import { randomFrom } from "../fuzz/random.js"
import {
  ascii,
  decodeError,
  engines,
  expectCode,
  expectWire,
  fixture,
  hex,
  shared,
  thrownBy
} from "../support/check.js"

const same = (a, b) => Buffer.compare(a, b) === 0
const fixtures = (extension) => readdirSync("examples/fixtures").filter((name) => name.endsWith(extension))
const corpus = (kind) =>
  readdirSync(`${shared}/corpus/${kind}`)
    .filter((name) => name.endsWith(`.${kind}`))
    .map((name) => [name, readFileSync(`${shared}/corpus/${kind}/${name}`)])
const flipped = (bytes, at) =>
  Uint8Array.from(bytes, (byte, k) => (k === (at + bytes.length) % bytes.length ? byte ^ 1 : byte))

/** Decodes a file and checks that it encodes back byte for byte, on both engines. */
const roundTrip = (codec, bytes) =>
  engines.map((options) => {
    const value = Codec.decodeSync(codec, options)(bytes)
    expect(same(Codec.encodeSync(codec, options)(value), bytes)).toBe(true)
    return value
  })[0]

describe("png", () => {
  it("has what the file was made with", () => {
    const { chunks } = roundTrip(Png, fixture("gradient.png"))
    expect(chunks[0]).toEqual({
      _tag: "IHDR",
      width: 24,
      height: 16,
      bitDepth: 8,
      colourType: "indexed",
      interlaceMethod: "none"
    })
    expect(chunks).toContainEqual({ _tag: "pHYs", pixelsPerUnitX: 2800, pixelsPerUnitY: 2800, unit: "metre" })
    expect(chunks).toContainEqual({ _tag: "tEXt", keyword: "comment", text: "A gradient" })
    expect(zlib.inflateSync(chunks.find(({ _tag }) => _tag === "IDAT").data)).toHaveLength(25 * 16)
  })
  it.skipIf(!shared)("re-encodes every valid file of PngSuite", () => {
    const valid = corpus("png").filter(([name]) => !name.startsWith("x"))
    expect(valid).toHaveLength(161)
    // The last two digits of a name are the bit depth.
    for (const [name, bytes] of valid)
      expect(roundTrip(Png, bytes).chunks[0].bitDepth, name).toBe(Number(name.slice(6, 8)))
  })
  it.skipIf(!shared)("gives the cause for every broken file of PngSuite", () => {
    const causes = {
      xs: /^signature/,
      xcr: /^signature/,
      xlf: /^signature/,
      xc1: /colourType.*got 1$/,
      xc9: /colourType.*got 9$/,
      xd0: /bit depth 0 /,
      xd3: /bit depth 3 /,
      xd9: /bit depth 99 /,
      xhd: /^chunks\[0\]\.crc/,
      xcs: /^chunks\[2\]\.crc/,
      xdt: /no IDAT/
    }
    const broken = corpus("png").filter(([name]) => name.startsWith("x"))
    expect(broken).toHaveLength(14)
    for (const [name, bytes] of broken)
      expect(decodeError(Png, bytes).message, name).toMatch(causes[name.slice(0, 3)] ?? causes[name.slice(0, 2)])
  })
})

describe("gzip", () => {
  const random = randomFrom(1)
  const words = random.list(300, () => random.bytes(random.int(1, 12)))
  const inputs = [
    hex(""),
    ascii("a"),
    new Uint8Array(70_000),
    random.bytes(70_000),
    Buffer.concat(random.list(30_000, () => random.pick(words)))
  ]
  it("reads zlib's output at every level and strategy", () => {
    for (let level = 0; level <= 9; level++) {
      for (let strategy = 0; strategy <= 4; strategy++)
        for (const data of inputs) expect(same(gunzip(zlib.gzipSync(data, { level, strategy })), data)).toBe(true)
    }
  })
  it("writes what zlib reads, and compresses", () => {
    for (const data of inputs) expect(same(zlib.gunzipSync(gzip(data)), data)).toBe(true)
    expect(gzip(inputs[4]).length).toBeLessThan(inputs[4].length / 2)
  })
  it("reads the gzip tool's header, and several members", () => {
    expect(Codec.decodeSync(Gzip)(fixture("numbers.txt.gz"))[0].header).toMatchObject({
      name: Option.some("numbers.txt"),
      modified: 1700000000
    })
    expect(gunzip(Buffer.concat([zlib.gzipSync("ab"), zlib.gzipSync("c")]))).toEqual(ascii("abc"))
  })
  it("handles every optional header field", () => {
    const header = hex("1f8b 08 1e 00000000 00 03 0200 0102 6e00 6300")
    const file = Buffer.concat([
      header,
      new Uint8Array(Uint16Array.of(zlib.crc32(header)).buffer),
      zlib.gzipSync("abc").subarray(10)
    ])
    const members = Codec.decodeSync(Gzip)(file)
    expect(members[0].header).toMatchObject({
      _tag: "Checked",
      extra: Option.some(hex("0102")),
      name: Option.some("n"),
      comment: Option.some("c")
    })
    expect(zlib.gunzipSync(Codec.encodeSync(Gzip)(members)).toString()).toBe("abc")
    expect(decodeError(Gzip, flipped(file, 4))).toMatchObject({ tag: "ChecksumMismatch", path: [0, "header", "crc"] })
  })
  it("fails for a wrong CRC, size, distance or end", () => {
    const file = zlib.gzipSync("hello hello")
    const early = Buffer.concat([
      file.subarray(0, 10),
      zlib.deflateRawSync("hello", { dictionary: Buffer.from("hello") }),
      file.subarray(-8)
    ])
    const errors = [flipped(file, -6), flipped(file, -2), early, file.subarray(0, 14), hex("")].map(
      (bytes) => thrownBy(() => gunzip(bytes)).message
    )
    expect(errors).toEqual(
      [/data\.crc/, /size/, /before the start/, /unexpected end/, /empty/].map((pattern) =>
        expect.stringMatching(pattern)
      )
    )
  })
})

describe("flac", () => {
  const expectMd5 = (bytes) => {
    const flac = roundTrip(Flac, bytes)
    expect(createHash("md5").update(pcm(flac)).digest("hex")).toBe(Buffer.from(bytes.subarray(26, 42)).toString("hex"))
    return flac
  }
  it("gives the samples that each file's MD5 covers, with every kind of subframe and stereo", () => {
    const frames = fixtures(".flac").flatMap((name) => expectMd5(fixture(name)).frames)
    const subframes = frames.flatMap((frame) => frame.subframes)
    expect(new Set(subframes.map(({ content }) => content._tag))).toEqual(
      new Set(["Constant", "Verbatim", "Fixed", "Lpc"])
    )
    expect(frames.map(({ header }) => header.channelsCode)).toEqual(expect.arrayContaining([0, 1, 5, 8, 9, 10]))
    expect(subframes.some(({ wastedBits }) => wastedBits > 0)).toBe(true)
  })
  it.skipIf(!shared)("decodes the examples of RFC 9639, which include an escaped partition", () => {
    const subframes = corpus("flac").flatMap(([, bytes]) => expectMd5(bytes).frames.flatMap((frame) => frame.subframes))
    expect(
      subframes.flatMap(({ content }) => content.residual?.partitions ?? []).map(({ coded }) => coded._tag)
    ).toContain("Escaped")
  })
  it("checks both CRCs", () => {
    const bytes = fixture("level-5.flac")
    expect(decodeError(Flac, flipped(bytes, -1))).toMatchObject({ tag: "ChecksumMismatch", path: ["frames", 3, "crc"] })
    expect(decodeError(Flac, flipped(bytes, Buffer.from(bytes).indexOf(hex("fff8")) + 4)).path).toEqual([
      "frames",
      0,
      "header",
      "crc"
    ])
  })
})

describe("jpeg", () => {
  const unitsOf = (name) =>
    roundTrip(Jpeg, fixture(name))
      .parts.flatMap(({ segment }) => segment.intervals ?? [])
      .flatMap(({ units }) => units)
  it.each([
    ["sampling-1x1.jpg", 9 * 5 * 3],
    ["sampling-2x1.jpg", 5 * 5 * 4],
    ["sampling-2x2.jpg", 5 * 3 * 6],
    ["three-scans.jpg", 9 * 5 + 2 * 5 * 3]
  ])("re-encodes %s and its %d blocks", (name, blocks) => expect(unitsOf(name).flat(2)).toHaveLength(blocks))
  it("finds the same coefficients after jpegtran", () => {
    const withoutDc = (name) =>
      unitsOf(name)
        .flat(2)
        .map((block) => block.slice(1))
    expect(unitsOf("optimized.jpg")).toEqual(unitsOf("sampling-2x2.jpg"))
    expect(withoutDc("restart.jpg")).toEqual(withoutDc("sampling-2x2.jpg"))
  })
  it("finds the block means that djpeg finds", () => {
    const step = Codec.decodeSync(Jpeg)(fixture("grey.jpg")).parts.find(
      ({ segment }) => segment._tag === "QuantizationTables"
    ).segment.tables[0].values[0]
    let dc = 0
    expect(
      unitsOf("grey.jpg")
        .flat(2)
        .map((block) => Math.round(((dc += block[0]) * step) / 8) + 128)
    ).toEqual([...fixture("grey-means.pgm").subarray(-45)])
  })
  it("takes zeros only as T.81 spells them", () => {
    // Each symbol is a plain byte here, and 0xe8 has eight bits after it.
    const codec = block(Codec.uint(8), Codec.uint(8))
    expectWire(codec, Array(64).fill(0).with(31, 128), "00 f0 e8 80 00")
    expect(decodeError(codec, "00 f0 00").message).toContain("spelled out before the end")
    expect(decodeError(codec, "00 40 00").message).toContain("the symbol 0x40 is not allowed at coefficient 5")
    expect(decodeError(codec, "00 e8 80 f0 f0 f0").message).toContain("0xf0 is not allowed at coefficient 63")
  })
})

describe("h264", () => {
  // ffmpeg's names that differ from the standard's, and what it prints that is not in a value.
  const renamed = {
    gaps_in_frame_num_allowed_flag: "gaps_in_frame_num_value_allowed_flag",
    seq_scaling_list_present_flag: "scaling_list_present_flag",
    pic_scaling_list_present_flag: "scaling_list_present_flag"
  }
  const flatten = (value, name) =>
    typeof value !== "object"
      ? [`${name} ${value}`]
      : Object.entries(value).flatMap(([key, member]) => flatten(member, Array.isArray(value) ? name : key))
  it.each(fixtures(".h264"))("has the fields that ffmpeg traces in %s", (name) => {
    roundTrip(ByteStream, fixture(name))
    const { sps, pps } = parameterSets(fixture(name))
    const traced = Buffer.from(fixture(name.replace(".h264", ".trace")))
      .toString()
      .trim()
      .split("\n")
      .filter((line) => !/^(#|forbidden|nal_(ref|unit)|rbsp_)/.test(line))
      .map((line) => line.replace(/^(\w+)\S*/, (_, field) => renamed[field] ?? field))
    // Values also hold the defaults of absent fields, so the trace must be a subsequence.
    const found = flatten([sps[0], pps[0]])
    let at = 0
    for (const line of traced) expect((at = found.indexOf(line, at) + 1), line).toBeGreaterThan(0)
    expect(traced.length).toBeGreaterThan(50)
  })
  it("has the chroma DC coeff_token table", () => {
    const codec = toCodec(readFileSync("examples/h264/coeff_token.vlcdef"))
    for (const [total, ones, bits] of [
      [0, 0, "01"],
      [1, 1, "1"],
      [2, 1, "000110"],
      [4, 3, "0000000"]
    ])
      expectCode(codec, total * 4 + ones, bits)
  })
})

describe("ogg", () => {
  const file = fixture("tone.ogg")
  it.effect("streams pages into the packets that ffprobe finds", () =>
    Effect.gen(function* () {
      const chunks = Array.from({ length: Math.ceil(file.length / 999) }, (_, k) =>
        file.subarray(k * 999, k * 999 + 999)
      )
      const [identification, comment, , ...audio] = yield* Stream.fromIterable(chunks).pipe(
        pages,
        packets,
        Stream.runCollect
      )
      expect(Codec.decodeSync(VorbisIdentification)(identification.data)).toMatchObject({
        channels: 2,
        sampleRate: 22050
      })
      expect([identification.serialNumber, comment.data.length > 66000]).toEqual([7, true])
      expect(audio.map(({ data }) => data.length).join("\n")).toBe(Buffer.from(fixture("tone.sizes")).toString().trim())
    })
  )
  it("re-encodes, and checks the CRC inside the header", () => {
    expect(roundTrip(Ogg, file).at(-1)).toMatchObject({ last: true, granulePosition: 22050n })
    expect(decodeError(Page, flipped(file.subarray(0, 58), 40))).toMatchObject({
      tag: "ChecksumMismatch",
      path: ["checksum"],
      bitOffset: 22 * 8
    })
  })
})

describe("ipv4", () => {
  // The checksums were worked out with a separate program.
  const bytes = hex("46000023000140004011b98dc0000201c63364029404000004000035000b4b09616263")
  const flags = { reserved: false, dontFragment: true, moreFragments: false, fragmentOffset: 0 }
  const header = {
    dscp: 0,
    ecn: 0,
    totalLength: 35,
    identification: 1,
    ...flags,
    timeToLive: 64,
    protocol: 17,
    source: "192.0.2.1",
    destination: "198.51.100.2",
    options: hex("94040000")
  }
  const datagram = { sourcePort: 1024, destinationPort: 53, data: ascii("abc") }
  it("has options and UDP", () =>
    expectWire(Packet, { header, payload: { _tag: "Udp", datagram: { _tag: "Checked", ...datagram } } }, bytes))
  it("takes a UDP checksum of zero for none", () =>
    expectWire(
      Packet,
      { header, payload: { _tag: "Udp", datagram: { _tag: "Unchecked", ...datagram } } },
      bytes.slice().fill(0, 30, 32)
    ))
  it("checks both sums", () => {
    expect(decodeError(Packet, flipped(bytes, 8))).toMatchObject({
      tag: "ChecksumMismatch",
      path: ["header", "checksum"],
      bitOffset: 80
    })
    expect(decodeError(Packet, flipped(bytes, -1))).toMatchObject({
      tag: "ChecksumMismatch",
      path: ["payload", "datagram", "checksum"],
      bitOffset: 240
    })
  })
})
