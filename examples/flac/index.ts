// FLAC, from RFC 9639.
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { blockSizeOf, type Frame, frame } from "./frame.js"
import { Id3v1, Id3v2 } from "./id3.js"
import { Metadata, streamInfoOf } from "./metadata.js"
import { samplesOf } from "./samples.js"

const startsWith = (wanted: number): Codec.Codec<boolean> => Codec.peek(Codec.uint(8), (byte) => byte === wanted)

/** An ID3v1 tag, or whatever else has been appended, such as an APE tag. */
const Tail = Codec.struct({ tail: Codec.oneOf([Codec.sized("rest", Id3v1), Codec.bytes()]) })

// Nothing says where the frames end, so each may turn out to be the tail.
const Layout = Codec.struct({
  id3v2: Codec.optional(Id3v2, startsWith("I".charCodeAt(0))),
  signature: Codec.magic("fLaC"),
  metadata: Metadata
}).pipe(
  Codec.extend(({ metadata }) => ({
    frames: Codec.array(
      Codec.union(startsWith(0xff), {
        Frame: [true, frame(Codec.compute([metadata], streamInfoOf))],
        Tail: [false, Tail]
      })
    )
  }))
)

const missingFrom = (metadata: typeof Metadata.Type, frames: ReadonlyArray<Frame>): number => {
  const { totalSamples } = streamInfoOf(metadata)
  return totalSamples && frames.reduce((left, { header }) => left - blockSizeOf(header), totalSamples)
}

const tagged = <A>(tail: A): { _tag: "Tail"; tail: A } => ({ _tag: "Tail", tail })

const MISCOUNT = "the frames do not hold the number of samples that the stream info gives"

export const Flac = Codec.transformOrFail(Layout, {
  decode: ({ frames: items, ...head }) => {
    const frames = items.filter((item) => item._tag === "Frame")
    const tail = items.find((item) => item._tag === "Tail")?.tail
    const missingSamples = missingFrom(head.metadata, frames)
    // Such a tail is more likely a frame whose start is damaged.
    if (tail instanceof Uint8Array && missingSamples > 0) return Result.fail(MISCOUNT)
    return Result.succeed({
      ...head,
      frames,
      /** A file that was cut with no new encoding keeps the total of the whole. */
      missingSamples,
      trailer: tail instanceof Uint8Array ? tail : new Uint8Array(0),
      id3v1: Option.fromUndefinedOr(tail instanceof Uint8Array ? undefined : tail)
    })
  },
  encode: ({ frames, missingSamples, trailer, id3v1, ...head }) => {
    const isCounted = head.metadata[0]?.content._tag === "StreamInfo"
    if (isCounted && missingSamples !== missingFrom(head.metadata, frames)) return Result.fail(MISCOUNT)
    const tails = [...(trailer.length > 0 ? [trailer] : []), ...Option.toArray(id3v1)]
    if (tails.length > 1) return Result.fail("after a trailer, an ID3v1 tag must be part of it")
    return Result.succeed({ ...head, frames: [...frames, ...tails.map(tagged)] })
  }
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
