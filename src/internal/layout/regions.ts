import { ReaderMark, WriterMark } from "../cursor/marks.js"
import type { Frame, Reader } from "../cursor/Reader.js"
import { ADRIFT, type Writer } from "../cursor/Writer.js"
import { putBytes } from "../cursor/writing.js"
import { locate } from "../failure/Failure.js"
import { mayHave } from "../tree/below.js"
import { CUSTOM, LAZY, LEAVES, type Node, type Read, type Write } from "../tree/Node.js"
import type { Region } from "./Block.js"
import { inputOf } from "./frames.js"
import { linksOf } from "./linking.js"
import { abandon, creditSkipped } from "./reread.js"
import { dataAfterRest, fillRegion, writeApart } from "./scope.js"
import { shiftedBytes } from "./shifted.js"

// A region stands alone: it starts on a byte boundary of its own, and `align` and `pointer` count from its start.

/** Follows the read of an input or a region. With `mustFill`, bytes that are left over are a failure. */
const endWhole = (r: Reader, mustFill: boolean): void => {
  const leftover = mustFill ? r.leftover() : undefined
  if (leftover !== undefined) throw leftover
}

/** Reads all of an input. */
export const readWhole = (r: Reader, read: Read, mustFill: boolean): unknown => {
  try {
    const value = read(r)
    endWhole(r, mustFill)
    return value
  } catch (thrown) {
    throw locate(thrown, 0)
  }
}

/** Decodes `bytes[start..end]` as a region that lies at `position`, and leaves the reader where it was. */
export const readApart = (
  r: Reader,
  read: Read,
  bytes: Uint8Array,
  start: number,
  end: number,
  position: number,
  mustFill = true
): unknown => {
  const outer = new ReaderMark(r)
  r.bytes = bytes
  r.index = start
  r.bit = r.reserved = 0
  r.end = end
  r.base = position - start * 8
  r.origin = r.anchor = position
  r.open = false
  r.frame = r.resume?.take<Frame | undefined>(read, r)
  try {
    const value = read(r)
    creditSkipped(r, end - r.index - Math.sign(r.bit))
    endWhole(r, mustFill)
    return value
  } catch (thrown) {
    r.resume?.save(thrown, read, position, position, r.frame)
    abandon(r, thrown, position)
    throw locate(thrown, position)
  } finally {
    outer.restore(r)
  }
}

/** Whether something in the node may look out of its region, so that the reader must remember the input. */
export const mayLookOut = (node: Node): boolean => mayHave(node, LEAVES | LAZY | CUSTOM)

export const rememberInput = (r: Reader): void => void (r.input = inputOf(r))

/** Decodes `inner` as a region of the next `length` bytes. */
export const regionReader = (inner: Node, read: Read, mustFill = true): ((r: Reader, length: number) => unknown) => {
  let looksOut: boolean | undefined
  return (r, length) => {
    if ((looksOut ??= mayLookOut(inner))) rememberInput(r)
    r.need(length * 8)
    const { bytes, base } = r.bit === 0 ? r : shiftedBytes(r, length)
    const start = (r.position - base) / 8
    const value = readApart(r, read, bytes, start, start + length, r.position, mustFill)
    r.index += length
    return value
  }
}

/**
 * Ends a region that began at `start`, and pads it to whole bytes, or to as many as `fit` asks for. If it has to wait for
 * the region around it, what is written only stands in for it, and its block is returned.
 */
export const closeRegion = (w: Writer, start: number, fit?: Region["fit"]): Region | undefined => {
  if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
  const linked = w.block !== undefined
  const waiting = linked ? linksOf(w).closeRegion(w, start, fit) : undefined
  const hasErrands = !linked && w.errands > w.floor
  if (hasErrands) linksOf(w).runErrands(w, "nothing", fit)
  fillRegion(w, start, linked || hasErrands ? undefined : fit)
  return waiting
}

/** Writes a region, as `closeRegion` describes. The writer must be on a byte boundary. */
export const writeRegion = (w: Writer, write: Write, value: unknown, fit?: Region["fit"]): Region | undefined => {
  const { position } = w
  const outer = new WriterMark(w)
  w.origin = w.anchor = position
  w.sealed = -1
  w.block = undefined
  w.floor = w.errands
  w.inner = true
  w.slack &&= ADRIFT
  try {
    write(w, value)
    return closeRegion(w, position, fit)
  } finally {
    outer.restore(w)
  }
}

/** Writes a region that starts at `position` into a buffer apart. Its bytes are valid until the next one. */
export const regionApart = (
  w: Writer,
  write: Write,
  value: unknown,
  position: number,
  fit?: Region["fit"]
): { readonly bytes: Uint8Array; readonly waiting: Region | undefined } => {
  let waiting: Region | undefined
  const { bytes } = writeApart(w, () => void (waiting = writeRegion(w, write, value, fit)), value, position, 0)
  return { bytes, waiting }
}

/** Writes a region with nothing in front of it, at any bit offset. Returns its block if it waits. */
export const putRegion = (w: Writer, write: Write, value: unknown, fit?: Region["fit"]): Region | undefined => {
  const { position } = w
  const apart = w.bit === 0 ? undefined : regionApart(w, write, value, position, fit)
  const waiting = apart === undefined ? writeRegion(w, write, value, fit) : apart.waiting
  if (apart !== undefined) putBytes(w, apart.bytes)
  if (waiting !== undefined) linksOf(w).nest(w, waiting, position)
  return waiting
}
