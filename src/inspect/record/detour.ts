import type { Reader } from "../../internal/cursor/Reader.js"
import { type Failure, isFailure } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"

/** Runs `read` from a bookmark, and leaves the reader as it was. It gives the failure, if there is one. */
export const readFrom = (bookmark: Bookmark, r: Reader, read: () => unknown): Failure | undefined => {
  const now = new Bookmark().set(r)
  bookmark.goBack(r)
  try {
    read()
    return undefined
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
    return thrown
  } finally {
    now.goBack(r)
  }
}

/** The same for what has been read before. What `oneOf` loses in it is in the notes, and has been paid for. */
export const readAgain = (bookmark: Bookmark, r: Reader, read: () => unknown): void => {
  const { notes } = r
  r.notes = undefined
  try {
    readFrom(bookmark, r, read)
  } finally {
    r.notes = notes
  }
}
