import type { Reader } from "../cursor/Reader.js"
import { isFailure } from "../failure/Failure.js"
import { overLimit } from "../failure/limits.js"

/** Reads inside each other can multiply, and each makes a value however few bytes it takes, so each costs this more. */
const NESTED_BYTES = 8

/** Counts a read out of order, from `start` to `end`. One pass over the input, as far as it has been seen, is free. */
export const chargeReread = (r: Reader, start: number, end: number, nested: boolean): void => {
  r.rereadBytes += Math.ceil((end - start) / 8) + (nested ? NESTED_BYTES : 0)
  r.furthest = Math.max(r.furthest, end)
  if (r.rereadBytes <= r.limits.maxRereadBytes + r.seen) return
  throw overLimit(r.limits, "maxRereadBytes", "bytes read again through pointers or peeks")
}

/** Counts a read from `start` to `end` that has failed, before the reader goes back. Only `oneOf` goes on after one. */
export const abandon = (r: Reader, thrown: unknown, start: number, end = r.position): void => {
  if (isFailure(thrown) && thrown.missing === 0 && end > start) r.rereadBytes += Math.ceil((end - start) / 8)
}

/** The target that is being read will be charged for its whole span. This takes off bytes of it that were passed over. */
export const creditSkipped = (r: Reader, bytes: number): void => {
  if (r.target >= 0) r.rereadBytes -= bytes
}

/** For a codec that goes over all the bytes of what it holds, so that nothing in them counts as passed over. */
export const withoutCredit = (r: Reader, before: number): void => {
  if (r.rereadBytes < before) r.rereadBytes = before
}

export const scanning =
  <X extends Array<unknown>>(read: (r: Reader, ...args: X) => unknown) =>
  (r: Reader, ...args: X): unknown => {
    const { rereadBytes } = r
    const value = read(r, ...args)
    withoutCredit(r, rereadBytes)
    return value
  }
