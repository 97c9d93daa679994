// Files that everyday tools make, with parts that an example does not take apart.
import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import * as zlib from "node:zlib"
import { Elf } from "../../examples/elf/index.js"
import { Photo, Tiff } from "../../examples/exif/index.js"
import { Flac } from "../../examples/flac/index.js"
import { Gzip } from "../../examples/gzip/index.js"
import { ByteStream } from "../../examples/h264/index.js"
import { Jpeg } from "../../examples/jpeg/index.js"
import { Ogg } from "../../examples/ogg/index.js"
import { Png } from "../../examples/png/index.js"
import { ascii, decodeError, encodeError, fixture, hex } from "../support/check.js"
import { patched } from "../support/tools.js"
import { expectKept, joined, throughJson } from "./roundTrip.js"

const find = (bytes, text) => Buffer.from(bytes).indexOf(hex(text))
const spliced = (bytes, at, removed, added) => joined(bytes.subarray(0, at), added, bytes.subarray(at + removed))
const id3v1 = joined(ascii("TAGTone"), new Uint8Array(121))

describe("jpeg", () => {
  const [grey, restart] = [fixture("grey.jpg"), fixture("restart.jpg")]
  const [frame, table] = [find(grey, "ffc0"), find(grey, "ffc4")]
  const withLines = spliced(patched(grey, frame + 5, [0, 0]), grey.length - 2, 0, hex("ffdc 0004 0028"))
  it.each([
    ["progressive scans", fixture("progressive.jpg"), "ProgressiveFrame", Array(10).fill("data")],
    ["arithmetic coding", fixture("variants/arithmetic.jpg"), "ArithmeticFrame", ["data"]],
    ["lossless coding", fixture("variants/lossless.jpg"), "LosslessFrame", ["data"]],
    ["its height after the scan", withLines, "NumberOfLines", ["data"]],
    ["no Huffman tables", spliced(grey, table, find(grey, "ffda") - table, hex("")), "BaselineFrame", ["data"]],
    ["fill before a restart", spliced(restart, find(restart, "ffd1"), 0, hex("ffff")), "RestartInterval", ["data"]],
    ["bytes after a scan", spliced(grey, grey.length - 2, 0, hex("0000")), "BaselineFrame", ["data"]],
    ["a restart after a scan", spliced(grey, grey.length - 2, 0, hex("ffd0")), "BaselineFrame", ["intervals"]],
    ["bytes between segments", spliced(grey, frame, 0, hex("0001ff")), "BaselineFrame", ["intervals"]],
    ["12 bits", patched(grey, frame + 1, [0xc1, 0, 11, 12]), "ExtendedFrame", ["intervals"]]
  ])("keeps a file with %s", (_, bytes, tag, scans) => {
    const segments = expectKept(Jpeg, bytes).parts.map(({ segment }) => segment)
    expect(segments.map(({ _tag }) => _tag)).toContain(tag)
    expect(segments.filter(({ _tag }) => _tag === "Scan").map((scan) => Object.keys(scan).at(-1))).toEqual(scans)
  })

  it("refuses a file that is cut short, and a marker in coded data", () => {
    expect(decodeError(Jpeg, grey.subarray(0, -40)).tag).toBe("UnexpectedEnd")
    const value = Codec.decodeSync(Jpeg)(fixture("progressive.jpg"))
    value.parts.at(-2).segment.data = hex("00 ffd9")
    expect(encodeError(Jpeg, value).path.at(-1)).toBe("data")
  })

  it("refuses an edit that moves the further images of a file", () => {
    const value = expectKept(Jpeg, joined(spliced(grey, 2, 0, hex("ffe2 0008 4d504600 4d4d")), grey))
    const comment = { fill: hex(""), segment: { _tag: "Comment", text: "a" } }
    const withComment = (at) => ({ ...value, parts: value.parts.toSpliced(at, 0, comment) })
    expect(Codec.encodeSync(Jpeg)(withComment(0))).toHaveLength(2 * grey.length + 10 + 5)
    expect(encodeError(Jpeg, withComment(1)).path).toEqual(["parts", 0, "segment", "bytesAfter"])
  })

  it("names a coefficient's block where it does not fit", () => {
    const value = Codec.decodeSync(Jpeg)(grey)
    value.parts.at(-2).segment.intervals[0].units[3][0][0][5] = 40000
    expect(encodeError(Jpeg, value).message).toMatch(/units\[3\].*up to 15 bits/)
  })
})

describe("exif", () => {
  const photo = fixture("offsets/exif-II.jpg")
  const xmp = joined(hex("ffe1 0023"), ascii("http://ns.adobe.com/xap/1.0/\0<x/>"))
  const around = (tiff) =>
    joined(hex("ffd8 ffe1 00"), Uint8Array.of(hex(tiff).length + 8), ascii("Exif\0\0"), hex(tiff), hex("ffd9"))
  const text = { _tag: "Field", tag: 1, field: { _tag: "Ascii", value: "a long text" } }

  it("is found after XMP and fill bytes", () =>
    expect(expectKept(Photo, spliced(photo, 2, 0, joined(hex("ff"), xmp))).exif).toEqual(expectKept(Photo, photo).exif))

  it("says that a file has none", () => expect(decodeError(Photo, fixture("grey.jpg")).message).toContain("no Exif"))

  it("keeps entries of an unknown type or with a bad offset, and a chain that leads nowhere", () => {
    const entries = ["0001 00ff 00000001 01020304", "0002 0002 00000009 00001000", "0201 0004 00000001 00001000"]
    expect(expectKept(Photo, around(`4d4d 002a 00000008 0003 ${entries.join("")} 00002000`)).exif.first).toEqual({
      entries: entries.map((entry) => ({ _tag: "Raw", bytes: hex(entry) })),
      next: Option.none()
    })
  })

  it("has floats in their entry and behind it", () => {
    const entries = "0001 000b 00000001 3fc00000  0002 000b 00000002 00000032  0003 000c 00000001 0000003a"
    const bytes = hex(`4d4d 002a 00000008 0003 ${entries} 00000000 3f800000 40000000 3ff8000000000000`)
    expect(expectKept(Tiff, bytes).tiff.first.entries.map(({ field }) => field.value)).toEqual([[1.5], [1, 2], [1.5]])
  })

  it("leaves a maker note in its place and its byte order", () => {
    const value = expectKept(Photo, around("4d4d 002a 00000008 0001 927c 0007 00000006 0000001a 00000000 a1a2a3a4a5a6"))
    value.exif.first.entries.unshift(text)
    const bytes = Codec.encodeSync(Photo)(value)
    expect(find(bytes, "a1a2a3a4a5a6") - find(bytes, "4d4d")).toBe(0x1a)
    expect(Codec.decodeSync(Photo)(bytes).exif).toEqual(value.exif)
    value.exif._tag = "LittleEndian"
    expect(encodeError(Photo, value).message).toContain("a maker note cannot change its byte order")
  })

  it("keeps the strips of a TIFF file where its entries say", () => {
    const file = fixture("variants/strips.tif")
    const value = throughJson(Codec.decodeSync(Tiff)(file))
    value.tiff.first.entries.unshift(text)
    const bytes = Codec.encodeSync(Tiff)(value)
    expect(bytes.subarray(8, 8 + 16 * 8)).toEqual(file.subarray(8, 8 + 16 * 8))
    expect(Codec.decodeSync(Tiff)(bytes)).toEqual(value)
    value.tiff.first.image = [hex("00")]
    expect(encodeError(Tiff, value).path).toEqual(["tiff", "first", "image", 0])
  })
})

describe("png", () => {
  const png = fixture("gradient.png")
  const chunk = (type, data) => {
    const [body, word] = [joined(ascii(type), data), (n) => hex(n.toString(16).padStart(8, "0"))]
    return joined(word(data.length), body, word(zlib.crc32(body)))
  }
  it.each([
    ["tEXt", 33, ascii("no keyword")],
    ["pHYs", 33, hex("00000001 00000001 07")],
    ["tIME", 33, hex("07e7 0b 0e 16 0d 14 00")],
    ["CgBI", 8, hex("50002006")]
  ])("keeps a %s that it cannot read", (tag, at, data) =>
    expect(expectKept(Png, spliced(png, at, 0, chunk(tag, data))).chunks).toContainEqual({ _tag: "Unknown", tag, data })
  )
})

describe("gzip", () => {
  const numbers = fixture("numbers.txt.gz")
  it.each([
    ["one member", numbers],
    ["bgzip's blocks", fixture("variants/blocks.gz")],
    ["a flushed stream", joined(zlib.gzipSync("abc".repeat(99), { flush: zlib.constants.Z_FULL_FLUSH }))]
  ])("keeps %s byte for byte", (_, bytes) =>
    expect(joined(...expectKept(Gzip, bytes).map(({ data }) => data))).toEqual(joined(zlib.gunzipSync(bytes)))
  )

  it.each(["1f", "1f00", "0a", "67617262616765"])("keeps %s after the last member", (text) =>
    expect(expectKept(Gzip, joined(zlib.gzipSync("a"), hex(`00 ${text}`)))[0].trailer).toEqual(hex(text))
  )

  it("compresses edited data anew, unless the header has an index of it", () => {
    const edited = (bytes) => [{ ...Codec.decodeSync(Gzip)(bytes)[0], data: ascii("new") }]
    expect(`${zlib.gunzipSync(Codec.encodeSync(Gzip)(edited(numbers)))}`).toBe("new")
    expect(encodeError(Gzip, edited(fixture("variants/blocks.gz"))).message).toContain("an index")
  })
})

describe("flac", () => {
  const flac = fixture("mono-8-bit.flac")

  it("keeps comments that are not UTF-8", () => {
    const { metadata } = expectKept(Flac, patched(flac, Buffer.from(flac).indexOf("Tone"), [0xe9]))
    expect(metadata.map(({ content }) => content.tag)).toContain(4)
  })

  it("keeps what is appended", () => {
    const trailer = joined(ascii("APETAGEX"), id3v1)
    expect(expectKept(Flac, joined(flac, trailer)).trailer).toEqual(trailer)
  })

  it("reads a file that was cut from a longer one", () =>
    expect(expectKept(Flac, fixture("variants/cut.flac")).missingSamples).toBe(880 - 2 * 256))

  it("takes no damaged frame for a trailer, and drops no frame unnoticed", () => {
    const bytes = fixture("level-5.flac")
    expect(decodeError(Flac, patched(bytes, find(bytes, "fff8"), [0])).message).toContain("the number of samples")
    const value = Codec.decodeSync(Flac)(bytes)
    expect(encodeError(Flac, { ...value, frames: value.frames.slice(1) }).message).toContain("the number of samples")
  })
})

describe("ogg", () => {
  const page = fixture("tone.ogg").subarray(0, 58)

  it("keeps ID3 tags around the pages", () =>
    expect(expectKept(Ogg, joined(ascii("ID3"), hex("04 00 00 00000001 00"), page, id3v1))).toMatchObject([
      { version: 4 },
      { first: true },
      { trailer: id3v1 }
    ]))

  it("takes no damaged page for a trailer", () => {
    expect(decodeError(Ogg, joined(page, patched(page, 40, [9]))).tag).toBe("ChecksumMismatch")
    expect(decodeError(Ogg, joined(page, patched(page, 0, [9]), page)).path[0]).toBe(1)
  })
})

describe("elf", () => {
  const bytes = fixture("offsets/elf32-big.o")

  it("has extended section numbers", () => {
    const first = Buffer.from(bytes).readUInt32BE(32)
    const extended = patched(patched(bytes, 48, hex("0000 ffff")), first + 20, hex("00000005 00000004"))
    expect(expectKept(Elf, extended).value.body.sectionNames).toEqual(["", ".data", ".symtab", ".strtab", ".shstrtab"])
  })

  it("has a name that is not UTF-8", () => {
    const named = patched(bytes, Buffer.from(bytes).lastIndexOf(".data"), [0xe9])
    expect(expectKept(Elf, named).value.body.sectionNames[1]).toBe("édata")
  })
})

describe("h264", () => {
  const stream = fixture("baseline.h264")
  const second = find(stream, "00000001 68")

  it.each([
    ["ends early", spliced(stream, second - 4, 4, hex(""))],
    ["goes on", spliced(stream, second, 0, hex("1234"))]
  ])("keeps a parameter set that %s", (_, bytes) =>
    expect(expectKept(ByteStream, bytes).units[0].nal_unit.rbsp).toMatchObject({ _tag: "Unknown", tag: 7 })
  )

  it.each(["00", "000000", "000003", "000001 0b"])("keeps %s at the end", (text) =>
    expect(expectKept(ByteStream, joined(stream, hex(text))).units[0].nal_unit.rbsp._tag).toBe("Sps")
  )
})
