import * as Option from "effect/Option"
import { isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import { Backlog } from "./Backlog.js"
import { type CodecOrItems, NO_VALUE } from "./Frames.js"
import { settingsOf, type StreamOptions } from "./settings.js"

/**
 * The bytes of one connection, which wait until they are taken. Each frame may have a codec of its own.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const received: CodecStream.Inbox = CodecStream.inbox()
 * received.push(Uint8Array.of(1, 2))
 * received.takeSync(Codec.magic([9])) // => throws "expected 09"
 * received.rest() // => Uint8Array.of(1, 2)
 * ```
 */
export interface Inbox {
  /** Adds a chunk. It is copied, so its buffer may be used again. */
  push(chunk: Uint8Array | ArrayBufferLike): void
  /** The next value, or `None` until its frame is complete. For bad bytes it throws a `DecodeError`, and leaves them. */
  takeSync<A>(codec: CodecOrItems<A>): Option.Option<A>
  /** Takes all the unread bytes. */
  rest(): Uint8Array
  /** The number of bytes that have been taken. */
  readonly offset: number
}

const asError = (thrown: unknown): unknown => (isFailure(thrown) ? toDecodeError(thrown) : thrown)

/**
 * A decoder for code that is handed chunks, of a protocol whose codec changes on the way.
 *
 * @example
 * ```ts
 * import * as Option from "effect/Option"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const received = CodecStream.inbox()
 * received.push(Uint8Array.of(0x68, 0x69, 0, 1))
 * received.takeSync(Codec.cstring()) // => Option.some("hi")
 * received.takeSync(Codec.uint(16)) // => Option.none()
 * received.push(Uint8Array.of(2))
 * received.takeSync(Codec.uint(16)) // => Option.some(258)
 * ```
 */
export const inbox = (options?: StreamOptions): Inbox => {
  const backlog = new Backlog(settingsOf(options))
  const orThrow = <A>(body: () => A): A => {
    try {
      return body()
    } catch (thrown) {
      throw asError(thrown)
    }
  }
  return {
    push: (chunk) => orThrow(() => backlog.add(chunk)),
    takeSync: <A>(codec: CodecOrItems<A>) => {
      try {
        const value = backlog.takeValue(codec, false, "takeSync")
        return value === NO_VALUE ? Option.none() : Option.some(value as A)
      } catch (thrown) {
        throw asError(thrown)
      }
    },
    rest: () => orThrow(() => backlog.takeBytes(Infinity)),
    get offset() {
      return backlog.offset
    }
  }
}
