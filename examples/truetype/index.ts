// TrueType fonts, from the OpenType specification: the directory with its checksums, head, name, cmap, loca and glyf.
// Other tables stay as bytes.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { Cmap, searchHints } from "./cmap.js"
import { Glyph } from "./glyph.js"
import { Name } from "./name.js"

const { array, checksummed, compute, constant, derived, extend, magic, pointer, sized, struct, uint } = Codec

const [u16, i16, u32] = [uint(16), Codec.int(16), uint(32)]
const loose = { trailing: "ignore" } as const

const sumOfWords = (bytes: Uint8Array): number =>
  bytes.reduce((sum, byte, k) => (sum + (byte << (24 - 8 * (k % 4)))) >>> 0, 0)

/** The sum of head leaves out the adjustment, which is its third word. */
const sumOfHead = (bytes: Uint8Array): number => (sumOfWords(bytes) - sumOfWords(bytes.subarray(8, 12))) >>> 0

const head = (adjustment: Codec.Codec<void>) =>
  struct({
    version: constant(u32, 0x10000),
    revision: u32,
    adjustment,
    signature: constant(u32, 0x5f0f3cf5),
    flags: u16,
    unitsPerEm: u16,
    created: Codec.bigInt(64),
    modified: Codec.bigInt(64),
    box: struct({ xMin: i16, yMin: i16, xMax: i16, yMax: i16 }),
    style: u16,
    smallestSize: u16,
    direction: i16,
    locaFormat: Codec.enumeration(i16, { short: 0, long: 1 }),
    glyphFormat: constant(i16, 0)
  })

const place = { sum: derived(u32), offset: derived(u32), length: derived(u32) }
const Place = struct(place)
type Place = Record<"sum" | "offset" | "length", Codec.Ref<number>>

/** A table starts on a multiple of four bytes in the font, and is padded to one. */
const at = <A>(
  font: Codec.Ref<number>,
  { sum, offset, length }: Place,
  content: Codec.Codec<A>,
  algorithm = sumOfWords
): Codec.Codec<A> => {
  const padded = compute([length], (n) => Math.ceil(n / 4) * 4)
  return pointer(offset, sized(padded, checksummed(content, { sum, algorithm }), loose), { from: font, align: 4 })
}

const locations = {
  short: Codec.transform(u16, { decode: (n) => n * 2, encode: (n: number) => n / 2 }),
  long: u32
}

/** loca points to each glyph and then to the end. A glyph with no outline starts where the next one does. */
const loca = (format: keyof typeof locations, length: Codec.Ref<number>, glyf: Codec.Ref<number>) => {
  const location = locations[format]
  const options = { from: glyf, align: format === "short" ? 2 : 4 }
  const width = Codec.sizeBounds(location).min / 8
  const hasOutline = Codec.peek(Codec.sequence([location, location]), ([start, end]) => start !== end)
  const item = extend(struct({ hasOutline }), (refs) => ({
    outline: pointer(location, Codec.optional(Glyph, refs.hasOutline), options)
  }))
  const Outline = Codec.transform(item, {
    decode: ({ outline }) => outline,
    encode: (outline: Option.Option<Glyph>) => ({ hasOutline: Option.isSome(outline), outline })
  })
  return struct({
    outlines: array(
      Outline,
      compute([length], (bytes) => bytes / width - 1)
    ),
    end: pointer(location, Codec.padding(0), options)
  })
}

const table = (font: Codec.Ref<number>) =>
  struct({ tag: derived(Codec.string(4)), ...place }).pipe(
    extend(({ tag, ...refs }) => {
      const content = Codec.union(
        tag,
        { cmap: ["cmap", Cmap], name: ["name", Name] },
        { fallback: struct({ data: Codec.bytes() }) }
      )
      return { content: at(font, refs, sized(refs.length, content, loose)) }
    }),
    Codec.transform({ decode: ({ content }) => content, encode: (content) => ({ content }) })
  )

export type Table = ReturnType<typeof table>["Type"]
export const tagOf = (one: Table): string => (one._tag === "Unknown" ? one.tag : one._tag)

/** The directory is sorted by tag. Three of its records are named, because their tables depend on each other. */
const directory = (font: Codec.Ref<number>) => {
  const upTo = (tag: string) => Codec.terminated(table(font), magic(tag))
  return struct({
    first: upTo("glyf"),
    glyf: Place,
    second: upTo("head"),
    head: Place,
    third: upTo("loca"),
    loca: Place,
    last: array(table(font))
  })
}

const Sfnt = checksummed(
  (adjustment) => {
    const font = struct({ start: Codec.position, version: constant(u32, 0x10000), count: derived(u16) }).pipe(
      extend(({ start, count }) => ({
        hints: searchHints(count, 16),
        directory: sized(
          compute([count], (n) => n * 16),
          directory(start)
        )
      })),
      extend(
        ({
          start,
          directory: {
            fields: {
              head: { fields }
            }
          }
        }) => ({
          head: at(start, fields, sized(fields.length, head(adjustment)), sumOfHead)
        })
      ),
      extend(
        ({
          start,
          head: {
            fields: { locaFormat }
          },
          directory: { fields }
        }) => {
          const [data, index] = [fields.glyf.fields, fields.loca.fields]
          const { length } = index
          // The glyphs go to the region that their offsets count from, so loca is reached from inside glyf.
          const glyphs = extend(struct({ glyf: Codec.position }), ({ glyf }) => ({
            loca: at(
              start,
              index,
              Codec.dynamic(locaFormat, (format) => loca(format, length, glyf))
            )
          }))
          return { glyf: at(start, data, sized(data.length, glyphs, loose)) }
        }
      )
    )
    return sized("rest", font, loose)
  },
  { sum: u32, algorithm: (bytes) => (0xb1b0afba - sumOfWords(bytes)) >>> 0 }
)

export const Font = Codec.transform(Sfnt, {
  decode: ({ directory: { first, second, third, last }, head, glyf }) => ({
    head,
    glyphs: glyf.loca.outlines,
    tables: [...first, ...second, ...third, ...last]
  }),
  encode: ({ head, glyphs, tables }) => {
    const between = (low: string, high: string) =>
      tables.filter((one) => tagOf(one) >= low && tagOf(one) < high).sort((a, b) => (tagOf(a) < tagOf(b) ? -1 : 1))
    const [first, second, third, last] = [
      between("", "glyf"),
      between("glyf", "head"),
      between("head", "loca"),
      between("loca", "\uffff")
    ]
    return {
      directory: { first, glyf: {}, second, head: {}, third, loca: {}, last },
      head,
      glyf: { loca: { outlines: glyphs } }
    }
  }
})
export type Font = typeof Font.Type
