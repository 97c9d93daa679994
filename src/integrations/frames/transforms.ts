import type { Encodable } from "../../Encodable.js"
import { type Failure, toDecodeError, toEncodeError } from "../../internal/failure/Failure.js"
import { type CodecOrItems, framesOf } from "./Frames.js"
import { settingsOf, type StreamOptions } from "./settings.js"
import { decoderOf, decodingStep, encodingStep, runStep, type Step } from "./steps.js"

/** A web stream's queue may take time in proportion to its length for each value that leaves it. */
const MAX_QUEUED = 256

/**
 * An error empties a web stream's queue, and makes Node's `pipeline` destroy every stage. So the `write` or `close` that
 * meets a failure rejects only when the output before it has been read.
 */
const transformOf = <I, O>(step: Step<I, O>, toError: (failure: Failure) => unknown): TransformStream<I, O> => {
  let unread = 0
  let fail: (() => void) | undefined
  const run = (
    input: ReadonlyArray<I> | undefined,
    controller: TransformStreamDefaultController<Array<O>>
  ): Promise<never> | undefined => {
    const { out, stop } = runStep(step, input, toError)
    unread += out.length
    if (out.length > 0) controller.enqueue(out.reverse())
    if (stop === undefined) return undefined
    if (unread === 0) throw stop.error
    return new Promise((_, reject) => (fail = () => reject(stop.error)))
  }
  const stream = new TransformStream<I, Array<O>>({
    transform: (chunk, controller) => run([chunk], controller),
    flush: (controller) => run(undefined, controller)
  })
  const batches = stream.readable.getReader()
  let batch: Array<O> = []
  const readable = new ReadableStream<O>(
    {
      pull: async (controller) => {
        if (batch.length === 0) {
          const { done, value } = await batches.read()
          if (done) return controller.close()
          batch = value
        }
        // The last one goes alone to the read that waits, which is how to know that the queue is empty.
        const count = Math.min(batch.length - 1, MAX_QUEUED) || 1
        for (let k = 0; k < count; k++) controller.enqueue(batch.pop()!)
        if ((unread -= count) === 0) fail?.()
      },
      cancel: (reason) => {
        fail?.()
        // A reader that has stopped does not want to hear of a later failure.
        return batches.cancel(reason).catch(() => {})
      }
    },
    { highWaterMark: 0 }
  )
  return Object.defineProperty(stream, "readable", { value: readable }) as never
}

/**
 * A web `TransformStream` from bytes to values, which Node's `pipeline` takes too. Both sides fail with a `DecodeError`,
 * after the values before the failure have been read.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const words = new Blob([Uint8Array.of(1, 2)]).stream().pipeThrough(CodecStream.decodeTransform(Codec.uint(16)))
 * await words.getReader().read() // => { done: false, value: 258 }
 * ```
 */
export const decodeTransform = <A>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): TransformStream<Uint8Array | ArrayBufferLike, A> =>
  transformOf(decodingStep<A>(decoderOf(framesOf(codec, "decodeTransform"), settingsOf(options))), toDecodeError)

/**
 * A web `TransformStream` from values to bytes, which Node's `pipeline` takes too. Both sides fail with an `EncodeError`,
 * after the frames before the failure have been read.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const { writable, readable } = CodecStream.encodeTransform(Codec.varint)
 * void writable.getWriter().write(300)
 * await readable.getReader().read() // => { done: false, value: Uint8Array.of(0xac, 0x02) }
 * ```
 */
export const encodeTransform = <A>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): TransformStream<Encodable<A>, Uint8Array<ArrayBuffer>> => {
  const frames = framesOf(codec, "encodeTransform")
  return transformOf(
    encodingStep(settingsOf(options), () => frames),
    toEncodeError
  ) as never
}
