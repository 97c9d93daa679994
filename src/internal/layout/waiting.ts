import type { Follows, Writer } from "../cursor/Writer.js"
import type { CheckAction, Region } from "./Block.js"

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
