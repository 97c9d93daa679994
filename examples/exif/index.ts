// Exif, from CIPA DC-008: the TIFF structure in a JPEG's APP1 segment. A maker note is kept as bytes, so one that holds
// offsets of its own goes wrong if an edit moves it.
import type * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"

const { array, compute, constant, derived, extend, magic, peek, pointer, sequence, struct, union } = Codec

type Values<Type, A> = { _tag: Type; value: A }
export type Field =
  | Values<"Byte" | "Undefined", Uint8Array>
  | Values<"Ascii", string>
  | Values<"Short" | "Long" | "SignedShort" | "SignedLong" | "Float" | "Double", Array<number>>
  | Values<"Rational" | "SignedRational", Array<[number, number]>>

export type Entry =
  | { _tag: "Field"; tag: number; field: Field }
  | { _tag: "Directory"; tag: number; directory: Directory }
  | { _tag: "Thumbnail"; jpeg: Uint8Array }

export interface Directory {
  /** By rising tag. */
  entries: Array<Entry>
  next: Option.Option<Directory>
}

const kinds: Record<number, string> = {
  0x0201: "thumbnail",
  0x8769: "directory",
  0x8825: "directory",
  0xa005: "directory"
}

/** Every offset counts from `header`, and is even. */
const firstDirectory = (endian: "little" | "big", header: Codec.Ref<number>) => {
  const [u16, u32] = [Codec.uint(16, { endian }), Codec.uint(32, { endian })]
  const [i16, i32] = [Codec.int(16, { endian }), Codec.int(32, { endian })]
  const even = { from: header, align: 2 }

  /** Up to four bytes lie in the entry itself. */
  const stored = <A>(items: (count: Codec.Ref<number>) => Codec.Codec<A>) =>
    extend(struct({ count: derived(u32) }), ({ count }) => ({
      value: Codec.oneOf([Codec.sized(4, items(count), { trailing: "ignore" }), pointer(u32, items(count), even)])
    }))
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
    Undefined: [7, stored(Codec.bytes)],
    SignedShort: [8, list(i16)],
    SignedLong: [9, list(i32)],
    SignedRational: [10, list(sequence([i32, i32]))],
    Float: [11, list(Codec.float(32, { endian }))],
    Double: [12, list(Codec.float(64, { endian }))]
  })

  const oneLong = constant(sequence([u16, u32]), [4, 1])
  const Nested = Codec.suspend(() => Directory)

  // Two entries in a row: the offset, and then the length.
  const Thumbnail = struct({
    offsetTag: constant(u16, 0x0201),
    offsetType: oneLong,
    offset: derived(u32),
    lengthTag: constant(u16, 0x0202),
    lengthType: oneLong,
    length: derived(u32)
  }).pipe(extend(({ offset, length }) => ({ jpeg: pointer(offset, Codec.bytes(length), even) })))

  const Entry = union(
    peek(u16, (tag) => kinds[tag] ?? "field"),
    {
      Field: ["field", struct({ tag: u16, field: Field })],
      Directory: ["directory", struct({ tag: u16, type: oneLong, directory: pointer(u32, Nested, even) })],
      Thumbnail: ["thumbnail", Thumbnail]
    }
  )

  const Directory: Codec.Codec<Directory> = extend(struct({ count: derived(u16) }), ({ count }) => ({
    entries: Codec.sized(
      compute([count], (n) => n * 12),
      array(Entry)
    ),
    next: pointer(u32, Nested, { ...even, none: 0 })
  }))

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

const segment = <A>(content: Codec.Codec<A>) => Codec.lengthPrefixed(Codec.uint(16), content, { adjust: 2 })
const APP1 = magic([0xff, 0xe1])

/** A JPEG file, taken apart only as far as its first APP1 segment, which must hold Exif. */
export const Photo = struct({
  start: magic([0xff, 0xd8]),
  before: Codec.terminated(struct({ marker: Codec.uint(16), data: segment(Codec.bytes()) }), APP1),
  exif: segment(
    Codec.transform(sequence([magic("Exif\0\0"), Tiff]), {
      decode: ([{ tiff }]) => tiff,
      encode: (tiff) => [{ tiff }] as [{ tiff: typeof tiff }]
    })
  ),
  rest: Codec.bytes()
})
export type Photo = typeof Photo.Type
