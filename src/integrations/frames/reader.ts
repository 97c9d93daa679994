import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { DecodeError } from "../../internal/failure/errors.js"
import { Failure, locate } from "../../internal/failure/Failure.js"
import { toSize } from "../../internal/parts/determinant.js"
import { Backlog, LIST_END } from "./Backlog.js"
import { type Attempt, Connection } from "./Connection.js"
import { type CodecOrItems, isList, type Items, NO_VALUE } from "./Frames.js"
import { settingsOf, type StreamOptions } from "./settings.js"

/**
 * Reads one connection, frame by frame. Fibers take turns in the order in which they ask, and one of its streams has the
 * turn from its start to its end.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const body = <E>(reader: CodecStream.Reader<E>) =>
 *   Effect.flatMap(reader.read(Codec.uint(8)), (length) => Stream.runCollect(reader.stream(length)))
 * const program = Effect.flatMap(CodecStream.toReader(Stream.make(Uint8Array.of(2, 7, 8, 9))), body)
 * await Effect.runPromise(Effect.scoped(program)) // => [Uint8Array.of(7, 8)]
 * ```
 */
export interface Reader<out E = never> {
  /** The next value. If it fails or is interrupted, its bytes stay unread. */
  read<A>(codec: CodecOrItems<A>): Effect.Effect<A, E | DecodeError>
  /** The next `length` bytes, as they come. It fails with `UnexpectedEnd` if the input ends first. */
  stream(length: number | bigint): Stream.Stream<Uint8Array, E | DecodeError>
  /** The items of a list, up to its end. */
  stream<A>(items: Items<A>): Stream.Stream<A, E | DecodeError>
  /** All the bytes that follow. */
  readonly rest: Stream.Stream<Uint8Array, E | DecodeError>
  /** Waits for a byte or for the end of the input, and tells whether it was the end. */
  readonly atEnd: Effect.Effect<boolean, E | DecodeError>
  /** The number of bytes that have been read. */
  readonly offset: number
}

/** The pieces of the next `length` bytes, or with none of all that follow. */
const pieces = (backlog: Backlog, length: unknown): Attempt<unknown> => {
  const { offset } = backlog
  let taken = 0
  return (ended) => {
    const size = length === NO_VALUE ? Infinity : sizeAt(length, offset)
    if (taken === size) return LIST_END
    const piece = backlog.takeBytes(size - taken)
    taken += piece.length
    if (piece.length > 0) return piece
    if (!ended) return NO_VALUE
    if (size === Infinity) return LIST_END
    throw locate(new Failure({ _tag: "UnexpectedEnd", needed: size * 8, available: taken * 8 }), offset * 8)
  }
}

/** A length has often come from the peer, so a bad one is bad input. */
const sizeAt = (length: unknown, offset: number): number => {
  try {
    return toSize(length, "a length")
  } catch (thrown) {
    throw locate(thrown, offset * 8)
  }
}

const readerOf = <E>(backlog: Backlog, connection: Connection<E>): Reader<E> => {
  // One element for each pull, so that a consumer that stops early leaves the others unread.
  const streamOf = (begin: () => Attempt<unknown>): Stream.Stream<never, E | DecodeError> => {
    const pull = Effect.map(connection.turn, () =>
      Effect.flatMap(connection.repeat(begin()), (value) =>
        value === LIST_END ? Cause.done() : Effect.succeed([value as never] as const)
      )
    )
    return Stream.scoped(Stream.fromPull(pull))
  }
  return {
    read: <A>(codec: CodecOrItems<A>) => connection.request((ended) => backlog.takeValue(codec, ended, "read") as A),
    stream: (given: unknown) =>
      streamOf(() => (isList(given) ? (ended) => backlog.take(given, ended, "stream") : pieces(backlog, given))),
    rest: streamOf(() => pieces(backlog, NO_VALUE)),
    atEnd: connection.request((ended) => (backlog.isEmpty ? ended || NO_VALUE : false)),
    get offset() {
      return backlog.offset
    }
  }
}

/**
 * A reader of a stream of bytes, for a protocol whose codec changes on the way. It pulls only when it must, and the stream
 * runs until the scope closes.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const program = Effect.gen(function* () {
 *   const reader = yield* CodecStream.toReader(Stream.make(Uint8Array.of(16, 1), Uint8Array.of(2)))
 *   const width = yield* reader.read(Codec.uint(8))
 *   return [yield* reader.read(Codec.uint(width)), yield* reader.atEnd]
 * })
 * await Effect.runPromise(Effect.scoped(program)) // => [258, true]
 * ```
 */
export const toReader = <E, R>(
  bytes: Stream.Stream<Uint8Array, E, R>,
  options?: StreamOptions
): Effect.Effect<Reader<E>, never, R | Scope.Scope> => {
  const settings = settingsOf(options)
  return Effect.gen(function* () {
    // A scope counts as closed while its finalizers run. This one stays open for those that are added later, and may read.
    const scope = yield* Scope.fork(yield* Effect.scope)
    const pull = yield* Scope.provide(Stream.toPull(bytes), scope)
    const backlog = new Backlog(settings)
    return readerOf(backlog, new Connection(backlog, pull, scope))
  })
}
