import type { Writer } from "../../internal/cursor/Writer.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { SHARED_GROWTH } from "../../internal/layout/reread.js"

/** The bytes that a decoder will read again, and about how much memory they will fill. */
export interface Rereads {
  readonly reread: number
  readonly growth: number
}

/** The targets of one value that others may share, and what sharing them has cost so far. */
class Shared implements Rereads {
  reread = 0
  growth = 0
  readonly candidates = new Map<number, unknown>()
  /** Those that are errands, by a hash of their bytes. An errand that has ended may have left its number to another. */
  readonly errands = new Map<number, number>()
}

export const sharedOf = (w: Writer): Shared => (linkerOf(w).shared ??= new Shared()) as Shared

export const hashOf = (bytes: Uint8Array, from: number, to: number): number => {
  let hash = 0
  for (let k = from; k < to; k++) hash = (Math.imul(hash ^ bytes[k], 0x01000193) + 1) | 0
  // A small integer is a faster key.
  return hash >> 2
}

/** Counts one more read of a target, unless a decoder with the same limits might then refuse the output. */
export const affordsReread = (w: Writer, before: Rereads, bytes: number, perByte: number): boolean => {
  const reread = before.reread + bytes
  const growth = before.growth + bytes * perByte
  // The decoder's allowance grows with the input that it has passed. Half is left for what this estimate misses.
  const allowance = (SHARED_GROWTH / 2) * ((w.position - w.input) / 8)
  if (reread * Math.max(1 - allowance / growth, 0) > w.limits.maxRereadBytes) return false
  const shared = sharedOf(w)
  shared.reread = reread
  shared.growth = growth
  return true
}
