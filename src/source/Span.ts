import { isBytes, viewOf } from "../internal/cursor/bits.js"
import { allocate } from "../internal/cursor/Writer.js"
import { stoppers } from "./Fetch.js"
import { andThen, type Answer, isLater, modified, readExactly } from "./readExactly.js"
import { cannotRead, type Source } from "./Source.js"

/** `size` bytes from `start` on, in an array or in a source that had `total` bytes. */
export interface Span {
  readonly holder: Uint8Array | Source
  readonly total: number
  readonly start: number
  readonly size: number
}

export const spanOver = (holder: Uint8Array | Source): Span => {
  const size = isBytes(holder) ? holder.length : holder.size
  return { holder, total: size, start: 0, size }
}

export const partOf = ({ holder, total, start }: Span, from: number, size: number): Span => ({
  holder,
  total,
  start: start + from,
  size
})

export const readSpan = ({ holder, total, start, size }: Span): Answer => {
  if (size === 0) return new Uint8Array(0)
  if (isBytes(holder)) {
    if (holder.length >= total) return viewOf(holder, start, size)
    throw cannotRead(start, size, "the buffer has been transferred or has shrunk")
  }
  return andThen(readExactly(holder, total, start, size), (bytes) => {
    if (modified.has(holder)) throw cannotRead(start, size, "the file has changed since it was opened")
    return bytes
  })
}

export const requireWithin = (size: number, offset: number, length: number): void => {
  if (!Number.isInteger(offset) || !Number.isInteger(length) || offset < 0 || length < 0 || offset + length > size)
    throw cannotRead(offset, length, `the size is ${size}`)
}

/** To read over this many bytes between two spans costs less than a second read. */
const NEAR = 16_384

/** One read, and the spans that it serves, each with its place in the result. */
interface Batch {
  span: Span
  readonly uses: Array<readonly [Span, number]>
}

const batchesOf = (spans: ReadonlyArray<Span>): Array<Batch> => {
  const batches: Array<Batch> = []
  const latest = new Map<unknown, Batch>()
  let at = 0
  for (const span of spans) {
    let batch = latest.get(span.holder)
    const distance = batch === undefined ? -1 : span.start - batch.span.start - batch.span.size
    if (batch !== undefined && distance >= 0 && distance <= Math.min(NEAR, 256 + 4 * span.size)) {
      batch.span = partOf(batch.span, 0, batch.span.size + distance + span.size)
    } else {
      batches.push((batch = { span, uses: [] }))
      latest.set(span.holder, batch)
    }
    batch.uses.push([span, at])
    at += span.size
  }
  return batches
}

/** How many reads may be under way at once. Each may hold a file open. */
const AT_ONCE = 8

/** The bytes of the spans, one after the other. */
export const readSpans = (spans: ReadonlyArray<Span>, length: number): Answer => {
  if (spans.length === 1) return readSpan(spans[0])
  const joined = allocate(length)
  const batches = batchesOf(spans).reverse()
  const underWay = new Set<object>()
  const stop = (): void => {
    batches.length = 0
    for (const answer of underWay) stoppers.get(answer)?.()
  }
  /** Reads until it must wait, and then returns the promise of the rest. */
  const work = (): Promise<unknown> | undefined => {
    for (let batch; (batch = batches.pop()) !== undefined;) {
      const { span, uses } = batch
      const answer = andThen(readSpan(span), (bytes) => {
        for (const [{ start, size }, at] of uses) joined.set(viewOf(bytes, start - span.start, size), at)
        return bytes
      })
      if (!isLater(answer)) continue
      underWay.add(answer)
      return answer.then(() => (underWay.delete(answer), work()))
    }
    return undefined
  }
  const waits: Array<Promise<unknown>> = []
  try {
    for (let wait; waits.length < AT_ONCE && (wait = work()) !== undefined;) waits.push(wait)
  } catch (thrown) {
    if (waits.length === 0) throw thrown
    waits.push(Promise.reject(thrown))
  }
  if (waits.length === 0) return joined
  let isStopped = false
  const all = Promise.all(waits).then(
    () => (isStopped ? Promise.reject(cannotRead(0, length, "the read was interrupted")) : joined),
    (error) => (stop(), Promise.reject(error))
  )
  stoppers.set(all, () => ((isStopped = true), stop()))
  return all
}
