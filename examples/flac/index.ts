// FLAC, from RFC 9639.
import * as Codec from "effect-bitcodec"
import { blockSizeOf, frame } from "./frame.js"
import { Metadata, streamInfoOf } from "./metadata.js"
import { samplesOf } from "./samples.js"

export const Flac = Codec.struct({ signature: Codec.magic("fLaC"), metadata: Metadata }).pipe(
  Codec.extend(({ metadata }) => ({ frames: Codec.array(frame(Codec.compute([metadata], streamInfoOf))) })),
  Codec.extend(({ metadata, frames }) => ({
    complete: Codec.ensure(
      Codec.compute([metadata, frames], (blocks, all) =>
        [0, all.reduce((sum, { header }) => sum + blockSizeOf(header), 0)].includes(streamInfoOf(blocks).totalSamples)
      ),
      "the frames do not hold the number of samples that the stream info gives"
    )
  }))
)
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
