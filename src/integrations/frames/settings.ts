import { isLsb } from "../../internal/cursor/arguments.js"
import { engineFor } from "../../internal/engines/tiering.js"
import { type Failure, limitExceeded } from "../../internal/failure/Failure.js"
import { type ResolvedLimits, resolveLimits } from "../../internal/failure/limits.js"
import { mistake, requireFunctions, requireInteger, requireOneOf } from "../../internal/failure/mistakes.js"
import type { Engine } from "../../internal/tree/Node.js"
import type { EncodeOptions } from "../../run.js"
import type { Skip } from "./Resync.js"

/**
 * Options for both directions of a stream.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const packed: CodecStream.StreamOptions = { framing: "packed" }
 * const nibbles = Stream.make(Uint8Array.of(0x12)).pipe(CodecStream.decode(Codec.uint(4), packed))
 * await Effect.runPromise(Stream.runCollect(nibbles)) // => [1, 2]
 * ```
 */
export interface StreamOptions extends EncodeOptions {
  /** `"padded"` (the default) starts each frame on a byte boundary, and `"packed"` on the bit after the last one. */
  readonly framing?: "padded" | "packed" | undefined
  /** The bit order of the stream, for packed frames, which `lsbFirst` would pad. */
  readonly bitOrder?: "msb" | "lsb" | undefined
  /** The most bytes in one frame: 16 MiB by default. */
  readonly maxFrameSize?: number | undefined
  /** A value's `bytes` own their memory, so that keeping one frame does not keep its neighbours. */
  readonly copy?: boolean | undefined
  /** After a bad frame, the decoder tries again one byte after its start, instead of failing. */
  readonly resync?: boolean | undefined
  /** With `resync`, hears once of each run of skipped bytes, when the next frame or the end of the input is found. */
  readonly onSkip?: ((skip: Skip) => void) | undefined
}

export interface Settings {
  readonly engine: Engine
  readonly limits: ResolvedLimits
  readonly packed: boolean
  /** The items of a list lie as they do in the list, unless the options ask for padding. */
  readonly packsItems: boolean
  readonly lsb: boolean
  readonly maxFrameSize: number
  readonly copy: boolean
  readonly resync: boolean
  readonly onSkip: ((skip: Skip) => void) | undefined
}

export const settingsOf = (options: StreamOptions = {}): Settings => {
  const { maxFrameSize = 16_777_216, onSkip } = options
  const packed = requireOneOf("stream", "framing", options.framing, ["padded", "packed"]) === "packed"
  const resync = requireOneOf("stream", "resync", options.resync, [true, false])
  if (resync && packed)
    throw mistake("stream", "resync looks for a frame at each byte, but packed frames start at any bit")
  if (onSkip !== undefined) {
    requireFunctions("stream", { onSkip })
    if (resync === undefined) throw mistake("stream", "onSkip hears nothing without resync: true")
  }
  return {
    engine: engineFor(options.compile),
    limits: resolveLimits(options.limits),
    packed,
    packsItems: options.framing !== "padded" && resync !== true,
    copy: requireOneOf("stream", "copy", options.copy, [true, false]) === true,
    resync: resync === true,
    onSkip,
    lsb: isLsb("stream", options.bitOrder),
    maxFrameSize:
      maxFrameSize === Infinity ? maxFrameSize : requireInteger("stream", "maxFrameSize", maxFrameSize, 1, Infinity)
  }
}

export const frameTooLarge = ({ maxFrameSize }: Settings): Failure =>
  limitExceeded("maxFrameSize", `the frame is larger than ${maxFrameSize} bytes (maxFrameSize)`)
