import * as Effect from "effect/Effect"
import type { DecodeError } from "../../internal/failure/errors.js"
import { toDecodeError } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { type CodecOrItems, framesOf } from "./Frames.js"
import { settingsOf, type StreamOptions } from "./settings.js"
import { type Batch, decoderOf, decodingStep, runStep } from "./steps.js"

/**
 * Takes the chunks of one stream as they come. A call that meets a failure after some values returns those values, and
 * the next call fails. From then on every call fails with the same error.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const digits: CodecStream.Parser<number> = CodecStream.parser(Codec.uint(8).pipe(Codec.refine((n) => n < 10, "no digit")))
 * digits.feedSync(Uint8Array.of(1, 2, 99)) // => [1, 2]
 * digits.endSync() // => throws "no digit"
 * ```
 */
export interface Parser<A> {
  /** The values that this chunk completes. The chunk is copied, so its buffer may be used again. Throws a `DecodeError`. */
  feedSync(chunk: Uint8Array | ArrayBufferLike): Array<A>
  /**
   * The values that were waiting for the end. Throws a `DecodeError` if the input stops inside a frame. If it returns any
   * values, call it again to hear of a failure after them.
   */
  endSync(): Array<A>
  /** `feedSync` as an Effect. */
  feed(chunk: Uint8Array | ArrayBufferLike): Effect.Effect<Array<A>, DecodeError>
  /** `endSync` as an Effect. */
  readonly end: Effect.Effect<Array<A>, DecodeError>
}

/**
 * A decoder of frames for code that is handed chunks, such as a socket's `data` listener.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const words = CodecStream.parser(Codec.uint(16))
 * words.feedSync(Uint8Array.of(0, 1, 0)) // => [1]
 * words.feedSync(Uint8Array.of(2)) // => [2]
 * words.endSync() // => []
 * ```
 */
export const parser = <A>(codec: CodecOrItems<A>, options?: StreamOptions): Parser<A> => {
  const step = decodingStep<A>(decoderOf(framesOf(codec, "parser"), settingsOf(options)))
  let stop: Batch<A>["stop"]
  let ended = false
  type Chunks = ReadonlyArray<Uint8Array | ArrayBufferLike> | undefined
  const run = (chunks: Chunks): Array<A> => {
    if (stop !== undefined) throw stop.error
    if (ended && chunks !== undefined) throw mistake("parser", "a chunk came after the end. Make a new parser")
    if (ended) return []
    ended = chunks === undefined
    const batch = runStep(step, chunks, toDecodeError)
    stop = batch.stop
    if (stop !== undefined && batch.out.length === 0) throw stop.error
    return batch.out
  }
  const asEffect = (chunks: Chunks): Effect.Effect<Array<A>, DecodeError> =>
    Effect.suspend(() => {
      try {
        return Effect.succeed(run(chunks))
      } catch (error) {
        return stop?.typed ? Effect.fail(error as DecodeError) : Effect.die(error)
      }
    })
  return {
    feedSync: (chunk) => run([chunk]),
    endSync: () => run(undefined),
    feed: (chunk) => asEffect([chunk]),
    end: asEffect(undefined)
  }
}
