import { type Failure, invalid } from "../failure/Failure.js"
import { WriterMark } from "./marks.js"
import { ADRIFT, type Follows, type Writer } from "./Writer.js"

type Write = (w: Writer, value: unknown) => void

export type WriteScope = (w: Writer, write: Write, value: unknown, follows: Follows) => boolean

export const dataAfterRest = (): Failure =>
  invalid(
    "a field takes the rest of its region, or is absent at its end, but more data follows it. Give it a size or a flag"
  )

/** Writes a whole value and links it, and tells whether it takes the rest of its region. */
export const writeScope = (w: Writer, write: Write, value: unknown, follows: Follows, mayHurry = true): boolean => {
  const { position, depth, linker, hasty } = w
  // Inside `make` this is part of a larger value, whose linker has work of its own.
  if (depth === 0) w.input = w.anchor
  else w.linker = undefined
  const outer = new WriterMark(w)
  const hurries = (w.hasty = mayHurry && w.sink === undefined && !w.fixed && !w.overwriting)
  w.block = undefined
  w.sealed = -1
  w.errands = w.floor = 0
  w.slack &&= ADRIFT
  try {
    write(w, value)
    if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
    if (w.block !== undefined) return w.linker!.closeInput(w, position, follows, again(write, value))
    if (w.errands > 0) w.linker!.runErrands(w, follows)
    return w.sealed >= 0
  } catch (thrown) {
    if (w.linker === undefined) throw thrown
    outer.restore(w)
    return w.linker.recover(
      thrown,
      w,
      position,
      again(write, value),
      hurries ? slowly(w, write, value, follows) : undefined
    )
  } finally {
    outer.restore(w)
    w.hasty = hasty
    w.linker?.reset()
    if (depth > 0) w.linker = linker
  }
}

// Closures in `writeScope` itself would be paid for on every call.

const again =
  (write: Write, value: unknown) =>
  (w: Writer): void =>
    write(w, value)

const slowly = (w: Writer, write: Write, value: unknown, follows: Follows) => (): boolean =>
  writeScope(w, write, value, follows, false)
