import * as Codec from "effect-bitcodec"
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
}

export const formats: ReadonlyArray<Format> = [
  { name: "PNG", codec: Png, signature: /^..504e47|^89.{6}0d0a1a0a/, extension: /\.png$/i },
  { name: "gzip", codec: Gzip, signature: /^1f8b/, extension: /\.t?gz$/i },
  { name: "FLAC", codec: Flac, signature: /^664c6143/, extension: /\.flac$/i },
  { name: "JPEG", codec: Jpeg, signature: /^ffd8ff/, extension: /\.jpe?g$/i },
  { name: "Ogg", codec: Ogg, signature: /^4f676753/, extension: /\.og[agv]$/i },
  { name: "H.264", codec: ByteStream, signature: /^(00)+0001/, extension: /\.h?264$/i },
  { name: "IPv4", codec: Packet, signature: /^4[5-9a-f]..0[0-5]/, extension: /\.ipv4$/i }
]

/** By the first bytes, or where they are damaged by the name, so that the error can say what is wrong with them. */
export const recognise = (bytes: Uint8Array, name: string): Format | undefined => {
  const head = Buffer.from(bytes.subarray(0, 16)).toString("hex")
  return formats.find(({ signature }) => signature.test(head)) ?? formats.find(({ extension }) => extension.test(name))
}
