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

/** `start` and `at` count bits in the whole input or output. */
export abstract class Stream implements Io {
  /** Where the stream stands. It is brought up to date before an expression runs. */
  at: number

  constructor(readonly start: number) {
    this.at = start
  }

  abstract get end(): number

  get size(): number {
    return (this.end - this.start) / 8
  }

  get pos(): number {
    return Math.ceil((this.at - this.start) / 8)
  }

  get eof(): boolean {
    return this.at >= this.end
  }
}

/** The region that a reader is in, kept for the instances that read it later. */
export class InputStream extends Stream {
  readonly bytes: Uint8Array
  readonly base: number
  readonly endIndex: number
  /** The reader, if more input may follow. */
  private readonly growing: Reader | undefined

  constructor(r: Reader) {
    super(r.anchor)
    this.bytes = r.bytes
    this.base = r.base
    this.endIndex = r.end
    this.growing = r.open ? r : undefined
  }

  get end(): number {
    this.needAll()
    return this.base + this.endIndex * 8
  }

  override get eof(): boolean {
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
