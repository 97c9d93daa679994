// FLAC, from RFC 9639.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { blockSizeOf, frame } from "./frame.js"
import { Id3v1, Id3v2 } from "./id3.js"
import { Metadata, streamInfoOf } from "./metadata.js"
import { samplesOf } from "./samples.js"

const startsWith = (letter: string): Codec.Codec<boolean> =>
  Codec.peek(Codec.uint(8), (byte) => byte === letter.charCodeAt(0))

// Nothing says where the frames end, so each may turn out to be the closing tag.
const Layout = Codec.struct({
  id3v2: Codec.optional(Id3v2, startsWith("I")),
  signature: Codec.magic("fLaC"),
  metadata: Metadata
}).pipe(
  Codec.extend(({ metadata }) => ({
    frames: Codec.array(
      Codec.union(startsWith("T"), {
        Frame: [false, frame(Codec.compute([metadata], streamInfoOf))],
        Id3v1: [true, Id3v1]
      })
    )
  })),
  Codec.extend(({ metadata, frames }) => ({
    tagIsLast: Codec.ensure(
      Codec.compute([frames], (all) => all.slice(0, -1).every(({ _tag }) => _tag === "Frame")),
      "something follows the ID3v1 tag"
    ),
    complete: Codec.ensure(
      Codec.compute([metadata, frames], (blocks, all) => {
        const samples = all.reduce((sum, item) => sum + (item._tag === "Frame" ? blockSizeOf(item.header) : 0), 0)
        return [0, samples].includes(streamInfoOf(blocks).totalSamples)
      }),
      "the frames do not hold the number of samples that the stream info gives"
    )
  }))
)

export const Flac = Codec.transform(Layout, {
  decode: ({ frames, ...head }) => ({
    ...head,
    frames: frames.filter((item) => item._tag === "Frame"),
    id3v1: Option.fromUndefinedOr(frames.find((item) => item._tag === "Id3v1"))
  }),
  encode: ({ frames, id3v1, ...head }) => ({ ...head, frames: [...frames, ...Option.toArray(id3v1)] })
})
export type Flac = typeof Flac.Type

/** The bytes that the file's MD5 covers: the samples interleaved, signed, little-endian and whole bytes wide. */
export const pcm = ({ metadata, frames }: Flac): Uint8Array => {
  const width = Math.ceil(streamInfoOf(metadata).bitDepth / 8)
  const bytes = new Uint8Array(
    frames.reduce((sum, { header, subframes }) => sum + blockSizeOf(header) * subframes.length * width, 0)
  )
  let start = 0
  for (const item of frames) {
    const channels = samplesOf(item)
    const stride = channels.length * width
    channels.forEach((samples, channel) => {
      for (let k = 0, at = start + channel * width; k < samples.length; k++, at += stride) {
        for (let byte = 0; byte < width; byte++) bytes[at + byte] = samples[k] >> (byte * 8)
      }
    })
    start += channels[0].length * stride
  }
  return bytes
}
