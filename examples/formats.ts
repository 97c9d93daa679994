// The codecs of the formats that `npm start` recognises.
import * as Option from "effect/Option"
import type * as Codec from "effect-bitcodec"
import { identify, type Listing, type Sample } from "./catalogue.js"
import { Elf } from "./elf/index.js"
import { Flac } from "./flac/index.js"
import { Gzip } from "./gzip/index.js"
import { ByteStream } from "./h264/index.js"
import { Packet } from "./ipv4/index.js"
import { Jpeg } from "./jpeg/index.js"
import { Mp4 } from "./mp4/index.js"
import { Ogg } from "./ogg/index.js"
import { Capture } from "./pcap/index.js"
import { Png } from "./png/index.js"
import { Tar } from "./tar/index.js"
import { Font } from "./truetype/index.js"
import { Module } from "./wasm/index.js"
import { Zip } from "./zip/index.js"

interface Loaded {
  readonly codec: Codec.Codec<unknown>
  /** What a file holds beside its format's own data. */
  extras?(value: unknown): Array<string>
  /** The value without what only says where its parts lie. */
  content?(value: unknown): unknown
}

const counted = (bytes: number, where: string): Array<string> =>
  bytes === 0 ? [] : [`${bytes} ${bytes === 1 ? "byte" : "bytes"} ${where}`]

const pngExtras = ({ trailer }: Png): Array<string> => counted(trailer.length, "after IEND")

const jpegExtras = ({ trailer }: Jpeg): Array<string> => counted(trailer.length, "after the end of the image")

const gzipExtras = (members: Gzip): Array<string> =>
  counted(
    members.reduce((sum, { zeros }) => sum + zeros.length, 0),
    "of zeros after the data"
  )

const flacExtras = ({ id3v2, id3v1 }: Flac): Array<string> => [
  ...(Option.isSome(id3v2) ? ["an ID3v2 tag before the stream"] : []),
  ...(Option.isSome(id3v1) ? ["an ID3v1 tag after the stream"] : [])
]

const zipContent = (zip: Zip): Zip => ({ ...zip, entries: zip.entries.map((entry) => ({ ...entry, offset: 0 })) })

export const formats: Readonly<Record<string, Loaded>> = {
  elf: { codec: Elf },
  flac: { codec: Flac, extras: flacExtras },
  gzip: { codec: Gzip, extras: gzipExtras },
  h264: { codec: ByteStream },
  ipv4: { codec: Packet },
  jpeg: { codec: Jpeg, extras: jpegExtras },
  mp4: { codec: Mp4 },
  ogg: { codec: Ogg },
  pcap: { codec: Capture },
  png: { codec: Png, extras: pngExtras },
  tar: { codec: Tar },
  truetype: { codec: Font },
  wasm: { codec: Module },
  zip: { codec: Zip, content: zipContent }
}

export const sampleOf = (bytes: Uint8Array): Sample => ({
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length)
})

export const recognise = (bytes: Uint8Array, name: string): (Listing & Loaded) | undefined => {
  const listing = identify(sampleOf(bytes), name)
  return listing && { ...listing, ...formats[listing.id] }
}
