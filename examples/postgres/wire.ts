// Both ends of a connection read and write their socket in this way.
import * as Effect from "effect/Effect"
import type * as Socket from "effect/socket/Socket"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"

export type WireError = Socket.SocketError | Codec.DecodeError | Codec.EncodeError

export interface Wire {
  readonly reader: CodecStream.Reader<Socket.SocketError>
  /** Sends all the messages in one write, or none if one does not encode. */
  send<A>(codec: Codec.Codec<A>, messages: ReadonlyArray<Codec.Encodable<A>>): Effect.Effect<void, WireError>
}

export const open = Effect.fnUntraced(function* (socket: Socket.Socket) {
  const { pull, upgrade } = yield* socket.reader
  const writer = yield* socket.writer
  const bytes = Stream.fromPull(Effect.succeed(pull)).pipe(
    Stream.map((chunk) => (typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk)),
    // A socket fails when its peer closes it. As an end, that lets `atEnd` tell whether a message was cut short.
    Stream.catchReason("SocketError", "SocketCloseError", () => Stream.empty)
  )
  const send: Wire["send"] = (codec, messages) =>
    Effect.forEach(messages, (message) => Codec.encodeEffect(codec)(message)).pipe(
      // The buffer of a socket that has closed never drains, so this does not wait for that. The next read fails.
      Effect.flatMap((frames) => Effect.raceFirst(writer.write(Buffer.concat(frames)), Effect.void))
    )
  const start = Effect.map(CodecStream.toReader(bytes), (reader): Wire => ({ reader, send }))
  return {
    plain: yield* start,
    /** It has a new reader, so that no byte which came in the clear can pass for an encrypted one. */
    secure: (options: Socket.TlsUpgradeOptions) => Effect.andThen(upgrade(options), start)
  }
})
