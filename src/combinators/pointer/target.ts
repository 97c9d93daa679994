import { WriterMark } from "../../internal/cursor/marks.js"
import { ADRIFT, type Writer } from "../../internal/cursor/Writer.js"
import { Target } from "../../internal/layout/Block.js"
import { blockOf, linkerOf } from "../../internal/layout/Linker.js"
import { dataAfterRest } from "../../internal/layout/scope.js"
import type { Write } from "../../internal/tree/Node.js"

/** A target in the present region, whose content will be written from the byte boundary at `start`. */
export const addTarget = (w: Writer, kind: Target["kind"], start: number): Target =>
  linkerOf(w).target(w, blockOf(w), kind, start)

/** The first byte boundary from the writer's position on. */
export const nextByte = (w: Writer): number => w.position + (-w.bit & 7)

/** Writes the target now, while the Refs that it uses hold their values, and moves its bytes to the linker's heap. */
export const writeTarget = (w: Writer, target: Target, write: Write, value: unknown): void => {
  const { position } = w
  const outer = new WriterMark(w)
  const linker = linkerOf(w)
  const { order } = linker
  w.seek(target.start)
  w.origin = w.anchor = target.start
  w.sealed = -1
  w.slack = ADRIFT
  w.block = target
  w.floor = w.errands
  w.inner = true
  linker.order = target.order
  try {
    write(w, value)
    if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
    blockOf(w).bound(w, target.start)
    linker.heap.save(w, target)
  } finally {
    outer.restore(w)
    w.truncate(position)
    linker.order = order
  }
}
