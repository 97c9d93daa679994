import { overLimit } from "./limits.js"
import type { Reader } from "./Reader.js"

/** Counts a read out of order, from `start` to `end`. One pass over the input, as far as it has been seen, is free. */
export const chargeReread = (r: Reader, start: number, end: number): void => {
  r.rereadBytes += Math.ceil((end - start) / 8)
  r.furthest = Math.max(r.furthest, end)
  if (r.rereadBytes <= r.limits.maxRereadBytes + (r.furthest - r.first) / 8) return
  throw overLimit(r.limits, "maxRereadBytes", "bytes read again through pointers or peeks")
}
