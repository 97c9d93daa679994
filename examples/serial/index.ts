// The UBX frames of a u-blox GPS receiver, on a serial line that also carries NMEA text and noise.
import type * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import type { Readable } from "node:stream"

const u8 = Codec.uint(8)
const u16 = Codec.uint(16, { endian: "little" })
const u32 = Codec.uint(32, { endian: "little" })
const i32 = Codec.int(32, { endian: "little" })

/** Angles count 10^-7 degrees, and lengths millimetres. */
const Position = Codec.struct({
  timeOfWeek: u32,
  longitude: i32,
  latitude: i32,
  height: i32,
  heightAboveSea: i32,
  horizontalAccuracy: u32,
  verticalAccuracy: u32
})
const Answer = Codec.struct({ messageClass: u8, messageId: u8 })

// The tag is a message's class and then its id.
const Message = Codec.union(
  Codec.uint(16),
  {
    Position: [0x0102, Codec.lengthPrefixed(u16, Position)],
    Warning: [0x0401, Codec.struct({ text: Codec.string(u16, { encoding: "latin1" }) })],
    Refused: [0x0500, Codec.lengthPrefixed(u16, Answer)],
    Accepted: [0x0501, Codec.lengthPrefixed(u16, Answer)]
  },
  { fallback: Codec.struct({ payload: Codec.bytes(u16) }) }
)

const fletcher = (bytes: Uint8Array): number => {
  let [a, b] = [0, 0]
  for (const byte of bytes) b = (b + (a = (a + byte) & 255)) & 255
  return a * 256 + b
}

export const Frame = Codec.struct({
  sync: Codec.magic([0xb5, 0x62]),
  message: Codec.checksummed(Message, { sum: Codec.uint(16), algorithm: fletcher, name: "checksum" })
})
export type Frame = typeof Frame.Type

type OnSkip = (skip: CodecStream.Skip) => void

// Noise can claim a length of 65,535, and the frames behind it would wait until that many bytes had come.
const noisy = (onSkip: OnSkip): CodecStream.StreamOptions => ({ resync: true, maxFrameSize: 1024, onSkip })

/** The frames of a Node stream, such as a serial port's. */
export async function* framesOf(port: Readable, onSkip: OnSkip): AsyncGenerator<Frame> {
  const parser = CodecStream.parser(Frame, noisy(onSkip))
  for await (const chunk of port) yield* parser.feedSync(chunk)
  yield* parser.endSync()
}

/** The same as a step of Node's `pipeline`, or for a Web Serial port's `readable.pipeThrough`. */
export const frameTransform = (onSkip: OnSkip): TransformStream<Uint8Array, Frame> =>
  CodecStream.decodeTransform(Frame, noisy(onSkip))

/** The same for an Effect `Stream`. */
export const frames = <E, R>(
  port: Stream.Stream<Uint8Array, E, R>,
  onSkip: OnSkip
): Stream.Stream<Frame, E | Codec.DecodeError, R> => port.pipe(CodecStream.decode(Frame, noisy(onSkip)))
