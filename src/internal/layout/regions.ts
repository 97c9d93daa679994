import type { Reader } from "../cursor/Reader.js"
import { takeBytes } from "../cursor/reading.js"
import type { Writer } from "../cursor/Writer.js"
import { padToByte, putBytes } from "../cursor/writing.js"
import { locate } from "../failure/Failure.js"
import type { Engine, Node, Read, Write } from "../tree/Node.js"
import { writeScope } from "./passes.js"

// A region stands alone: it starts on a byte boundary of its own, and `align` and `pointer` count from its start.

/** Decodes all of `bytes[start..end]` as a region that lies at `position`, and leaves the reader where it was. */
export const readApart = (
  r: Reader,
  read: Read,
  bytes: Uint8Array,
  start: number,
  end: number,
  position: number
): unknown => {
  const { bytes: outerBytes, index, bit, end: outerEnd, base, origin, anchor, reach, target, open } = r
  r.bytes = bytes
  r.index = start
  r.bit = 0
  r.end = end
  r.base = position - start * 8
  r.origin = r.anchor = r.reach = position
  r.open = false
  try {
    const value = read(r)
    const leftover = r.leftover()
    if (leftover !== undefined) throw leftover
    return value
  } catch (thrown) {
    throw locate(thrown, position)
  } finally {
    r.bytes = outerBytes
    r.index = index
    r.bit = bit
    r.end = outerEnd
    r.base = base
    r.origin = origin
    r.anchor = anchor
    r.reach = reach
    r.target = target
    r.open = open
  }
}

/** Decodes the next `length` bytes as a region. */
export const readRegion = (r: Reader, read: Read, length: number): unknown => {
  const { position, index } = r
  if (r.bit !== 0) return readApart(r, read, takeBytes(r, length), 0, length, position)
  r.need(length * 8)
  const value = readApart(r, read, r.bytes, index, index + length, position)
  r.index = index + length
  return value
}

/** Writes `inner` as a region, padded to whole bytes. The writer must be on a byte boundary. */
export const regionWriter = (inner: Node, engine: Engine): Write => {
  const write = engine.writer(inner)
  const mayDefer = inner.mayDefer
  return (w, value) => {
    const { origin, anchor } = w
    w.origin = w.anchor = w.position
    try {
      writeScope(w, write, value, mayDefer, true)
      padToByte(w)
    } finally {
      w.origin = origin
      w.anchor = anchor
    }
  }
}

/**
 * Writes into a buffer apart from the output, as if at `position`, and returns the bytes with the position after them.
 * The bytes are valid until the next call.
 */
export const writeApart = (
  w: Writer,
  write: Write,
  value: unknown,
  position = 0
): { readonly bytes: Uint8Array; readonly end: number } => {
  const { bytes, index, bit, base, high, overwriting, fixed, sink, holds, sealed } = w
  w.bytes = w.spare ?? new Uint8Array(64)
  w.bytes[0] = w.index = w.high = 0
  w.bit = position % 8
  w.base = position - w.bit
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
    w.bit = bit
    w.base = base
    w.high = high
    w.overwriting = overwriting
    w.fixed = fixed
    w.sink = sink
    w.holds = holds
    w.sealed = sealed
  }
}

/** Writes a stored size and then `content`, which `writeApart` has just returned. */
export const putWithSize = (w: Writer, writeSize: Write, size: number, content: Uint8Array): void => {
  // The size's own codec must not reuse the buffer that holds the content.
  const { spare } = w
  w.spare = undefined
  writeSize(w, size)
  putBytes(w, content)
  w.spare = spare
}
