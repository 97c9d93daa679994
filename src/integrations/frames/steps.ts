import { inputBytes, isDetached } from "../../internal/cursor/bits.js"
import { expected, type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { FrameDecoder } from "./FrameDecoder.js"
import { FrameEncoder } from "./FrameEncoder.js"
import type { Frames, Outgoing } from "./Frames.js"
import type { Settings } from "./settings.js"
import { incomingOf } from "./Values.js"

// What Channels, parsers and web streams have in common.

/** Takes some input, or `undefined` at its end, and adds its output to `out`. It throws `Failure`. */
export type Step<I, O> = (input: ReadonlyArray<I> | undefined, out: Array<O>) => void

export const bytesOfChunk = (chunk: Uint8Array | ArrayBufferLike): Uint8Array => {
  const bytes = inputBytes(chunk)
  if (bytes === undefined) throw expected("a chunk of bytes", chunk)
  if (isDetached(chunk)) throw invalid("the chunk's buffer has been transferred, so its bytes are lost")
  return bytes
}

export const decoderOf = (frames: Frames, settings: Settings): FrameDecoder =>
  new FrameDecoder(settings, incomingOf(frames, settings))

export const decodingStep =
  <A>(decoder: FrameDecoder): Step<Uint8Array | ArrayBufferLike, A> =>
  (chunks, out) => {
    if (chunks === undefined) return decoder.feed(undefined, out)
    for (const chunk of chunks) decoder.feed(bytesOfChunk(chunk), out)
  }

/** `begin` may write a header, and says what the other frames are. */
export const encodingStep = <A>(settings: Settings, begin: (encoder: FrameEncoder) => Frames): Step<A, Uint8Array> => {
  const encoder = new FrameEncoder(settings)
  let outgoing: Outgoing | undefined
  return (values, out) => {
    try {
      outgoing ??= encoder.outgoing(begin(encoder))
      if (values === undefined) outgoing.end()
      else for (const value of values) outgoing.write(value)
    } finally {
      encoder.drain(out)
    }
  }
}

/** What a step put out, and what stopped it: a typed error, or an exception from a callback. */
export interface Batch<O> {
  readonly out: Array<O>
  readonly stop: { readonly error: unknown; readonly typed: boolean } | undefined
}

export const runStep = <I, O>(
  step: Step<I, O>,
  input: ReadonlyArray<I> | undefined,
  toError: (failure: Failure) => unknown
): Batch<O> => {
  const out: Array<O> = []
  try {
    step(input, out)
    return { out, stop: undefined }
  } catch (thrown) {
    return { out, stop: isFailure(thrown) ? { error: toError(thrown), typed: true } : { error: thrown, typed: false } }
  }
}
