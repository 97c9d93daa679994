import { isLsb } from "../../internal/cursor/arguments.js"
import { engineFor } from "../../internal/engines/tiering.js"
import { type Failure, limitExceeded } from "../../internal/failure/Failure.js"
import { type ResolvedLimits, resolveLimits } from "../../internal/failure/limits.js"
import { requireInteger, requireOneOf } from "../../internal/failure/mistakes.js"
import type { Engine } from "../../internal/tree/Node.js"
import type { EncodeOptions } from "../../run.js"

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
}

export interface Settings {
  readonly engine: Engine
  readonly limits: ResolvedLimits
  readonly packed: boolean
  readonly lsb: boolean
  readonly maxFrameSize: number
}

export const settingsOf = (options: StreamOptions = {}): Settings => {
  const { maxFrameSize = 16_777_216 } = options
  return {
    engine: engineFor(options.compile),
    limits: resolveLimits(options.limits),
    packed: requireOneOf("stream", "framing", options.framing, ["padded", "packed"]) === "packed",
    lsb: isLsb("stream", options.bitOrder),
    maxFrameSize:
      maxFrameSize === Infinity ? maxFrameSize : requireInteger("stream", "maxFrameSize", maxFrameSize, 1, Infinity)
  }
}

export const frameTooLarge = ({ maxFrameSize }: Settings): Failure =>
  limitExceeded("maxFrameSize", `the frame is larger than ${maxFrameSize} bytes (maxFrameSize)`)
