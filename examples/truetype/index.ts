// TrueType and OpenType fonts and their collections, from the OpenType specification: the directory with its checksums,
// head, name, cmap, loca and glyf. Other tables stay as bytes.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { searchHints } from "./cmap.js"
import {
  at,
  between,
  type File,
  loose,
  Place,
  summed,
  sumOfWords,
  type Table,
  table,
  tagOf,
  upTo
} from "./directory.js"
import { head } from "./head.js"
import { loca } from "./loca.js"

export { type Table, tagOf }

const { array, compute, derived, extend, pointer, sized, struct, uint } = Codec

const [u16, u32] = [uint(16), uint(32)]

const Version = Codec.enumeration(u32, { trueType: 0x10000, apple: 0x74727565, cff: 0x4f54544f })

const Start = struct({ start: Codec.position, version: Version, count: derived(u16) })
const alone = (start: Codec.Ref<number>): File => ({ from: start, share: false })
const recordBytes = (count: Codec.Ref<number>) => compute([count], (n) => n * 16)

// Tools differ on whether the sum of head covers the adjustment, so it is not checked, and is worked out from the value.
const HeadPlace = struct({ sum: u32, offset: derived(u32), length: derived(u32) })
const UnadjustedHead = head(Codec.padding(32))
const placeOf = (value: typeof UnadjustedHead.Type) => ({
  sum: Result.match(Codec.encodeResult(UnadjustedHead)(value), { onSuccess: sumOfWords, onFailure: () => 0 })
})

/** A font whose outlines, if it has any, stay as bytes. */
const tablesOnly = (adjustment: Codec.Codec<void>, collection?: File) =>
  Start.pipe(
    extend((refs) => {
      const file = collection ?? alone(refs.start)
      const all = struct({ first: upTo(file, "head"), head: HeadPlace, last: array(table(file)) })
      return { hints: searchHints(refs.count, 16), directory: sized(recordBytes(refs.count), all) }
    }),
    extend((refs) => {
      const { offset, length } = refs.directory.fields.head.fields
      return { head: at(collection ?? alone(refs.start), offset, sized(length, head(adjustment), loose)) }
    }),
    Codec.transform({
      decode: ({ version, directory: { first, last }, head }) => ({
        version,
        head,
        tables: [...first, ...last]
      }),
      encode: ({ version, head, tables }) => ({
        version,
        directory: { first: between(tables, "", "head"), head: placeOf(head), last: between(tables, "head") },
        head
      })
    })
  )

const glyphCountOf = (tables: ReadonlyArray<Table>): number | undefined => {
  const maxp = tables.find((one) => tagOf(one) === "maxp")
  return maxp?._tag === "Unknown" ? maxp.data[4] * 256 + maxp.data[5] : undefined
}

const records = (file: File) =>
  struct({
    first: upTo(file, "glyf"),
    glyf: Place,
    second: upTo(file, "head"),
    head: HeadPlace,
    third: upTo(file, "loca"),
    loca: Place,
    last: array(table(file))
  })

const withGlyphs = (adjustment: Codec.Codec<void>) =>
  Start.pipe(
    extend(({ start, count }) => ({
      hints: searchHints(count, 16),
      directory: sized(recordBytes(count), records(alone(start)))
    })),
    extend(({ start, directory }) => {
      const { offset, length } = directory.fields.head.fields
      return { head: at(alone(start), offset, sized(length, head(adjustment), loose)) }
    }),
    extend((refs) => {
      const file = alone(refs.start)
      const [data, index] = [refs.directory.fields.glyf.fields, refs.directory.fields.loca.fields]
      const { length } = index
      // The glyphs go to the region that their offsets count from, so loca is reached from inside glyf.
      const glyphs = extend(struct({ glyf: Codec.position }), ({ glyf }) => {
        const offsets = Codec.dynamic(refs.head.fields.locaFormat, (format) => loca(format, length, glyf))
        return { loca: at(file, index.offset, summed(index.sum, offsets)) }
      })
      return { glyf: at(file, data.offset, summed(data.sum, sized(data.length, glyphs, loose))) }
    }),
    Codec.transformOrFail({
      decode: ({ version, directory: { first, second, third, last }, head, glyf }) =>
        Result.succeed({
          version,
          head,
          glyphs: glyf.loca.outlines,
          tables: [...first, ...second, ...third, ...last]
        }),
      encode: ({ version, head, glyphs, tables }) => {
        const count = glyphCountOf(tables) ?? glyphs.length
        if (count !== glyphs.length) return Result.fail(`there are ${glyphs.length} glyphs, but maxp says ${count}`)
        return Result.succeed({
          version,
          directory: {
            first: between(tables, "", "glyf"),
            glyf: {},
            second: between(tables, "glyf", "head"),
            head: placeOf(head),
            third: between(tables, "head", "loca"),
            loca: {},
            last: between(tables, "loca")
          },
          head,
          glyf: { loca: { outlines: glyphs } }
        })
      }
    })
  )

/** The adjustment in head brings the sum of the file to a constant. */
const single = <A>(font: (adjustment: Codec.Codec<void>) => Codec.Codec<A>): Codec.Codec<A> =>
  Codec.checksummed((adjustment) => sized("rest", font(adjustment), loose), {
    sum: u32,
    algorithm: (bytes) => (0xb1b0afba - sumOfWords(bytes)) >>> 0
  })

const Signature = Codec.union(Codec.string(4), {
  Unsigned: ["\0\0\0\0", Codec.padding(64)],
  Signed: [
    "DSIG",
    extend(struct({ length: derived(u32) }), ({ length }) => ({
      data: pointer(u32, Codec.bytes(length), { align: 4, order: 2 })
    }))
  ]
})

const Collection = struct({
  start: Codec.position,
  signature: Codec.magic("ttcf"),
  majorVersion: u16,
  minorVersion: u16
}).pipe(
  extend(({ start, majorVersion }) => ({
    // Here the adjustment has no meaning.
    fonts: array(pointer(u32, tablesOnly(Codec.padding(32), { from: start, share: true }), { align: 4 }), u32),
    digitalSignature: Codec.when(
      compute([majorVersion], (major) => major > 1),
      Signature
    )
  }))
)

const Listing = struct({ version: Version, count: derived(u16), hints: Codec.padding(48) }).pipe(
  extend(({ count }) => ({
    records: array(struct({ tag: Codec.string(4), place: Codec.padding(64), length: u32 }), count)
  }))
)

/** A font of bitmaps may have a glyf that is empty. */
const Kind = Codec.peek(Codec.oneOf([Codec.magic("ttcf"), Listing]), (listing): string =>
  !listing ? "collection" : listing.records.some(({ tag, length }) => tag === "glyf" && length > 0) ? "glyf" : "other"
)

export const Font = Codec.union(Kind, {
  TrueType: ["glyf", single(withGlyphs)],
  OpenType: ["other", single(tablesOnly)],
  Collection: ["collection", sized("rest", Collection, loose)]
})
export type Font = typeof Font.Type
