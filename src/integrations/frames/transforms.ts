import type { Codec } from "../../Codec.js"
import { rootOf } from "../../internal/engines/runners.js"
import { type Failure, toDecodeError, toEncodeError } from "../../internal/failure/Failure.js"
import { FrameDecoder } from "./FrameDecoder.js"
import { settingsOf, type StreamOptions } from "./settings.js"
import { type Batch, decodingStep, encodingStep, runStep, type Step } from "./steps.js"

/** A web stream's queue may take time in proportion to its length for each value that leaves it. */
const MAX_QUEUED = 256

/** The output of each batch in turn. An error empties a web stream's queue, so it is raised only once that is empty. */
const flattened = <O>(batches: ReadableStreamDefaultReader<Batch<O>>): ReadableStream<O> => {
  let batch: Batch<O> = { out: [], stop: undefined }
  let next = 0
  return new ReadableStream<O>(
    {
      pull: async (controller) => {
        while (next === batch.out.length) {
          if (batch.stop !== undefined) {
            controller.error(batch.stop.error)
            return batches.cancel(batch.stop.error)
          }
          const { done, value } = await batches.read()
          if (done) return controller.close()
          batch = value
          next = 0
        }
        const values = batch.out.slice(next, next + MAX_QUEUED)
        next += values.length
        for (const value of values) controller.enqueue(value)
      },
      cancel: (reason) => batches.cancel(reason)
    },
    { highWaterMark: 0 }
  )
}

const transformOf = <I, O>(step: Step<I, O>, toError: (failure: Failure) => unknown): TransformStream<I, O> => {
  let stopped = false
  const run = (input: ReadonlyArray<I> | undefined, controller: TransformStreamDefaultController<Batch<O>>): void => {
    if (stopped) return
    const batch = runStep(step, input, toError)
    stopped = batch.stop !== undefined
    if (stopped || batch.out.length > 0) controller.enqueue(batch)
  }
  const stream = new TransformStream<I, Batch<O>>({
    transform: (chunk, controller) => run([chunk], controller),
    flush: (controller) => run(undefined, controller)
  })
  return Object.defineProperty(stream, "readable", { value: flattened(stream.readable.getReader()) }) as never
}

/**
 * A web `TransformStream` from bytes to values, which Node's `pipeline` takes too. It fails with a `DecodeError`, after
 * the values before the failure have been read.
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
  codec: Codec<A>,
  options?: StreamOptions
): TransformStream<Uint8Array | ArrayBufferLike, A> =>
  transformOf(decodingStep<A>(new FrameDecoder(rootOf(codec, "decodeTransform"), settingsOf(options))), toDecodeError)

/**
 * A web `TransformStream` from values to bytes, which Node's `pipeline` takes too. It fails with an `EncodeError`, after
 * the frames before the failure have been read.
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
  codec: Codec<A>,
  options?: StreamOptions
): TransformStream<A, Uint8Array<ArrayBuffer>> =>
  transformOf(encodingStep<A>(rootOf(codec, "encodeTransform"), settingsOf(options)), toEncodeError) as never
