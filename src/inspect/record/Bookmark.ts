import type { Reader } from "../../internal/cursor/Reader.js"
import { type Failure, isFailure } from "../../internal/failure/Failure.js"
import type { ResolvedLimits } from "../../internal/failure/limits.js"

const doubled = (limits: ResolvedLimits): ResolvedLimits =>
  Object.fromEntries(Object.entries(limits).map(([name, n]) => [name, n * 2])) as ResolvedLimits

/** How the reader stood before an item, so that the item can be read once more. */
export class Bookmark {
  position = 0
  private emptyItems = 0
  private rereadBytes = 0
  private tunnelBytes = 0
  private tail = 0

  set(r: Reader): void {
    this.position = r.position
    this.emptyItems = r.emptyItems
    this.rereadBytes = r.rereadBytes
    this.tunnelBytes = r.tunnelBytes
    this.tail = r.frame?.tail ?? 0
  }

  /** Runs `read` from here, and leaves the reader as it was. `failure` is how the first read ended. */
  readAgain(r: Reader, read: () => unknown, failure?: Failure): void {
    const { position, emptyItems, rereadBytes, tunnelBytes, tail } = this
    const [before, frameBefore] = [{ ...r }, { ...r.frame }]
    Object.assign(r, { emptyItems, rereadBytes, tunnelBytes })
    // What a combinator counts by itself cannot be put back, and must not stop the second read.
    if (failure?.reason._tag !== "LimitExceeded") r.limits = doubled(r.limits)
    if (r.frame !== undefined) r.frame.tail = tail
    r.seek(position)
    try {
      read()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
    } finally {
      Object.assign(r, before)
      if (r.frame !== undefined) Object.assign(r.frame, frameBefore)
    }
  }
}
