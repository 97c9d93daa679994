// TrueType fonts, from the OpenType specification: the directory with its checksums, head, name, cmap, loca and glyf.
// Other tables stay as bytes.
import * as Codec from "effect-bitcodec"
import { Cmap, searchHints } from "./cmap.js"
import { head } from "./head.js"
import { loca } from "./loca.js"
import { Name } from "./name.js"

const { array, checksummed, compute, constant, derived, extend, magic, pointer, sized, struct, uint } = Codec

const [u16, u32] = [uint(16), uint(32)]
const loose = { trailing: "ignore" } as const

const sumOfWords = (bytes: Uint8Array): number =>
  bytes.reduce((sum, byte, k) => (sum + (byte << (24 - 8 * (k % 4)))) >>> 0, 0)

/** The sum of head leaves out the adjustment, which is its third word. */
const sumOfHead = (bytes: Uint8Array): number => (sumOfWords(bytes) - sumOfWords(bytes.subarray(8, 12))) >>> 0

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
      extend((refs) => {
        const record = refs.directory.fields.head.fields
        return { head: at(refs.start, record, sized(record.length, head(adjustment)), sumOfHead) }
      }),
      extend((refs) => {
        const [data, index] = [refs.directory.fields.glyf.fields, refs.directory.fields.loca.fields]
        const { length } = index
        // The glyphs go to the region that their offsets count from, so loca is reached from inside glyf.
        const glyphs = extend(struct({ glyf: Codec.position }), ({ glyf }) => {
          const offsets = Codec.dynamic(refs.head.fields.locaFormat, (format) => loca(format, length, glyf))
          return { loca: at(refs.start, index, offsets) }
        })
        return { glyf: at(refs.start, data, sized(data.length, glyphs, loose)) }
      })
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
