import type { DecodeError } from "../../internal/failure/errors.js"
import { type Failure, limitExceeded, locate, toDecodeError } from "../../internal/failure/Failure.js"

/**
 * A run of bytes that `resync` has passed over.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const skips: Array<CodecStream.Skip> = []
 * const Frame = Codec.struct({ start: Codec.magic([0x7e]), value: Codec.uint(8) })
 * CodecStream.parser(Frame, { resync: true, onSkip: (skip) => skips.push(skip) }).feedSync(Uint8Array.of(1, 2, 0x7e, 3))
 * skips.map(({ offset, length, error }) => [offset, length, error.path]) // => [[0, 2, ["start"]]]
 * ```
 */
export interface Skip {
  /** Where the run starts in the stream, in bytes. */
  readonly offset: number
  readonly length: number
  /** Why no frame starts at `offset`. */
  readonly error: DecodeError
}

/**
 * Each byte that the stream moves on pays for reading this many again, so frames up to this size never reach the limit.
 * It is also how far an attempt may look at first.
 */
export const FREE_BYTES = 1024

/** Shorter runs of junk would not repay the trial of each byte value. */
const LONG_RUN = 64

interface Run {
  readonly offset: number
  readonly failure: Failure
  /** For the byte values tried so far, whether a frame could start with them. */
  readonly starts: Array<boolean | undefined>
}

/** Keeps account of the bytes that a decoder skips, and of the work that it loses on false starts. Offsets count bytes. */
export class Resync {
  private run: Run | undefined = undefined
  private lastOffset = 0
  /** How far failed attempts have looked. */
  private seen = 0
  private debt = 0

  constructor(
    private readonly maxRereadBytes: number,
    private readonly onSkip: ((skip: Skip) => void) | undefined
  ) {}

  /** Notes that the attempt at `offset` failed after looking at no more than `length` bytes. Throws if that is too much. */
  failed(offset: number, length: number, failure: Failure): void {
    const again = Math.max(Math.min(this.seen - offset, length), 0)
    this.debt = Math.max(this.debt - (offset - this.lastOffset) * FREE_BYTES, 0) + again
    this.lastOffset = offset
    this.seen = Math.max(this.seen, offset + length)
    if (this.debt - FREE_BYTES > this.maxRereadBytes) {
      this.endRun(offset)
      const message = `more than ${this.maxRereadBytes} bytes read again after false starts (limits.maxRereadBytes)`
      throw locate(limitExceeded("maxRereadBytes", `${message}; a lower maxFrameSize makes them cheaper`), offset * 8)
    }
    this.run ??= { offset, failure, starts: [] }
  }

  /** Whether an attempt at `offset` is worth making. A failure is slow, so in long junk each byte value fails only once. */
  mayStart(offset: number, byte: number, tryAlone: (byte: number) => boolean): boolean {
    const { run } = this
    return run === undefined || offset - run.offset < LONG_RUN || (run.starts[byte] ??= tryAlone(byte))
  }

  /** Reports the run of skipped bytes that ends at `offset`, if there is one. */
  endRun(offset: number): void {
    const { run, onSkip } = this
    if (run === undefined) return
    this.run = undefined
    onSkip?.({ offset: run.offset, length: offset - run.offset, error: toDecodeError(run.failure) })
  }
}
