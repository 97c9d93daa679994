import * as Effect from "effect/Effect"
import { viewOf } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { type Follows, Writer } from "../internal/cursor/Writer.js"
import { invalid } from "../internal/failure/Failure.js"
import type { ResolvedLimits } from "../internal/failure/limits.js"
import type { Region } from "../internal/layout/Block.js"
import { type Gaps, gathering, type Running } from "../internal/layout/gaps.js"
import { readerOf } from "../internal/layout/waiting.js"
import { countWhile, Joined } from "./Joined.js"
import { digestOf } from "./pieces.js"
import { partOf, type Span, spanOver } from "./Span.js"
import { bytesOrInvalid } from "./Stretch.js"
import { type Job, Lacking, type Wants } from "./Wants.js"

/** A payload that starts at the byte `offset` of the output. The buffer goes on at `index` with what follows it. */
interface Omitted {
  readonly offset: number
  readonly index: number
  readonly span: Span
}

/** A checksum that has been worked out. From round to round, only the bytes in the buffer can differ. */
interface Digest {
  readonly structure: Uint8Array
  readonly value: unknown
}

/** What the rounds of one encode share. */
export interface Findings {
  readonly wants: Wants
  readonly digests: Map<string, Array<Digest>>
}

/** What a check throws when it goes back further than it can see. */
class OutOfSight {}

/** A check that leaves the bytes around it first gets this many of the payloads, and in the end no more than these. */
const [FIRST_SIGHT, MOST_SIGHT] = [4096, 2 ** 26]

const keepAll = (): void => undefined

const isSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && a.every((byte, k) => byte === b[k])

/** Makes a reader throw, where it would go to a place before its bytes. */
const guardStart = (r: Reader): void => {
  let { index } = r
  const set = (next: number): void => {
    if (next < 0) throw new OutOfSight()
    index = next
  }
  Object.defineProperty(r, "index", { get: () => index, set })
}

/** A writer whose positions count payloads that its buffer does not hold. `base` is right for the bytes at hand. */
export class GappedWriter extends Writer implements Gaps {
  readonly start = 0
  /** The checksums that the output, as it is now, still needs. */
  private lacking: Array<{ readonly from: number; readonly to: number; readonly job: Job }> = []
  /** Zeros stand in for a payload that must be read. */
  hasStandIns = false
  private omitted: Array<Omitted> = []
  /** How many bytes the running check may see before and after its place, if not just those up to the next gaps. */
  private sight: { back: number; ahead: number; reachesEnd: boolean } | undefined = undefined

  constructor(
    limits: ResolvedLimits,
    private readonly findings: Findings
  ) {
    super(new Uint8Array(1024), limits)
    // A writer with a sink takes no shortcuts, and loses it while it writes apart from the output.
    this.sink = keepAll
  }

  get gaps(): Gaps | undefined {
    return this.sink === keepAll && this.omitted.length > 0 ? this : undefined
  }

  get jobs(): Array<Job> {
    return [...this.findings.wants.jobs, ...this.lacking.map(({ job }) => job)]
  }

  /** Leaves the span out here, and tells whether that is possible. */
  leaveOut(span: Span): boolean {
    if (this.sink !== keepAll || this.bit !== 0) return false
    this.omitted.push({ offset: this.position / 8, index: this.index, span })
    this.base += span.size * 8
    return true
  }

  /** The number of gaps that end at or before the byte `offset`. */
  private gapsBefore(offset: number): number {
    return countWhile(this.omitted, (gap) => gap.offset + gap.span.size <= offset)
  }

  /** The number of bytes in the first `count` gaps. */
  private leftOut(count: number): number {
    const last = this.omitted[count - 1]
    return last === undefined ? 0 : last.offset + last.span.size - last.index
  }

  override seek(position: number): void {
    if (this.gaps !== undefined) {
      this.high = this.length
      this.base = this.leftOut(this.gapsBefore(Math.floor(position / 8))) * 8
      this.index = this.bit = 0
    }
    super.seek(position)
  }

  override truncate(position: number): void {
    super.truncate(position)
    if (this.gaps === undefined || position > this.omitted[0].offset * 8) return
    this.omitted = []
    this.lacking = []
  }

  /** The bytes of the output from `from` to `to`, of which those in the buffer are views. */
  spansBetween(from: number, to: number): Array<Span> {
    const buffer = spanOver(this.bytes)
    const spans: Array<Span> = []
    for (let at = from, k = this.gapsBefore(from); at < to; at += spans.at(-1)!.size) {
      const { offset = Infinity, span } = this.omitted[k] ?? {}
      if (at < offset) spans.push(partOf(buffer, at - this.leftOut(k), Math.min(offset, to) - at))
      else spans.push((k++, partOf(span, at - offset, Math.min(offset + span.size, to) - at)))
    }
    return spans
  }

  hasGapIn(from: number, to: number): boolean {
    return from < to && (this.omitted[this.gapsBefore(Math.floor(from / 8))]?.offset ?? Infinity) * 8 < to
  }

  stretch(from: number, to: number): { readonly bytes: Uint8Array; readonly base: number } {
    const [first, end] = [Math.floor(from / 8), Math.ceil(to / 8)]
    const index = first - this.leftOut(this.gapsBefore(first))
    if (!this.hasGapIn(from, to)) return { bytes: viewOf(this.bytes, index, end - first), base: first * 8 }
    const joined = gathering(end - first, (bytes) => ({ bytes, base: first * 8 }))
    for (const span of this.spansBetween(first, end)) joined.update(bytesOrInvalid(span))
    return joined.digest()
  }

  digestOf<A>(serial: number, from: number, to: number, start: () => Running<A>): A | undefined {
    // A sum inside this one comes first. The latest is the only one to look at, because sums are run as their data ends.
    const inner = this.lacking.at(-1)
    if (this.hasStandIns || (inner !== undefined && inner.from >= from && inner.to <= to)) return undefined
    const spans = this.spansBetween(Math.floor(from / 8), Math.ceil(to / 8))
    const own = spans.filter(({ holder }) => holder === this.bytes)
    const first = own[0]?.start ?? 0
    const structure = this.bytes.slice(first, first + own.reduce((sum, { size }) => sum + size, 0))
    const key = `${serial} ${from} ${to}`
    const { digests } = this.findings
    const known = digests.get(key)?.find((digest) => isSame(digest.structure, structure))
    if (known !== undefined) return known.value as A
    const copy = spanOver(structure)
    const data = spans.map((span) => (span.holder === this.bytes ? partOf(copy, span.start - first, span.size) : span))
    const job = Effect.map(
      Effect.suspend(() => digestOf(new Joined(data), start())),
      (value) => digests.set(key, [...(digests.get(key) ?? []), { structure, value }])
    )
    this.lacking.push({ from, to, job })
    return undefined
  }

  settle(check: () => boolean): boolean {
    if (this.lacking.length > 0 || this.hasStandIns) return true
    const sight = (this.sight = { back: 0, ahead: 0, reachesEnd: false })
    while (Math.max(sight.back, sight.ahead) <= MOST_SIGHT) {
      try {
        if (check()) return true
        if (sight.reachesEnd) return false
        sight.ahead = Math.max(sight.ahead * 4, FIRST_SIGHT)
      } catch (thrown) {
        if (thrown instanceof Lacking) return true
        if (!(thrown instanceof OutOfSight)) throw thrown
        sight.back = Math.max(sight.back * 4, FIRST_SIGHT)
      }
    }
    throw invalid("to check that this field reads back would take more than 64 MiB of the payloads around it")
  }

  readerAt(position: number, region: Region, whole: Region, follows: Follows): Reader {
    const sight = this.sight!
    const [at, size] = [Math.floor(position / 8), Math.ceil(this.position / 8)]
    const k = this.gapsBefore(at)
    const before = this.omitted[k - 1]
    const [runStart, runEnd] = [before === undefined ? 0 : before.offset + before.span.size, this.omitted[k]?.offset]
    const isInGap = runEnd !== undefined && at > runEnd
    const first = Math.min(isInGap ? at : runStart, Math.max(at - sight.back, 0))
    const end = Math.min(Math.max(runEnd ?? size, at) + sight.ahead, size)
    const { bytes, base } = this.stretch(Math.min(first, end) * 8, end * 8)
    sight.reachesEnd = end === size
    const seen = { bytes, base, index: bytes.length, bit: 0, limits: this.limits }
    const r = readerOf(seen, region, whole, sight.reachesEnd ? follows : "byte")
    if (r.bytes === bytes && r.end > bytes.length) Object.assign(r, { end: bytes.length, open: true })
    if (first > 0) guardStart(r)
    return r
  }
}
