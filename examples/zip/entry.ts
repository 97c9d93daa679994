// An entry's record in the central directory.
import * as Codec from "effect-bitcodec"
import { Extra, Format, text, u16, u32, u64, ZIP64_EXTRA } from "./fields.js"
import { local } from "./local.js"

const { array, constant, derived, extend, padding, struct } = Codec

const ONES = 0xffffffff

/** Which of the size, the compressed size and the offset are all ones, and so lie in the ZIP64 field: a bit for each. */
const Wide = Codec.peek(
  struct({ before: padding(160), compressedSize: u32, size: u32, between: padding(112), offset: u32 }),
  ({ size, compressedSize, offset }) =>
    (size === ONES ? 1 : 0) | (compressedSize === ONES ? 2 : 0) | (offset === ONES ? 4 : 0)
)

const record = (wide: number) => {
  // Each number is derived in one of its two places, and only that one's Ref is used.
  const short = (bit: number) => (wide & bit ? constant(u32, ONES) : derived(u32)) as Codec.Derived<number>
  const long = (bit: number) => (wide & bit ? derived(u64) : padding(0)) as Codec.Derived<number>
  const Zip64 = struct({ size: long(1), compressedSize: long(2), offset: long(4) })
  const Extras = struct({
    before: wide ? Codec.terminated(Extra, constant(u16, ZIP64_EXTRA)) : array(Extra, 0),
    zip64: wide ? Codec.lengthPrefixed(u16, Zip64, { trailing: "ignore" }) : Zip64,
    after: array(Extra)
  })
  return struct({
    signature: Codec.magic("PK\x01\x02"),
    versionMadeBy: u16,
    format: Format,
    crc: derived(u32),
    compressedSize: short(2),
    size: short(1),
    nameLength: derived(u16),
    extraLength: derived(u16),
    commentLength: derived(u16),
    disk: constant(u16, 0),
    internalAttributes: u16,
    externalAttributes: u32,
    offset: short(4)
  }).pipe(
    extend(({ format, nameLength, extraLength, commentLength }) => ({
      name: text(format, nameLength),
      extra: Codec.sized(extraLength, Extras),
      comment: text(format, commentLength)
    })),
    extend((refs) => {
      const place = (bit: number) => (wide & bit ? refs.extra.fields.zip64.fields : refs)
      const { format, name, crc } = refs
      const file = local({ format, name, crc, size: place(1).size, compressedSize: place(2).compressedSize })
      return { file: Codec.lazy(Codec.pointer(place(4).offset, file, { from: "input", order: -1 })) }
    })
  )
}

export const Entry = extend(struct({ wide: Wide }), ({ wide }) => ({ header: Codec.dynamic(wide, record) })).pipe(
  Codec.transform({
    decode: ({ wide, header: { extra, ...rest } }) => ({ ...rest, wide, extra: [...extra.before, ...extra.after] }),
    encode: ({ wide, extra, ...rest }) => ({
      wide,
      header: { ...rest, extra: { before: [], zip64: {}, after: extra } }
    })
  })
)
export type Entry = typeof Entry.Type
