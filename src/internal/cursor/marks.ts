import type { Frame, Reader } from "./Reader.js"
import { Writer } from "./Writer.js"

// To go somewhere and come back: make a mark, change the cursor, and restore the mark however that ends.

/** Where a reader is: its cursor and its region. */
export class ReaderMark {
  readonly bytes: Uint8Array
  readonly base: number
  readonly index: number
  readonly bit: number
  readonly lsb: boolean
  readonly end: number
  readonly reserved: number
  readonly open: boolean
  readonly origin: number
  readonly anchor: number
  readonly frame: Frame | undefined
  readonly input: Frame | undefined
  readonly target: number

  constructor(r: Reader) {
    this.bytes = r.bytes
    this.base = r.base
    this.index = r.index
    this.bit = r.bit
    this.lsb = r.lsb
    this.end = r.end
    this.reserved = r.reserved
    this.open = r.open
    this.origin = r.origin
    this.anchor = r.anchor
    this.frame = r.frame
    this.input = r.input
    this.target = r.target
  }

  restore(r: Reader): void {
    r.bytes = this.bytes
    r.base = this.base
    r.index = this.index
    r.bit = this.bit
    r.lsb = this.lsb
    r.end = this.end
    r.reserved = this.reserved
    r.open = this.open
    r.origin = this.origin
    r.anchor = this.anchor
    r.frame = this.frame
    r.input = this.input
    r.target = this.target
  }
}

/** Which region a writer is in. What it writes meanwhile stays written. */
export class WriterMark {
  readonly lsb: boolean
  readonly origin: number
  readonly anchor: number
  readonly input: number
  readonly sealed: number
  readonly slack: number
  readonly block: object | undefined
  readonly depth: number
  readonly inner: boolean
  readonly errands: number
  readonly floor: number

  constructor(w: Writer) {
    this.lsb = w.lsb
    this.origin = w.origin
    this.anchor = w.anchor
    this.input = w.input
    this.sealed = w.sealed
    this.slack = w.slack
    this.block = w.block
    this.depth = w.depth
    this.inner = w.inner
    this.errands = w.errands
    this.floor = w.floor
  }

  restore(w: Writer): void {
    w.lsb = this.lsb
    w.origin = this.origin
    w.anchor = this.anchor
    w.input = this.input
    w.sealed = this.sealed
    w.slack = this.slack
    w.block = this.block
    w.depth = this.depth
    w.inner = this.inner
    w.errands = this.errands
    w.floor = this.floor
  }
}

/** A writer with a buffer of its own, which stands at `position` of the region that `w` is in. */
export const writerLike = (w: Writer, position = w.position, capacity = 64): Writer => {
  const twin = new Writer(new Uint8Array(capacity), w.limits)
  new WriterMark(w).restore(twin)
  twin.bit = (position - w.base) & 7
  twin.base = position - twin.bit
  twin.sealed = -1
  twin.slack = twin.errands = twin.floor = 0
  twin.block = undefined
  return twin
}
