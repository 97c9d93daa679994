import type { Reader } from "../../internal/cursor/Reader.js"

/**
 * What an expression sees as `_io`.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const left = (io: Ksy.Io): number => io.size - io.pos
 * left({ size: 8, pos: 3, eof: false }) // => 5
 * ```
 */
export interface Io {
  readonly size: number
  readonly pos: number
  readonly eof: boolean
}

/** `start`, `at` and `end` count bits in the whole input or output. */
export interface Stream extends Io {
  readonly start: number
  /** Where the stream stands. It is brought up to date before an expression runs. */
  at: number
  readonly end: number
}

/** The region that a reader is in, kept for the instances that read it later. */
export class InputStream implements Stream {
  readonly bytes: Uint8Array
  /** That of `bytes`, when they were read. */
  readonly length: number
  readonly base: number
  at: number

  /** `growing` is the reader, if more input may follow. */
  constructor(
    r: Reader,
    readonly start: number,
    readonly endIndex: number,
    private readonly growing: Reader | undefined
  ) {
    this.bytes = r.bytes
    this.length = r.bytes.length
    this.base = r.base
    this.at = start
  }

  get end(): number {
    this.needAll()
    return this.base + this.endIndex * 8
  }

  get size(): number {
    return (this.end - this.start) / 8
  }

  get pos(): number {
    return Math.ceil((this.at - this.start) / 8)
  }

  get eof(): boolean {
    return this.at >= this.base + this.endIndex * 8 && this.at >= this.end
  }

  /** In a stream of chunks, waits for the end of the input. */
  needAll(): void {
    if (this.growing === undefined) return
    const failure = this.growing.short(this.growing.remaining + 1)
    failure.missing = Infinity
    throw failure
  }
}
