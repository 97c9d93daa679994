import type { Reader } from "../../internal/cursor/Reader.js"
import { type Failure, isFailure } from "../../internal/failure/Failure.js"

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

  /** Runs `read` from here, and leaves the reader as it was. */
  readAgain(r: Reader, read: () => unknown): void {
    this.readFromHere(r, read, true)
  }

  /** The same for what has not been read yet. It gives the failure, if there is one. */
  readNow(r: Reader, read: () => unknown): Failure | undefined {
    return this.readFromHere(r, read, false)
  }

  private readFromHere(r: Reader, read: () => unknown, anew: boolean): Failure | undefined {
    const { position, emptyItems, rereadBytes, tunnelBytes, tail } = this
    const [before, frameBefore] = [{ ...r }, { ...r.frame }]
    Object.assign(r, { emptyItems, rereadBytes, tunnelBytes })
    if (r.frame !== undefined) r.frame.tail = tail
    // What `oneOf` has lost is counted in the cache, and the first read has paid for it.
    if (anew) r.cache = undefined
    r.seek(position)
    try {
      read()
      return undefined
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      return thrown
    } finally {
      Object.assign(r, before)
      if (r.frame !== undefined) Object.assign(r.frame, frameBefore)
    }
  }
}
