import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { Photo, Tiff } from "../../examples/exif/index.js"
import { decodeError, engines, expectWire, fixture } from "../support/check.js"
import { onPath } from "../support/project.js"
import { askTool } from "../support/tools.js"

const [ARTIST, MAKE, EXIF, EXPOSURE, BIAS, ISO] = [0x013b, 0x010f, 0x8769, 0x829a, 0x9204, 0x8827]
const at = ({ entries }, wanted) => entries.find(({ tag }) => tag === wanted)
const text = (tag, value) => ({ _tag: "Field", tag, field: { _tag: "Ascii", value } })

describe.each([
  ["II", "LittleEndian", "BigEndian"],
  ["MM", "BigEndian", "LittleEndian"]
])("%s", (order, tag, other) => {
  const bytes = fixture(`offsets/exif-${order}.jpg`)

  it.each(engines)("has what exiftool wrote (%o)", (options) => {
    const { _tag, first } = Codec.decodeSync(Photo, options)(bytes).exif
    expect(_tag).toBe(tag)
    expect([at(first, ARTIST), at(first, MAKE)]).toEqual([text(ARTIST, "Ada"), text(MAKE, "Pinhole")])
    expect([EXPOSURE, BIAS, ISO].map((one) => at(at(first, EXIF).directory, one).field)).toEqual([
      { _tag: "Rational", value: [[1, 250]] },
      { _tag: "SignedRational", value: [[-1, 2]] },
      { _tag: "Short", value: [100] }
    ])
    expect(first.next.value.next).toEqual(Option.none())
  })

  it.skipIf(!onPath("exiftool"))(
    "changes a tag to a longer one, and the byte order, and exiftool finds no fault",
    () => {
      const tags = (file) => {
        const args = ["-j", "-b", "-G1", "-a", "-validate", "-warning", "-exif:all", "--ThumbnailOffset", "FILE"]
        return { ...JSON.parse(askTool("exiftool", args, file))[0], SourceFile: undefined }
      }
      const photo = Codec.decodeSync(Photo)(bytes)
      // With its zero, the name has an odd length.
      at(photo.exif.first, ARTIST).field.value = "Ada Lovelace"
      photo.exif._tag = other
      const [compiled, interpreted] = engines.map((options) => Codec.encodeSync(Photo, options)(photo))
      expect(compiled).toEqual(interpreted)
      const before = tags(bytes)
      expect(before["IFD1:ThumbnailImage"]).toMatch(/^base64:/)
      expect(tags(compiled)).toEqual({ ...before, "IFD0:Artist": "Ada Lovelace", "ExifTool:Validate": "OK" })
    }
  )
})

it("keeps four bytes in the entry, puts more at an even offset, and ends the chain with zero", () => {
  const last = { entries: [], next: Option.none() }
  const first = { entries: [text(1, "abc"), text(2, "abcd")], next: Option.some(last) }
  const bytes = `4d4d 002a 00000008  0002  0001 0002 00000004 61626300  0002 0002 00000005 00000026  0000002c
    6162636400 00  0000 00000000`
  expectWire(Tiff, { tiff: { _tag: "BigEndian", first } }, bytes)
})

it("refuses a chain that loops", () =>
  expect(decodeError(Tiff, "4d4d 002a 00000008 0000 00000008", { limits: { maxDepth: 16 } }).reason.limit).toBe(
    "maxDepth"
  ))
