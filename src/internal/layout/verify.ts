import { Reader } from "../cursor/Reader.js"
import type { Job, Writer } from "../cursor/Writer.js"
import { invalid, isFailure } from "../failure/Failure.js"

/** Checks run after every pointer target is in place. */
export const VERIFY_ORDER = Infinity

/**
 * When the region is complete, reads it from the writer's present position with `check`, which returns what is wrong. The
 * region is then written again and fails here, so that the failure gets this field's path.
 */
export const verifyLater = (w: Writer, check: (r: Reader) => string | undefined): void => {
  const guess = w.nextGuess++
  const problem = w.guesses[guess]
  if (typeof problem === "string") throw invalid(problem)
  const { position, lsb, origin, anchor } = w
  const run: Job["run"] = (_, endsInput, settled) => {
    if (!settled) return true
    const r = new Reader(w.bytes, w.limits)
    Object.assign(r, { base: w.base, end: w.index + (w.bit === 0 ? 0 : 1), lsb, origin, anchor, open: !endsInput })
    r.seek(position)
    try {
      w.guesses[guess] = check(r)
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      // What the caller writes next is not known, so a read that needs it proves nothing.
      if (thrown.missing === 0) w.guesses[guess] = "the data that follows does not decode as this field looks for it"
    }
    return w.guesses[guess] === undefined
  }
  ;(w.jobs ??= []).push({ order: VERIFY_ORDER, run })
}
