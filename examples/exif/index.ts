// Exif, from CIPA DC-008: the TIFF structure in a JPEG's APP1 segment.
import * as Codec from "effect-bitcodec"
import { keepOriginal } from "../common/keepOriginal.js"
import { Tiff } from "./tiff.js"

export { type Directory, type Entry, type Field, Tiff } from "./tiff.js"

const { bytes, magic, sequence, struct, uint } = Codec

const [START_OF_SCAN, APP1, FILL] = [0xffda, 0xffe1, 0xffff]

const segment = <A>(content: Codec.Codec<A>) => Codec.lengthPrefixed(uint(16), content, { adjust: 2 })

const Other = Codec.union(
  Codec.peek(uint(16), (marker) => marker === FILL),
  {
    Segment: [
      false,
      struct({
        marker: Codec.refine(uint(16), (marker) => marker !== START_OF_SCAN, "the file has no Exif"),
        data: segment(bytes())
      })
    ],
    Fill: [true, magic([0xff])]
  }
)

/** XMP has the same marker, so it is the identifier after the length that tells. */
const AtExif = Codec.peek(
  sequence([uint(16), Codec.padding(16), Codec.string(4, { encoding: "latin1" })]),
  ([marker, identifier]) => marker === APP1 && identifier === "Exif"
)

/** A JPEG file, taken apart only as far as its Exif. */
export const Photo = struct({
  start: magic([0xff, 0xd8]),
  before: Codec.terminated(Other, AtExif),
  marker: Codec.constant(uint(16), APP1),
  app1: segment(struct({ identifier: magic("Exif\0\0"), content: keepOriginal(Tiff) })),
  rest: bytes()
}).pipe(
  Codec.transform({
    decode: ({ before, app1: { content }, rest }) => ({
      before,
      exif: content.value.tiff,
      original: content.original,
      rest
    }),
    encode: ({ before, exif, original, rest }) => ({
      before,
      app1: { content: { original, value: { tiff: exif } } },
      rest
    })
  })
)
export type Photo = typeof Photo.Type
