import { viewOf } from "../cursor/bits.js"
import { noteOf } from "../cursor/notes.js"
import type { Reader } from "../cursor/Reader.js"
import { spanOf } from "../cursor/reading.js"

// A region that starts inside a byte is read from a shifted copy. There are only eight ways to shift the same bits, so
// regions inside each other share eight copies, however deep they nest. A copy ends with its region: a tunnel may have
// changed it in place, which a second read of the same bits must not see.

/** Bytes, of which the first lies at the position `base`. */
interface Stretch {
  readonly bytes: Uint8Array
  readonly base: number
}

/** The stretches of a region and of those around it in one bit order, by the bit at which they start. */
interface Around {
  readonly lsb: boolean
  readonly byBit: ReadonlyArray<Stretch | undefined>
}

/** A shorter region costs less to copy than to look up. */
const SHORT_BYTES = 256

const newTable = (): WeakMap<Uint8Array, Around> => new WeakMap()

/** A stretch that holds the next `length` bytes, which must be there, on its own byte boundaries. */
export const shiftedBytes = (r: Reader, length: number): Stretch => {
  const { position, bytes, base, lsb } = r
  if (length < SHORT_BYTES) return { bytes: spanOf(r, r.index, r.bit, length), base: position }
  const table = noteOf(r, newTable, newTable)
  const around = table.get(bytes)
  const byBit = around?.lsb === lsb ? [...around.byBit] : []
  byBit[base & 7] = { bytes, base }
  const known = byBit[position & 7]
  const start = known === undefined ? -1 : (position - known.base) / 8
  // A view is an object of its own, under which the table keeps what lies around this region.
  const isHeld = start >= 0 && start + length <= known!.bytes.length
  const own = isHeld ? viewOf(known!.bytes, start, length) : spanOf(r, r.index, r.bit, length)
  table.set(own, { lsb, byBit })
  return { bytes: own, base: position }
}
