import { WriterMark } from "../cursor/marks.js"
import type { Writer } from "../cursor/Writer.js"
import type { Block } from "./Block.js"
import type { Linker } from "./Linker.js"

/** Returns a function that takes back everything written since. A sink must be held meanwhile. */
export const checkpoint = (w: Writer): (() => void) => {
  const { position } = w
  const outer = new WriterMark(w)
  const block = w.block as Block | undefined
  const { marks = [], sums = [], checks = [], host } = block ?? {}
  const counts = [marks.length, sums.length, checks.length, host?.targets.length ?? 0]
  const { waiting = 0, escapes = false } = host ?? {}
  const { order = 0, errands } = (w.linker ?? {}) as Partial<Linker>
  const owner = errands?.owner ?? -1
  return () => {
    outer.restore(w)
    w.truncate(position)
    if (w.linker !== undefined) Object.assign(w.linker as Linker, { order }).errands.owner = owner
    if (block === undefined) return
    ;[block.marks.length, block.sums.length, block.checks.length] = counts
    for (const dropped of host!.targets.splice(counts[3])) dropped.dropped = true
    Object.assign(host!, { waiting, escapes })
  }
}
