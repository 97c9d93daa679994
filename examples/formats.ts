import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { Id3v2 } from "./flac/id3.js"
import { Flac } from "./flac/index.js"
import { Gzip } from "./gzip/index.js"
import { ByteStream } from "./h264/index.js"
import { Packet } from "./ipv4/index.js"
import { Jpeg } from "./jpeg/index.js"
import { Ogg } from "./ogg/index.js"
import { Png } from "./png/index.js"

export interface Format {
  readonly name: string
  readonly codec: Codec.Codec<unknown>
  /** Matches the first bytes in hexadecimal. */
  readonly signature: RegExp
  readonly extension: RegExp
  /** What a file holds beside its format's own data. */
  extras?(value: unknown): Array<string>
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

export const formats: ReadonlyArray<Format> = [
  { name: "PNG", codec: Png, signature: /^..504e47|^89.{6}0d0a1a0a/, extension: /\.png$/i, extras: pngExtras },
  { name: "gzip", codec: Gzip, signature: /^1f8b/, extension: /\.t?gz$/i, extras: gzipExtras },
  { name: "FLAC", codec: Flac, signature: /^664c6143/, extension: /\.flac$/i, extras: flacExtras },
  { name: "JPEG", codec: Jpeg, signature: /^ffd8ff/, extension: /\.jpe?g$/i, extras: jpegExtras },
  { name: "Ogg", codec: Ogg, signature: /^4f676753/, extension: /\.og[agv]$/i },
  { name: "H.264", codec: ByteStream, signature: /^(00)+0001/, extension: /\.h?264$/i },
  { name: "IPv4", codec: Packet, signature: /^4[5-9a-f]..0[0-5]/, extension: /\.ipv4$/i }
]

/** An MP3 starts with an ID3v2 tag too, so it is what follows the tag that tells. */
const afterTag = (bytes: Uint8Array): Uint8Array => {
  const reader = new Codec.BitReader(bytes)
  try {
    Codec.read(Id3v2)(reader)
    return bytes.subarray(reader.position / 8)
  } catch {
    return bytes
  }
}

/** By the first bytes, or where they are damaged by the name, so that the error can say what is wrong with them. */
export const recognise = (bytes: Uint8Array, name: string): Format | undefined => {
  const head = Buffer.from(afterTag(bytes).subarray(0, 16)).toString("hex")
  return formats.find(({ signature }) => signature.test(head)) ?? formats.find(({ extension }) => extension.test(name))
}
