// The table directory, and the tables that depend on no other.
import * as Codec from "effect-bitcodec"
import { Cmap } from "./cmap.js"
import { Name } from "./name.js"

const { checksummed, derived, extend, magic, pointer, sized, struct, union } = Codec

const u32 = Codec.uint(32)
export const loose = { trailing: "ignore" } as const

export const sumOfWords = (bytes: Uint8Array): number =>
  bytes.reduce((sum, byte, k) => (sum + (byte << (24 - 8 * (k % 4)))) >>> 0, 0)

/** Offsets count `from` the start of the file. The fonts of a collection `share` equal tables. */
export interface File {
  readonly from: Codec.Ref<number>
  readonly share: boolean
}

const place = { sum: derived(u32), offset: derived(u32), length: derived(u32) }
export const Place = struct(place)

// Some fonts leave it out at their end.
const Padding = Codec.oneOf([Codec.align(32), Codec.padding(0)])

/** A table starts on a multiple of four bytes, and is padded to one. */
export const at = <A extends object>(file: File, offset: Codec.Ref<number>, content: Codec.Codec<A>): Codec.Codec<A> =>
  pointer(offset, Codec.only([content, Padding]), { ...file, align: 4 })

export const summed = <A>(sum: Codec.Ref<number>, content: Codec.Codec<A>): Codec.Codec<A> =>
  checksummed(content, { sum, algorithm: sumOfWords })

const asBytes = { fallback: struct({ data: Codec.bytes() }) }
const known = { cmap: ["cmap", Cmap], name: ["name", Name] } as const

const record = <A extends object>(
  file: File,
  content: (tag: Codec.Ref<string>, length: Codec.Ref<number>) => Codec.Codec<A>
) =>
  struct({ tag: derived(Codec.string(4)), ...place }).pipe(
    extend(({ tag, sum, offset, length }) => ({ content: at(file, offset, summed(sum, content(tag, length))) })),
    Codec.transform({ decode: (fields) => fields.content, encode: (value: A) => ({ content: value }) })
  )

/** The encoder shares no table whose sum it has yet to fill in, so here that is worked out from the value. */
const sharedBytes = (file: File) =>
  Codec.union(
    Codec.string(4),
    {},
    {
      fallback: struct({ ...place, sum: u32 }).pipe(
        extend(({ offset, length }) => ({ data: at(file, offset, Codec.bytes(length)) })),
        Codec.refine(({ sum, data }) => sum === sumOfWords(data), "the table's checksum is wrong"),
        Codec.transform({
          decode: ({ data }) => ({ data }),
          encode: ({ data }) => ({ sum: sumOfWords(data), data })
        })
      )
    }
  )

/** A cmap or a name that is of another version, or does not follow the specification, stays as bytes too. */
export const table = (file: File) =>
  file.share
    ? Codec.oneOf([record(file, (tag, length) => sized(length, union(tag, known), loose)), sharedBytes(file)])
    : record(file, (tag, length) =>
        Codec.oneOf([sized(length, union(tag, known), loose), sized(length, union(tag, {}, asBytes))])
      )

export type Table = ReturnType<typeof table>["Type"]
export const tagOf = (one: Table): string => (one._tag === "Unknown" ? one.tag : one._tag)

/** The directory is sorted by tag. These are the records before one that other tables depend on, and its tag. */
export const upTo = (file: File, tag: string) => Codec.terminated(table(file), magic(tag))

export const between = (tables: ReadonlyArray<Table>, low: string, high = "\uffff"): Array<Table> =>
  tables.filter((one) => tagOf(one) >= low && tagOf(one) < high).sort((a, b) => (tagOf(a) < tagOf(b) ? -1 : 1))
