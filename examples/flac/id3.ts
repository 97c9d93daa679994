// ID3 tags are no part of FLAC, but programs made for MP3 put one before the stream and one after it.
import * as Codec from "effect-bitcodec"

const { bytes, struct, uint } = Codec

/** Seven bits in each of four bytes, so that it never looks like the start of a frame. */
const SyncSafe = Codec.array(struct({ zero: Codec.constant(uint(1), 0), bits: uint(7) }), 4).pipe(
  Codec.transform({
    decode: (groups) => groups.reduce((size, { bits }) => size * 128 + bits, 0),
    encode: (size) =>
      [Math.floor(size / 2 ** 21), (size >> 14) & 127, (size >> 7) & 127, size & 127].map((bits) => ({ bits }))
  })
)

export const Id3v2 = struct({
  signature: Codec.magic("ID3"),
  version: uint(8),
  revision: uint(8),
  unsynchronised: Codec.bool,
  hasExtendedHeader: Codec.bool,
  experimental: Codec.bool,
  hasFooter: Codec.bool,
  reserved: Codec.constant(uint(4), 0),
  data: bytes(SyncSafe)
}).pipe(Codec.extend(({ hasFooter }) => ({ footer: Codec.when(hasFooter, bytes(10)) })))

// What follows the first zero is often left over from an older text, so the fields are kept whole.
const text = (size: number): Codec.Codec<string> => Codec.string(size, { encoding: "latin1" })

export const Id3v1 = struct({
  signature: Codec.magic("TAG"),
  title: text(30),
  artist: text(30),
  album: text(30),
  year: text(4),
  comment: text(30),
  genre: uint(8)
})
