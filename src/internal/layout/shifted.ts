import { noteOf } from "../cursor/notes.js"
import type { Reader } from "../cursor/Reader.js"
import { spanOf } from "../cursor/reading.js"

// A region that starts inside a byte is read from a shifted copy. There are only eight ways to shift the same bits, so
// regions inside each other share eight copies, however deep they nest.

/** Bytes, of which the first lies at the position `base`. */
interface Stretch {
  readonly bytes: Uint8Array
  readonly base: number
}

/** The latest copies of one input in one bit order, by the bit at which they start. */
interface Copies {
  readonly lsb: boolean
  readonly byBit: Array<Stretch | undefined>
}

/** A shorter region costs less to copy than to look up. */
const SHORT_BYTES = 256

const newTable = (): WeakMap<Uint8Array, Copies> => new WeakMap()

/** A stretch that holds the next `length` bytes, which must be there, on its own byte boundaries. */
export const shiftedBytes = (r: Reader, length: number): Stretch => {
  const { position, bytes, base, lsb } = r
  if (length < SHORT_BYTES) return { bytes: spanOf(r, r.index, r.bit, length), base: position }
  const table = noteOf(r, newTable, newTable)
  let copies = table.get(bytes)
  if (copies?.lsb !== lsb) table.set(bytes, (copies = { lsb, byBit: [] }))
  copies.byBit[base & 7] = { bytes, base }
  const known = copies.byBit[position & 7]
  if (known !== undefined && known.base <= position && position + length * 8 <= known.base + known.bytes.length * 8)
    return known
  const copy = { bytes: spanOf(r, r.index, r.bit, length), base: position }
  table.set(copy.bytes, copies)
  return (copies.byBit[position & 7] = copy)
}
