import { copyShifted } from "../internal/cursor/bits.js"
import { Reader } from "../internal/cursor/Reader.js"
import type { ResolvedLimits } from "../internal/failure/limits.js"
import type { Pages } from "./Pages.js"
import { SourceError } from "./Source.js"

/** Stands in `Reader.bytes` for the whole source. `index` and `end` then count from its start. */
export const WHOLE: Uint8Array = new Uint8Array(0)

/** Up to this size a source counts as it would in memory. */
const FITS_IN_MEMORY = 2 ** 32

/** A larger one may be sparse, and far larger than anything in it. So it counts what was fetched, and this much more. */
const UNFETCHED_BYTES = 2 ** 24

/** A reader that fetches. Inside a tunnel or a window its `bytes` are real, and it is like any other. */
export class SourceReader extends Reader {
  private readonly scratch: Reader

  constructor(
    readonly pages: Pages,
    limits: ResolvedLimits
  ) {
    super(WHOLE, limits)
    this.end = pages.size
    this.scratch = new Reader(WHOLE, limits)
  }

  /** Makes the readers of lazy values. */
  get spawn(): () => Reader {
    const { pages, limits } = this
    return () => new SourceReader(pages, limits)
  }

  override freeRereads(span: number): number {
    return this.pages.size <= FITS_IN_MEMORY ? span : Math.min(span, this.pages.fetched + UNFETCHED_BYTES)
  }

  notLoaded(): SourceError {
    const message = "the source answers later, so get cannot wait for it. Use load first"
    return new SourceError({ message, offset: Math.floor(this.position / 8), length: 0 })
  }

  override fetch(index: number, bit: number, length: number): Uint8Array | undefined {
    if (this.bytes !== WHOLE) return undefined
    if (bit === 0 || length === 0) return this.pages.span(index, length)
    return copyShifted(this.pages.span(index, length + 1), 0, bit, length, this.lsb)
  }

  override bits(width: number): number {
    if (this.bytes !== WHOLE) return super.bits(width)
    this.need(width)
    const { scratch, index, bit } = this
    const length = (bit + width + 7) >> 3
    const chunk = this.pages.resident(index)
    const inChunk = chunk !== undefined && index + length <= chunk.start + chunk.bytes.length
    scratch.bytes = inChunk ? chunk.bytes : this.pages.span(index, length)
    scratch.index = inChunk ? index - chunk.start : 0
    scratch.end = scratch.index + length
    scratch.bit = bit
    scratch.lsb = this.lsb
    this.index += (bit + width) >> 3
    this.bit = (bit + width) & 7
    return scratch.bits(width)
  }
}
