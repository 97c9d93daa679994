import type { NonEmptyReadonlyArray } from "effect/Array"
import * as Cause from "effect/Cause"
import * as Channel from "effect/Channel"
import * as Effect from "effect/Effect"
import * as Pull from "effect/Pull"
import * as Stream from "effect/Stream"
import type { Codec } from "../Codec.js"
import type { Encodable } from "../Encodable.js"
import { rootOf } from "../internal/engines/runners.js"
import type { DecodeError, EncodeError } from "../internal/failure/errors.js"
import { type Failure, toDecodeError, toEncodeError } from "../internal/failure/Failure.js"
import { readBack } from "../internal/tree/readBack.js"
import type { FrameDecoder } from "./frames/FrameDecoder.js"
import type { FrameEncoder } from "./frames/FrameEncoder.js"
import { type CodecOrItems, type Frames, framesOf } from "./frames/Frames.js"
import { HeaderDecoder } from "./frames/HeaderDecoder.js"
import { settingsOf, type StreamOptions } from "./frames/settings.js"
import { decoderOf, decodingStep, encodingStep, runStep, type Step } from "./frames/steps.js"
import { unshared } from "./frames/unshared.js"

export type { Items } from "./frames/Frames.js"
export { type Inbox, inbox } from "./frames/inbox.js"
export { items } from "./frames/items/items.js"
export { type Parser, parser } from "./frames/parser.js"
export { type Reader, toReader } from "./frames/reader.js"
export type { Skip } from "./frames/Resync.js"
export { decodeTransform, encodeTransform } from "./frames/transforms.js"
export type { StreamOptions }

type Chunks<A> = NonEmptyReadonlyArray<A>

/** A channel that runs a step on each chunk. What a step puts out before it fails is emitted first. */
const stepping = <I, O, E, IE, Done>(
  makeStep: () => Step<I, O>,
  toError: (failure: Failure) => E
): Channel.Channel<Chunks<O>, IE | E, Done, Chunks<I>, IE, Done> =>
  Channel.fromTransform((upstream) =>
    Effect.sync(() => {
      const step = makeStep()
      let outcome: Pull.Pull<never, E, Done> | undefined
      const run = (input: ReadonlyArray<I> | undefined): Pull.Pull<Chunks<O>, IE | E, Done> => {
        const { out, stop } = runStep(step, input, toError)
        if (stop !== undefined) outcome = stop.typed ? Effect.fail(stop.error as E) : Effect.die(stop.error)
        return out.length > 0 ? Effect.succeed(out as unknown as Chunks<O>) : pull
      }
      const next: Pull.Pull<Chunks<O>, IE | E, Done> = Pull.matchEffect(upstream, {
        onSuccess: run,
        onFailure: Effect.failCause,
        onDone: (leftover) => {
          outcome = Cause.done(leftover)
          return run(undefined)
        }
      })
      const pull: Pull.Pull<Chunks<O>, IE | E, Done> = Effect.suspend(() => outcome ?? next)
      return pull
    })
  )

const decoding = <A, IE, Done>(
  makeDecoder: () => FrameDecoder
): Channel.Channel<Chunks<A>, IE | DecodeError, Done, Chunks<Uint8Array>, IE, Done> =>
  stepping<Uint8Array, A, DecodeError, IE, Done>(() => decodingStep(makeDecoder()), toDecodeError)

const encoding = <A, IE, Done>(
  options: StreamOptions | undefined,
  begin: (encoder: FrameEncoder) => Frames
): Channel.Channel<Chunks<Uint8Array>, IE | EncodeError, Done, Chunks<A>, IE, Done> => {
  const settings = settingsOf(options)
  return stepping<A, Uint8Array, EncodeError, IE, Done>(() => encodingStep(settings, begin), toEncodeError)
}

/**
 * `decode` as a `Channel`.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const words = Stream.make(Uint8Array.of(0, 1)).pipe(Stream.pipeThroughChannel(CodecStream.decodeChannel(Codec.uint(16))))
 * await Effect.runPromise(Stream.runCollect(words)) // => [1]
 * ```
 */
export const decodeChannel = <A, IE = never, Done = unknown>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): Channel.Channel<Chunks<A>, IE | DecodeError, Done, Chunks<Uint8Array>, IE, Done> => {
  const frames = framesOf(codec, "decode")
  const settings = settingsOf(options)
  return decoding(() => decoderOf(frames, settings))
}

/**
 * `encode` as a `Channel`.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const bytes = Stream.make(1).pipe(Stream.pipeThroughChannel(CodecStream.encodeChannel(Codec.uint(16))))
 * await Effect.runPromise(Stream.runCollect(bytes)) // => [Uint8Array.of(0, 1)]
 * ```
 */
export const encodeChannel = <A, IE = never, Done = unknown>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): Channel.Channel<Chunks<Uint8Array>, IE | EncodeError, Done, Chunks<Encodable<A>>, IE, Done> => {
  const frames = framesOf(codec, "encode")
  return encoding(options, () => frames)
}

/**
 * Turns a stream of bytes into a stream of values, one for each frame. Values and errors do not depend on where the chunks
 * split, and a value is emitted as soon as its last byte has arrived.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const chunks = Stream.make(Uint8Array.of(2, 0x68), Uint8Array.of(0x69, 0))
 * const lines = chunks.pipe(CodecStream.decode(Codec.string(Codec.uint(8))))
 * await Effect.runPromise(Stream.runCollect(lines)) // => ["hi", ""]
 * ```
 */
export const decode = <A>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): (<E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<A, E | DecodeError, R>) => {
  const channel = decodeChannel(codec, options)
  return (self) => Stream.pipeThroughChannel(self as Stream.Stream<Uint8Array>, channel)
}

/**
 * Turns a stream of values into a stream of bytes, one frame for each value.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const bytes = Stream.make(1, 300).pipe(CodecStream.encode(Codec.varint))
 * await Effect.runPromise(Stream.runCollect(bytes)) // => [Uint8Array.of(1, 0xac, 0x02)]
 * ```
 */
export const encode = <A>(
  codec: CodecOrItems<A>,
  options?: StreamOptions
): (<E, R>(self: Stream.Stream<Encodable<A>, E, R>) => Stream.Stream<Uint8Array, E | EncodeError, R>) => {
  const channel = encodeChannel(codec, options)
  return (self) => Stream.pipeThroughChannel(self as Stream.Stream<Encodable<A>>, channel)
}

/**
 * Decodes a header and then items, whose codec is made from the header. It emits the items; to keep the header, put it
 * into them with `transform`. An empty stream has no header, and fails.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ rowLength: Codec.uint(8) })
 * const rows = Stream.make(Uint8Array.of(2, 0x61, 0x62, 0x63, 0x64)).pipe(
 *   CodecStream.decodeWithHeader(Header, ({ rowLength }) => Codec.string(rowLength))
 * )
 * await Effect.runPromise(Stream.runCollect(rows)) // => ["ab", "cd"]
 * ```
 */
export const decodeWithHeader = <H, A>(
  header: Codec<H>,
  item: (header: H) => CodecOrItems<A>,
  options?: StreamOptions
): (<E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<A, E | DecodeError, R>) => {
  const node = rootOf(header, "decodeWithHeader")
  const settings = settingsOf(options)
  const channel = decoding<A, never, unknown>(
    () => new HeaderDecoder(node, settings, (value) => framesOf(item(value as H), "decodeWithHeader"))
  )
  return (self) => Stream.pipeThroughChannel(self as Stream.Stream<Uint8Array>, channel)
}

/**
 * Encodes `value` as a header, and then each item of the stream with the codec that is made from it. `item` gets
 * the header as a decoder will see it, each time that the stream runs.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const bytes = Stream.make("ab").pipe(CodecStream.encodeWithHeader(Codec.uint(8), 2, (length) => Codec.string(length)))
 * await Effect.runPromise(Stream.runCollect(bytes)) // => [Uint8Array.of(2, 0x61, 0x62)]
 * ```
 */
export const encodeWithHeader = <H, A>(
  header: Codec<H>,
  value: NoInfer<Encodable<H>>,
  item: (header: H) => CodecOrItems<A>,
  options?: StreamOptions
): (<E, R>(self: Stream.Stream<Encodable<A>, E, R>) => Stream.Stream<Uint8Array, E | EncodeError, R>) => {
  const node = rootOf(header, "encodeWithHeader")
  const channel = encoding<Encodable<A>, never, unknown>(options, (encoder) => {
    encoder.writeHeader(node, value)
    return framesOf(item(unshared(node, readBack(node, value)) as H), "encodeWithHeader")
  })
  return (self) => Stream.pipeThroughChannel(self as Stream.Stream<Encodable<A>>, channel)
}

/**
 * Wraps a channel that sends and receives bytes, such as a socket's, so that it sends and receives values.
 *
 * @example
 * ```ts
 * import * as Channel from "effect/Channel"
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const echo = Channel.identity<readonly [Uint8Array, ...Array<Uint8Array>], Codec.EncodeError, unknown>()
 * const connection = echo.pipe(CodecStream.duplex({ send: Codec.uint(16), receive: Codec.uint(8) }))
 * await Effect.runPromise(Stream.runCollect(Stream.pipeThroughChannel(Stream.make(258), connection))) // => [1, 2]
 * ```
 */
export const duplex =
  <Send, Receive>(
    codecs: { readonly send: CodecOrItems<Send>; readonly receive: CodecOrItems<Receive> },
    options?: StreamOptions
  ) =>
  <OE, OutDone, InDone, R, IE = never>(
    self: Channel.Channel<Chunks<Uint8Array>, OE, OutDone, Chunks<Uint8Array>, IE | EncodeError, InDone, R>
  ): Channel.Channel<Chunks<Receive>, OE | DecodeError, OutDone, Chunks<Encodable<Send>>, IE, InDone, R> =>
    encodeChannel<Send, IE, InDone>(codecs.send, options).pipe(
      Channel.pipeTo(self),
      Channel.pipeTo(decodeChannel<Receive, OE, OutDone>(codecs.receive, options))
    )
