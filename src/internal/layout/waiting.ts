import { Reader } from "../cursor/Reader.js"
import { spanOf } from "../cursor/reading.js"
import { Spent } from "../cursor/Spent.js"
import type { Follows, Writer } from "../cursor/Writer.js"
import type { CheckAction, Region } from "./Block.js"
import { frameOf } from "./frames.js"

// One rule for every check: it waits until the outermost region that is laid out with its own is final, sums and all. One
// that may look further out makes its region wait for the whole input. One that then still needs what follows the value
// goes on waiting, for the caller that writes that.

export interface WaitingCheck {
  readonly action: CheckAction
  readonly region: Region
}

export interface OpenCheck extends WaitingCheck {
  readonly whole: Region
}

/** Runs the checks, and returns those that need what follows. */
export const runChecks = (w: Writer, checks: ReadonlyArray<OpenCheck>, follows: Follows): Array<OpenCheck> =>
  checks.filter(({ action, region, whole }) => !action.run(w, region, whole, follows))

/** A reader of a region that has been written out, as part of `whole`. */
export const readerOf = (
  w: Pick<Writer, "bytes" | "base" | "index" | "bit" | "limits">,
  region: Region,
  whole: Region,
  follows: Follows
): Reader => {
  const r = new Reader(w.bytes, w.limits)
  r.lsb = region.lsb
  r.base = w.base
  r.end = w.index + Math.sign(w.bit)
  r.open = follows !== "nothing"
  r.anchor = region.input
  r.spent = new Spent(region.input)
  if (whole === region) return Object.assign(r, { anchor: region.anchorAt })
  r.input = frameOf(r)
  r.frame = undefined
  r.anchor = region.at
  r.open = false
  r.seek(region.at)
  const length = Math.ceil(region.total / 8)
  if (r.bit === 0) return Object.assign(r, { end: r.index + length })
  return Object.assign(r, {
    bytes: (region.shifted ??= spanOf(r, r.index, r.bit, length)),
    base: region.at,
    end: length
  })
}
