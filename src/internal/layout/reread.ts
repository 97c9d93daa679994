import type { Reader } from "../cursor/Reader.js"
import { type Spent, spentOf } from "../cursor/Spent.js"
import { isFailure } from "../failure/Failure.js"
import { overLimit } from "../failure/limits.js"
import type { Node } from "../tree/Node.js"

// Reads out of order can multiply without end, so they count against `limits.maxRereadBytes`. What a file needs in order
// to be read once is free: one pass over the input, as far as the run has come across it.

/** Each read makes a value however few bytes it takes. So one inside another costs this more, beyond one for each byte. */
export const NESTED_BYTES = 8

/** Targets that are declared as shared may fill this many bytes of memory for each byte of the input. */
export const SHARED_GROWTH = 256

/** About how many bytes of memory a byte of the node decodes to. */
export const growthOf = ({ shape }: Node): number => (shape.kind === "Payload" ? 1 : 8)

const freeBytes = (r: Reader, spent: Spent): number => {
  const span = (spent.furthest - spent.first) / 8
  return r.freeRereads?.(span) ?? span
}

/** Counts a read out of order, from `start` to `end`. */
export const countReread = (r: Reader, start: number, end: number, nested: boolean): void => {
  const spent = spentOf(r)
  spent.rereadBytes += Math.ceil((end - start) / 8)
  if (end > spent.furthest) spent.furthest = end
  if (nested && ++spent.nestedReads > freeBytes(r, spent)) spent.rereadBytes += NESTED_BYTES
}

export const checkRereads = (r: Reader): void => {
  const spent = spentOf(r)
  if (
    spent.rereadBytes <= r.limits.maxRereadBytes ||
    spent.rereadBytes <= r.limits.maxRereadBytes + freeBytes(r, spent)
  )
    return
  throw overLimit(r.limits, "maxRereadBytes", "bytes read again through pointers or peeks")
}

export const chargeReread = (r: Reader, start: number, end: number, nested: boolean): void => {
  countReread(r, start, end, nested)
  checkRereads(r)
}

/** Moves what a shared target has cost since the count was `before` to the allowance for those, as far as it lasts. */
export const excuseShared = (r: Reader, before: number, growth: number): void => {
  const spent = spentOf(r)
  const left = Math.floor((SHARED_GROWTH * freeBytes(r, spent) - spent.sharedBytes) / growth)
  const excused = Math.max(Math.min(spent.rereadBytes - before, left), 0)
  spent.sharedBytes += excused * growth
  spent.rereadBytes -= excused
}

/** Counts a read from `start` to `end` that has failed, before the reader goes back. Only `oneOf` goes on after one. */
export const abandon = (r: Reader, thrown: unknown, start: number, end = r.position): void => {
  if (isFailure(thrown) && thrown.missing === 0 && end > start) spentOf(r).rereadBytes += Math.ceil((end - start) / 8)
}

/** The target that is being read will be charged for its whole span. This takes off bytes of it that were passed over. */
export const creditSkipped = (r: Reader, bytes: number): void => {
  if (r.target >= 0) spentOf(r).rereadBytes -= bytes
}

export const rereadSoFar = (r: Reader): number => r.spent?.rereadBytes ?? 0

/** The run has come across `bytes` that take no place in the input. One pass over them since `before` is free. */
export const creditExpansion = (r: Reader, before: number, bytes: number): void => {
  const credit = Math.min(rereadSoFar(r) - before, bytes)
  if (credit > 0) spentOf(r).rereadBytes -= credit
}

/** For a codec that goes over all the bytes of what it holds, so that nothing in them counts as passed over. */
export const withoutCredit = (r: Reader, before: number): void => {
  if (rereadSoFar(r) < before) spentOf(r).rereadBytes = before
}

export const scanning =
  <X extends Array<unknown>>(read: (r: Reader, ...args: X) => unknown) =>
  (r: Reader, ...args: X): unknown => {
    const before = rereadSoFar(r)
    const value = read(r, ...args)
    withoutCredit(r, before)
    return value
  }
