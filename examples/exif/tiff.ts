// The structure of TIFF 6.0, as Exif uses it. What holds offsets that the encoder cannot move stays where it was.
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { array, compute, constant, derived, extend, peek, pointer, sequence, struct, union } = Codec

type Values<Type, A> = { _tag: Type; value: A }
export type Field =
  | Values<"Byte" | "Undefined" | "Utf8", Uint8Array>
  | Values<"Ascii", string>
  | Values<"Short" | "Long" | "SignedByte" | "SignedShort" | "SignedLong" | "Float" | "Double", Array<number>>
  | Values<"Rational" | "SignedRational", Array<[number, number]>>

export type Entry =
  | { _tag: "Field"; tag: number; field: Field }
  | { _tag: "Directory"; tag: number; directory: Directory }
  | { _tag: "Directories"; tag: number; directories: Array<Directory> }
  | { _tag: "Thumbnail"; jpeg: Uint8Array }
  | { _tag: "MakerNote"; byteOrder: string; offset: number; data: Uint8Array }
  /** One of an unknown type, or whose offset leads nowhere. */
  | { _tag: "Raw"; bytes: Uint8Array }

export interface Directory {
  /** By rising tag. */
  entries: Array<Entry>
  next: Option.Option<Directory>
  /** The strips or tiles of an image, at the offsets that its entries give. */
  image?: Array<Uint8Array>
}

const [THUMBNAIL, MAKER_NOTE] = [0x0201, 0x927c]
/** SubIFDs, Exif, GPS and interoperability. */
const directoryTags = [0x014a, 0x8769, 0x8825, 0xa005]

const numbersOf = (entries: ReadonlyArray<Entry>, ...tags: Array<number>): Array<number> =>
  entries.flatMap((entry) =>
    entry._tag === "Field" && tags.includes(entry.tag) && (entry.field._tag === "Short" || entry.field._tag === "Long")
      ? entry.field.value
      : []
  )

/** The places of the strips or the tiles. */
const piecesOf = (entries: ReadonlyArray<Entry>) => {
  const lengths = numbersOf(entries, 0x0117, 0x0145)
  return numbersOf(entries, 0x0111, 0x0144).map((offset, k) => ({ offset, length: lengths[k] ?? 0 }))
}

/** Every offset counts from `header`, and is even. */
const firstDirectory = (endian: "little" | "big", header: Codec.Ref<number>) => {
  const [u16, u32] = [Codec.uint(16, { endian }), Codec.uint(32, { endian })]
  const [i16, i32] = [Codec.int(16, { endian }), Codec.int(32, { endian })]
  const even = { from: header, align: 2 }

  const counted = <A extends {}>(items: (count: Codec.Ref<number>) => Codec.Codec<A>) =>
    Codec.transform(
      extend(struct({ count: derived(u32) }), ({ count }) => ({ items: items(count) })),
      { decode: (fields) => fields.items, encode: (value: A) => ({ items: value }) }
    )

  /** Up to four bytes lie in the entry itself. */
  const stored = <A extends {}>(items: (count: Codec.Ref<number>) => Codec.Codec<A>) =>
    struct({
      value: Codec.oneOf([
        counted((count) => Codec.sized(4, items(count), { trailing: "ignore" })),
        counted((count) => pointer(u32, items(count), even))
      ])
    })
  const list = <A>(item: Codec.Codec<A>) => stored((count) => array(item, count))
  const ascii = (count: Codec.Ref<number>) =>
    Codec.transform(Codec.string(count, { encoding: "latin1" }), {
      decode: (text) => (text.endsWith("\0") ? text.slice(0, -1) : text),
      encode: (text: string) => `${text}\0`
    })

  const Field = union(u16, {
    Byte: [1, stored(Codec.bytes)],
    Ascii: [2, stored(ascii)],
    Short: [3, list(u16)],
    Long: [4, list(u32)],
    Rational: [5, list(sequence([u32, u32]))],
    SignedByte: [6, list(Codec.int(8))],
    Undefined: [7, stored(Codec.bytes)],
    SignedShort: [8, list(i16)],
    SignedLong: [9, list(i32)],
    SignedRational: [10, list(sequence([i32, i32]))],
    Float: [11, list(Codec.float(32, { endian }))],
    Double: [12, list(Codec.float(64, { endian }))],
    Utf8: [129, stored(Codec.bytes)]
  })

  const oneLong = constant(sequence([u16, u32]), [4, 1])
  const Nested = Codec.suspend(() => Directory)

  // Two entries in a row: the offset, and then the length.
  const Thumbnail = struct({
    offsetTag: constant(u16, THUMBNAIL),
    offsetType: oneLong,
    offset: derived(u32),
    lengthTag: constant(u16, 0x0202),
    lengthType: oneLong,
    length: derived(u32)
  }).pipe(extend(({ offset, length }) => ({ jpeg: pointer(offset, Codec.bytes(length), even) })))

  // Offsets inside it may count from the header, and its numbers may be in the byte order around it.
  const MakerNote = struct({
    tag: constant(u16, MAKER_NOTE),
    type: constant(u16, 7),
    byteOrder: Codec.transformOrFail(Codec.padding(0), {
      decode: () => Result.succeed<string>(endian),
      encode: (order) => (order === endian ? Result.void : Result.fail("a maker note cannot change its byte order"))
    }),
    length: derived(Codec.refine(u32, (length) => length > 4, "a short maker note lies in its entry")),
    offset: u32
  }).pipe(extend(({ length, offset }) => ({ data: pointer(offset, Codec.bytes(length), { from: header }) })))

  // Type 13 says the same as type 4, and that it is a directory.
  const offsetType = Codec.oneOf([constant(u16, 4), constant(u16, 13)])
  const nested = pointer(u32, Nested, even)
  const Directories = extend(struct({ tag: u16, type: offsetType, count: derived(u32) }), ({ count }) => ({
    directories: pointer(u32, array(nested, count), even)
  }))

  const kindOf = ([tag, count]: [number, number]): string => {
    if (directoryTags.includes(tag)) return count === 1 ? "directory" : "directories"
    return tag === THUMBNAIL ? "thumbnail" : tag === MAKER_NOTE && count > 4 ? "maker note" : "field"
  }

  const Entry = Codec.oneOf([
    union(peek(sequence([u16, Codec.padding(16), u32]), kindOf), {
      Field: ["field", struct({ tag: u16, field: Field })],
      Directory: ["directory", struct({ tag: u16, type: offsetType, count: constant(u32, 1), directory: nested })],
      Directories: ["directories", Directories],
      Thumbnail: ["thumbnail", Thumbnail],
      MakerNote: ["maker note", MakerNote]
    }),
    union(Codec.uint(0), { Raw: [0, struct({ bytes: Codec.bytes(12) })] })
  ])

  // Programs that remove a thumbnail often leave the offset of its directory.
  const Nowhere = Codec.transform(u32, { decode: () => Option.none<Directory>(), encode: () => 0, is: () => false })

  const Directory: Codec.Codec<Directory> = struct({ count: derived(u16) }).pipe(
    extend(({ count }) => ({
      entries: Codec.sized(
        compute([count], (n) => n * 12),
        array(Entry)
      ),
      next: Codec.oneOf([pointer(u32, Nested, { ...even, none: 0 }), Nowhere])
    })),
    extend(({ entries }) => {
      const pieces = compute([entries], piecesOf)
      const piece = (index: Codec.Ref<number>) =>
        pointer(
          compute([pieces, index], (all, k) => all[k].offset),
          Codec.bytes(compute([pieces, index], (all, k) => all[k].length)),
          { from: header }
        )
      return {
        image: array(
          piece,
          compute([pieces], (all) => all.length)
        )
      }
    }),
    Codec.transform({
      decode: ({ image, ...rest }): Directory => (image.length === 0 ? rest : { ...rest, image }),
      encode: ({ image = [], ...rest }) => ({ ...rest, image })
    })
  )

  return struct({ version: constant(u16, 42), first: pointer(u32, Directory, even) })
}

export const Tiff = Codec.sized(
  "rest",
  extend(struct({ header: Codec.position }), ({ header }) => ({
    tiff: union(Codec.string(2), {
      LittleEndian: ["II", firstDirectory("little", header)],
      BigEndian: ["MM", firstDirectory("big", header)]
    })
  })),
  { trailing: "ignore" }
)
