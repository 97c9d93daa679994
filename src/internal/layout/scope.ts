import type { Writer } from "../cursor/Writer.js"
import { fillBits, padToByte } from "../cursor/writing.js"
import { type Failure, invalid } from "../failure/Failure.js"
import type { Write } from "../tree/Node.js"

export { dataAfterRest, writeScope } from "../cursor/writeScope.js"

/** Runs `body` while a sink is kept from taking what it writes. */
export const holding = <A>(w: Writer, body: () => A): A => {
  if (w.sink === undefined) return body()
  const { position } = w
  w.holds.push(position)
  try {
    return body()
  } finally {
    w.holds.splice(w.holds.lastIndexOf(position), 1)
  }
}

/** Writes a fixed-width field over the bits reserved for it. */
export const patch = (w: Writer, position: number, write: Write, value: unknown, lsb = w.lsb): void => {
  const { position: end, overwriting, lsb: order, slack, hasty } = w
  w.hasty = false
  w.seek(position)
  w.lsb = lsb
  w.slack = 0
  try {
    write(w, value)
  } finally {
    w.seek(end)
    w.overwriting = overwriting
    w.lsb = order
    w.slack = slack
    w.hasty = hasty
  }
}

/** Writes into a buffer apart from the output, as if at `position`. The bytes are valid until the next call. */
export const writeApart = (
  w: Writer,
  write: Write,
  value: unknown,
  position = 0,
  bit = position % 8
): { readonly bytes: Uint8Array; readonly end: number } => {
  const { bytes, index, bit: outerBit, base, high, overwriting, fixed, sink, sealed } = w
  w.bytes = w.spare ?? new Uint8Array(64)
  w.bytes[0] = w.index = w.high = 0
  w.bit = bit
  w.base = position - bit
  w.overwriting = w.fixed = false
  w.spare = w.sink = undefined
  w.sealed = -1
  try {
    write(w, value)
    return { bytes: w.bytes.subarray(0, w.index + (w.bit === 0 ? 0 : 1)), end: w.position }
  } finally {
    w.spare = w.bytes
    w.bytes = bytes
    w.index = index
    w.bit = outerBit
    w.base = base
    w.high = high
    w.overwriting = overwriting
    w.fixed = fixed
    w.sink = sink
    w.sealed = sealed
  }
}

export const takesZeros = (): Failure =>
  invalid("a field takes the rest of its region, so it would take in the zeros that fill the region too")

/** Pads a region that began at `start` to whole bytes, or to as many as `fit` asks for. */
export const fillRegion = (w: Writer, start: number, fit: ((length: number) => number) | undefined): void => {
  w.slack = 0
  padToByte(w)
  const gap = fit === undefined ? 0 : start + fit((w.position - start) / 8) * 8 - w.position
  if (gap > 0 && w.sealed >= 0) throw takesZeros()
  if (gap > 0) fillBits(w, gap)
}
