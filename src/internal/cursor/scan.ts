import type { Reader } from "./Reader.js"

/**
 * Moves on in units of `width` bits to just after the first one that `isLast` accepts, and returns how many it read. In a
 * stream it goes on from where the input ran out. `owner` tells scans that start at one position apart.
 */
export const scanUnits = (r: Reader, owner: object, width: number, isLast: (unit: number) => boolean): number => {
  const start = r.position
  r.resume?.take(owner, r)
  while (r.remaining >= width) if (isLast(r.bits(width))) return (r.position - start) / width
  const failure = r.short(width)
  r.resume?.save(failure, owner, start, r.position, true)
  throw failure
}
