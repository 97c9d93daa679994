import { viewOf } from "../internal/cursor/bits.js"
import { allocate } from "../internal/cursor/Writer.js"
import { Failure, tooLarge } from "../internal/failure/Failure.js"
import { Fetch, stoppers } from "./Fetch.js"
import { PageSet } from "./PageSet.js"
import { isLater, readExactly } from "./readExactly.js"
import type { Source } from "./Source.js"

const PAGE = 8192

/** Reading straight on fetches twice as much each time, up to this many pages. */
const MAX_AHEAD = 32

/** Beyond this, what has not been used lately is dropped. */
const KEEP_BYTES = 16_777_216

/** The most that one field may ask for at once. */
const MAX_SPAN = 2 ** 32 - 2 * PAGE * MAX_AHEAD

/** The bytes of one fetch. */
export interface Chunk {
  readonly start: number
  /** Empty once the user has transferred the buffer of a value that is a view of it. */
  readonly bytes: Uint8Array
  readonly length: number
  /** The last attempt that used it. */
  used: number
  /** How often a recursive codec has run past its end. */
  overruns: number
}

/** The failure of a read that must wait for a fetch. */
export class Waiting extends Failure {
  constructor(readonly until: Fetch) {
    super({ _tag: "UnexpectedEnd", needed: 8, available: 0 })
    this.missing = 1
  }
}

/** What has been fetched from a source. Its methods throw a `SourceError`, or `Waiting` if the source answers later. */
export class Pages {
  readonly size: number
  /** The number of different bytes fetched so far. */
  fetched = 0
  /** Counts attempts. One that goes on after a wait needs what the one before it has used. */
  attempt = 0
  /** The number of reads that are waiting, or about to go on. */
  waiting = 0
  private readonly byPage = new Map<number, Chunk>()
  private readonly chunks = new Set<Chunk>()
  private readonly seen = new PageSet()
  private readonly pending = new Map<number, Fetch>()
  private kept = 0
  private nextPage = -1
  private ahead = 1

  constructor(readonly source: Source) {
    this.size = source.size
  }

  /** The chunk that holds byte `index`, if it is there. */
  resident(index: number): Chunk | undefined {
    const chunk = this.byPage.get(Math.floor(index / PAGE))
    if (chunk === undefined) return undefined
    if (chunk.bytes.length < chunk.length) return void this.drop(chunk)
    chunk.used = this.attempt
    return chunk
  }

  /** A view of the bytes where one chunk holds them all, and otherwise a copy. */
  span(index: number, length: number): Uint8Array {
    if (length === 0) return new Uint8Array(0)
    if (length > MAX_SPAN) throw tooLarge("the field")
    const end = index + length
    const first = this.resident(index)
    if (first !== undefined && end <= first.start + first.bytes.length)
      return viewOf(first.bytes, index - first.start, length)
    const parts: Array<Chunk> = []
    for (let at = index; at < end;) {
      // A long span is fetched whole, so that it needs no copy.
      const chunk = this.resident(at) ?? this.fetch(length > 16 * PAGE * MAX_AHEAD ? index : at, end)
      if (chunk.start <= index && end <= chunk.start + chunk.bytes.length)
        return viewOf(chunk.bytes, index - chunk.start, length)
      parts.push(chunk)
      at = chunk.start + chunk.bytes.length
    }
    const joined = allocate(length)
    for (const { start, bytes } of parts) {
      joined.set(bytes.subarray(Math.max(index - start, 0), end - start), Math.max(start - index, 0))
    }
    return joined
  }

  private fetch(from: number, to: number): Chunk {
    const first = Math.floor(from / PAGE)
    const underWay = this.pending.get(first)
    if (underWay?.isFresh) throw new Waiting(underWay)
    this.ahead = first === this.nextPage ? Math.min(this.ahead * 2, MAX_AHEAD) : 1
    let stop = Math.ceil(to / PAGE)
    while (stop < first + this.ahead && !this.byPage.has(stop)) stop++
    this.nextPage = stop
    const offset = first * PAGE
    const length = Math.min(stop * PAGE, this.size) - offset
    const answer = readExactly(this.source, this.size, offset, length)
    if (!isLater(answer)) {
      if (this.waiting === 0) this.attempt++
      return this.add(offset, length, answer)
    }
    const done = answer
      .then((bytes) => this.add(offset, length, bytes))
      .finally(() => this.pending.get(first) === until && this.pending.delete(first))
    const until: Fetch = new Fetch(done, stoppers.get(answer))
    this.pending.set(first, until)
    throw new Waiting(until)
  }

  private add(offset: number, length: number, bytes: Uint8Array): Chunk {
    this.evict()
    const chunk: Chunk = { start: offset, bytes, length, used: this.attempt, overruns: 0 }
    for (let page = offset / PAGE; page * PAGE < offset + length; page++) {
      this.byPage.set(page, chunk)
      if (this.seen.add(page)) this.fetched += Math.min(PAGE, this.size - page * PAGE)
    }
    this.chunks.add(chunk)
    this.kept += length
    return chunk
  }

  private evict(): void {
    if (this.kept <= KEEP_BYTES) return
    // Each read that waits takes a turn before the first goes on.
    const oldest = this.attempt - this.waiting
    for (const chunk of this.chunks) {
      if (this.kept <= KEEP_BYTES / 2) return
      if (chunk.used < oldest) this.drop(chunk)
    }
  }

  private drop(chunk: Chunk): void {
    for (let page = chunk.start / PAGE; page * PAGE < chunk.start + chunk.length; page++) {
      if (this.byPage.get(page) === chunk) this.byPage.delete(page)
    }
    this.chunks.delete(chunk)
    this.kept -= chunk.length
  }
}
