import { type Failure, invalid } from "../failure/Failure.js"
import { copyShifted, viewOf } from "./bits.js"
import type { Reader } from "./Reader.js"

// Reads of more than one integer. They are no methods, so that a program which does not use them does not bundle them.

/** Call before acting on where the region ends: in a stream that may not be known yet. */
export const needEnd = (r: Reader): void => {
  if (!r.open) return
  const failure = r.short(r.remaining + 1)
  failure.missing = Infinity
  throw failure
}

export const skipBits = (r: Reader, bits: number): void => {
  r.need(bits)
  r.seek(r.position + bits)
}

/** Forgets what the features know of the run before. */
export const startRun = (r: Reader): void => void (r.frame = r.input = r.spent = r.trail = r.notes = undefined)

/** The bytes from `index` on: a view if `bit` is 0, and otherwise a copy that starts so far into the first. */
export const spanOf = (r: Reader, index: number, bit: number, length: number): Uint8Array =>
  r.fetch?.(index, bit, length) ??
  (bit === 0 && !r.copies ? viewOf(r.bytes, index, length) : copyShifted(r.bytes, index, bit, length, r.lsb))

/** Reads whole bytes: a view of the input on a byte boundary, otherwise a copy. */
export const takeBytes = (r: Reader, length: number): Uint8Array => {
  r.need(length * 8)
  const bytes = spanOf(r, r.index, r.bit, length)
  r.index += length
  return bytes
}

/** The whole bytes left in the region. */
export const restLength = (r: Reader): number => {
  needEnd(r)
  return r.end - r.index - (r.bit === 0 ? 0 : 1)
}

/** The same, but for the region's last `footer` bits. */
export const lengthToFooter = (r: Reader, footer: number): number => {
  needEnd(r)
  return Math.max(Math.floor((r.remaining - footer) / 8), 0)
}

export const inputIsGone = (): Failure => invalid("the input is gone: its buffer has been transferred or has shrunk")

/** For bytes that are read after the call that was given them, when they had `length`. */
export const requireIntact = (bytes: Uint8Array, length: number): void => {
  if (bytes.length < length) throw inputIsGone()
}
