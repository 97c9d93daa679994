import { lostBytes } from "../../combinators/oneOf/budget.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { spentOf } from "../../internal/cursor/Spent.js"
import type { DecodeError } from "../../internal/failure/errors.js"
import { type Failure, limitExceeded, locate, toDecodeError } from "../../internal/failure/Failure.js"
import type { ResolvedLimits } from "../../internal/failure/limits.js"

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

/** The limits that let one attempt work more than its bytes would, and what a reader has spent of each. */
const COUNTERS: ReadonlyArray<readonly [keyof ResolvedLimits, (r: Reader) => number]> = [
  ["maxRereadBytes", (r) => spentOf(r).rereadBytes],
  ["maxEmptyItems", (r) => spentOf(r).emptyItems],
  ["maxTunnelBytes", (r) => spentOf(r).tunnelBytes],
  ["maxBacktrackBytes", lostBytes]
]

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
  /** For each of `COUNTERS`, what failed attempts have spent and the stream has not repaid. */
  private readonly spent = COUNTERS.map(() => 0)

  constructor(
    private readonly limits: ResolvedLimits,
    private readonly onSkip: ((skip: Skip) => void) | undefined
  ) {}

  /** Notes that the attempt at `offset` failed after looking at no more than `length` bytes. Throws if that is too much. */
  failed(offset: number, length: number, failure: Failure, r: Reader): void {
    const { limits, spent } = this
    const repaid = (offset - this.lastOffset) * FREE_BYTES
    this.debt = Math.max(this.debt - repaid, 0) + Math.max(Math.min(this.seen - offset, length), 0)
    this.lastOffset = offset
    this.seen = Math.max(this.seen, offset + length)
    if (this.debt - FREE_BYTES > limits.maxRereadBytes) {
      const what = `more than ${limits.maxRereadBytes} bytes read again after false starts (limits.maxRereadBytes)`
      this.stop(offset, "maxRereadBytes", `${what}; a lower maxFrameSize makes them cheaper`)
    }
    const exceeded = failure.reason._tag === "LimitExceeded" ? failure.reason.limit : undefined
    COUNTERS.forEach(([name, spentBy], k) => {
      // Only earlier attempts count, so that no one damaged frame ends the stream.
      const owed = Math.max(spent[k] - repaid, 0)
      if (owed > limits[name])
        this.stop(offset, name, `false starts have spent more than ${limits[name]} (limits.${name})`)
      // A tunnel that goes over its limit has done the work, but is not counted.
      spent[k] =
        owed + (name === exceeded && name === "maxTunnelBytes" ? limits[name] : Math.min(spentBy(r), limits[name]))
    })
    this.run ??= { offset, failure, starts: [] }
  }

  private stop(offset: number, limit: string, message: string): never {
    this.endRun(offset)
    throw locate(limitExceeded(limit, message), offset * 8)
  }

  /** Whether an attempt at `offset` is worth making. A failure is slow, so in long junk each byte value fails only once. */
  mayStart(offset: number, byte: number, tryAlone: (byte: number) => boolean): boolean {
    const { run } = this
    return run === undefined || offset - run.offset < LONG_RUN || (run.starts[byte] ??= tryAlone(byte))
  }

  /** Call when the codec changes. */
  forgetStarts(): void {
    if (this.run !== undefined) this.run.starts.length = 0
  }

  /** Reports the run of skipped bytes that ends at `offset`, if there is one. */
  endRun(offset: number): void {
    const { run, onSkip } = this
    if (run === undefined) return
    this.run = undefined
    onSkip?.({ offset: run.offset, length: offset - run.offset, error: toDecodeError(run.failure) })
  }
}
