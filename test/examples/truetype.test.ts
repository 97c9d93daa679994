import { describe, expect, it } from "@effect/vitest"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { spawnSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"
import { glyphFor } from "../../examples/truetype/cmap.js"
import { Font } from "../../examples/truetype/index.js"
import { decodeError, encodeError, engines, fixture, hex } from "../support/check.js"
import { askTool, patched } from "../support/tools.js"
import { throughJson } from "./roundTrip.js"

const boxes = fixture("offsets/boxes.ttf")
const DEJAVU = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"
const python = ["python3", "/usr/bin/python3"].find((one) => spawnSync(one, ["-c", "import fontTools"]).status === 0)

// checkChecksums=2 makes a table with a wrong sum an error.
const report = `
import array, hashlib, json, sys
from fontTools.ttLib import TTFont
font = TTFont(sys.argv[1], checkChecksums=2)
raw = {tag: font.reader[tag] for tag in font.reader.keys()}
words = array.array("I", open(sys.argv[1], "rb").read())
if sys.byteorder == "little": words.byteswap()
def outline(glyph):
    glyph.expand(font["glyf"])
    if glyph.isComposite(): return [font.getGlyphID(part.glyphName) for part in glyph.components]
    return [list(point) for point in glyph.coordinates] if glyph.numberOfContours else None
print(json.dumps({
    "sum": sum(words) % 2**32,
    "cmapLength": len(raw["cmap"]),
    "others": {tag: hashlib.md5(data).hexdigest() for tag, data in raw.items() if tag not in ("cmap", "name", "head")},
    "names": [[name.nameID, name.string.decode("latin1" if name.platformID == 1 else "utf-16be")] for name in font["name"].names],
    "cmaps": [[[code, font.getGlyphID(name)] for code, name in sorted(table.cmap.items())] for table in font["cmap"].tables],
    "glyphs": [outline(font["glyf"].glyphs[name]) for name in font.getGlyphOrder()]
}))`
const fontTools = (bytes) => JSON.parse(askTool(python, ["-c", report, "FILE"], bytes))

const table = ({ tables }, tag) => tables.find(({ _tag }) => _tag === tag)
const outlineOf = (option) => {
  const glyph = Option.getOrNull(option)
  if (glyph?._tag !== "Simple") return glyph && glyph.components.map((component) => component.glyph)
  let [x, y] = [0, 0]
  return glyph.dx.map((dx, k) => [(x += dx), (y += glyph.dy[k])])
}

it.each(engines)("has what the font was made with (%o)", (options) => {
  const font = Codec.decodeSync(Font, options)(boxes)
  expect(font.head).toMatchObject({ unitsPerEm: 1000, locaFormat: "short" })
  const box = [
    [100, 0],
    [100, 700],
    [300, 700],
    [300, 0]
  ]
  expect(font.glyphs.map(outlineOf)).toEqual([null, box, null, [1, 1]])
  const { subtable } = table(font, "cmap").encodings[0]
  expect([32, 64, 65, 66, 67, 68].map((code) => glyphFor(subtable, code))).toEqual([2, 0, 3, 1, 2, 0])
  expect(table(font, "name").records.map(({ text }) => text)).toContain("Boxes")
  // Equal names and equal subtables are stored once, as fontTools had them.
  expect(Codec.encodeSync(Font, options)(font).length).toBe(boxes.length)
})

const removesAName = (bytes, options) => {
  const font = Codec.decodeSync(Font, options)(bytes)
  const before = fontTools(bytes)
  expect(JSON.stringify(font.glyphs.map(outlineOf)) === JSON.stringify(before.glyphs)).toBe(true)
  const { encodings } = table(font, "cmap")
  const k = encodings.findIndex(({ subtable }) => subtable._tag === "Segments")
  expect(before.cmaps[k].map(([code]) => [code, glyphFor(encodings[k].subtable, code)])).toEqual(before.cmaps[k])
  table(font, "name").records.shift()
  const after = fontTools(Codec.encodeSync(Font, options)(font))
  expect(after).toMatchObject({ sum: 0xb1b0afba, names: before.names.slice(1), others: before.others })
  expect(JSON.stringify(after.cmaps) === JSON.stringify(before.cmaps)).toBe(true)
  expect(after.cmapLength).toBeLessThanOrEqual(before.cmapLength)
}

describe.skipIf(!python)("beside fontTools", () => {
  it.each(engines)("removes a name from a small font (%o)", (options) => removesAName(boxes, options))

  it.skipIf(!existsSync(DEJAVU))(
    "removes a name from DejaVu Sans",
    () => removesAName(readFileSync(DEJAVU), {}),
    120_000
  )

  it("moves the glyphs after one that grows, and changes the format of loca", () => {
    const font = Codec.decodeSync(Font)(boxes)
    font.glyphs[0] = font.glyphs[1]
    font.head.locaFormat = "long"
    const { glyphs } = fontTools(boxes)
    expect(fontTools(Codec.encodeSync(Font)(font))).toMatchObject({
      sum: 0xb1b0afba,
      glyphs: glyphs.with(0, glyphs[1])
    })
  })
})

it("finds a changed byte by its table's sum, or by the font's", () => {
  const name = Buffer.from(boxes).indexOf("Boxes")
  const inTable = decodeError(Font, patched(boxes, name, [0x46]))
  expect(inTable).toMatchObject({ tag: "ChecksumMismatch", path: ["directory", "last", 1, "content"] })
  expect(decodeError(Font, patched(boxes, 7, [0x81]))).toMatchObject({ tag: "ChecksumMismatch" })
})

it("refuses a number of glyphs that maxp does not have", () => {
  const font = Codec.decodeSync(Font)(boxes)
  expect(encodeError(Font, { ...font, glyphs: font.glyphs.slice(1) }).message).toContain("3 glyphs, but maxp says 4")
})

it("keeps a naming table of another version as bytes", () => {
  const font = Codec.decodeSync(Font)(boxes)
  const name = { _tag: "Unknown", tag: "name", data: hex("0001 0000 0008 0000") }
  const tables = font.tables.map((one) => (one._tag === "name" ? name : one))
  expect(Codec.decodeSync(Font)(Codec.encodeSync(Font)({ ...font, tables })).tables).toEqual(tables)
})

describe.each([
  ["wedges.otf", "OpenType", ["Wedges"]],
  ["pair.ttc", "Collection", ["Boxes", "Crates"]]
])("%s", (name, tag, families) => {
  const bytes = fixture(`variants/${name}`)
  const family = (font) => table(font, "name").records.find(({ id, platform }) => id === 1 && platform === 3)

  it.each(engines)("has its names, and stores no table twice (%o)", (options) => {
    const value = Codec.decodeSync(Font, options)(bytes)
    expect([value._tag, (value.fonts ?? [value]).map((font) => family(font).text)]).toEqual([tag, families])
    const again = Codec.encodeSync(Font, options)(throughJson(value))
    expect(Codec.decodeSync(Font, options)(again)).toEqual(value)
    // Only the head and the cmap of a second font are its own again.
    expect(again.length).toBeLessThanOrEqual(bytes.length + (value.fonts ? 120 : 0))
  })

  it.skipIf(!python)("takes a longer name, and fontTools finds the other tables as they were", () => {
    const script = `
import json, sys
from fontTools.ttLib import TTFont
font = TTFont(sys.argv[1], checkChecksums=2, fontNumber=${families.length - 1})
raw = {tag: font.reader[tag].hex() for tag in font.reader.keys()}
print(json.dumps({**raw, "head": raw["head"][24:], "name": str(font["name"].getName(1, 3, 1))}))`
    const read = (file) => JSON.parse(askTool(python, ["-c", script, "FILE"], file))
    const value = Codec.decodeSync(Font)(bytes)
    family(value.fonts?.at(-1) ?? value).text = "A longer name"
    expect(read(Codec.encodeSync(Font)(value))).toEqual({ ...read(bytes), name: "A longer name" })
  })
})

it("reads a font whose last table is not padded", () => {
  const bytes = fixture("variants/wedges.otf")
  const view = Buffer.from(bytes)
  const ends = Array.from(
    { length: bytes[5] },
    (_, k) => view.readUInt32BE(20 + 16 * k) + view.readUInt32BE(24 + 16 * k)
  )
  expect(Math.max(...ends)).toBeLessThan(bytes.length)
  expect(Codec.decodeSync(Font)(bytes.subarray(0, Math.max(...ends)))).toEqual(Codec.decodeSync(Font)(bytes))
})

it("puts a collection's signature at its end", () => {
  const digitalSignature = { _tag: "Signed", data: hex("00000001 0000 0000") }
  const value = { ...Codec.decodeSync(Font)(fixture("variants/pair.ttc")), majorVersion: 2, digitalSignature }
  const bytes = Buffer.from(Codec.encodeSync(Font)(value))
  expect([bytes.toString("latin1", 20, 24), bytes.readUInt32BE(24), bytes.readUInt32BE(28)]).toEqual([
    "DSIG",
    8,
    bytes.length - 8
  ])
  expect(Codec.decodeSync(Font)(new Uint8Array(bytes))).toEqual(value)
})
