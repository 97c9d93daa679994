import { type Algorithm, clearBits, type Hole, type ReadsInPieces, type Sum } from "../combinators/checksum/sum.js"
import type { ReadAhead } from "../combinators/lazy/Site.js"
import { copyShifted } from "../internal/cursor/bits.js"
import { Reader } from "../internal/cursor/Reader.js"
import type { ResolvedLimits } from "../internal/failure/limits.js"
import type { Running } from "../internal/layout/gaps.js"
import type { Pages } from "./Pages.js"
import { SourceError } from "./Source.js"
import { presentWants } from "./Wants.js"

/** Stands in `Reader.bytes` for the whole source. `index` and `end` then count from its start. */
export const WHOLE: Uint8Array = new Uint8Array(0)

/** Up to this size a source counts as it would in memory. */
const FITS_IN_MEMORY = 2 ** 32

/** A larger one may be sparse, and far larger than anything in it. So it counts what was fetched, and this much more. */
const UNFETCHED_BYTES = 2 ** 24

const readAhead: ReadAhead = (place, read) => presentWants()?.reading(place, read)

/** A checksum takes this many bytes at a time. */
const PIECE = 1_048_576

/** How far a checksum has come. */
interface Summing {
  readonly algorithm: Algorithm
  readonly start: number
  readonly end: number
  readonly running: Running<Sum>
  next: number
}

/** The piece, which lies at `position`, with zeros for its part of the sum's own `width` bits. */
const without = (piece: Uint8Array, position: number, hole: Hole, width: number): Uint8Array => {
  const from = Math.max(hole.position - position, 0)
  const to = Math.min(hole.position + width - position, piece.length * 8)
  if (from >= to) return piece
  const copy = new Uint8Array(piece)
  clearBits(copy, from, to - from, hole.lsb)
  return copy
}

/** A reader that fetches. Inside a tunnel or a window its `bytes` are real, and it is like any other. */
export class SourceReader extends Reader implements ReadsInPieces {
  private readonly scratch: Reader
  private summing: Summing | undefined = undefined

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

  get readAhead(): ReadAhead {
    return readAhead
  }

  /** The checksum of the bytes from `start` to here, if they are too many to hold. `own` is where it lies among them. */
  digestSince(start: number, algorithm: Algorithm, own: readonly [Hole, number] | undefined): Sum | undefined {
    const end = this.index
    if (this.bytes !== WHOLE || end - start / 8 <= PIECE) return undefined
    // An attempt that had to wait is followed by one that comes to the same place.
    const same = this.summing?.algorithm === algorithm && this.summing.start === start && this.summing.end === end
    if (!same) this.summing = { algorithm, start, end, running: algorithm.start!(), next: start / 8 }
    const summing = this.summing!
    for (; summing.next < end; summing.next += PIECE) {
      const piece = this.pages.span(summing.next, Math.min(PIECE, end - summing.next))
      summing.running.update(own === undefined ? piece : without(piece, summing.next * 8, ...own))
    }
    this.summing = undefined
    return summing.running.digest()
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
