import { WriterMark } from "../cursor/marks.js"
import { ADRIFT, type Follows, type Writer } from "../cursor/Writer.js"
import { type Failure, invalid } from "../failure/Failure.js"
import type { Write } from "../tree/Node.js"

export const dataAfterRest = (): Failure =>
  invalid(
    "a field takes the rest of its region, or is absent at its end, but more data follows it. Give it a size or a flag"
  )

/** Writes a whole value and links it, and tells whether it takes the rest of its region. */
export const writeScope = (w: Writer, write: Write, value: unknown, follows: Follows): boolean => {
  const { position, depth, linker } = w
  // Inside `make` this is part of a larger value, whose linker has work of its own.
  if (depth === 0) w.input = w.anchor
  else w.linker = undefined
  const outer = new WriterMark(w)
  w.block = undefined
  w.sealed = -1
  w.slack &&= ADRIFT
  try {
    write(w, value)
    if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
    return w.block === undefined ? w.sealed >= 0 : w.linker!.closeInput(w, position, follows, again(write, value))
  } catch (thrown) {
    outer.restore(w)
    throw w.linker === undefined ? thrown : w.linker.explain(thrown, w, position, again(write, value))
  } finally {
    outer.restore(w)
    w.linker?.reset()
    if (depth > 0) w.linker = linker
  }
}

// A closure in `writeScope` itself would be paid for on every call.
const again =
  (write: Write, value: unknown) =>
  (w: Writer): void =>
    write(w, value)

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
  const { position: end, overwriting, lsb: order, slack } = w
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
