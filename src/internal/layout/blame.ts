import { writerLike } from "../cursor/marks.js"
import { Writer } from "../cursor/Writer.js"
import { Failure, isFailure, type Key } from "../failure/Failure.js"
import { showPath } from "../failure/show.js"

// The linker runs when the walk of the value is over, so its failures have no path. Keeping a path for each link would
// cost every encode. Instead the value is walked again, and the link with the failure's number fails as it is made.

interface Blame {
  readonly serial: number
  /** The part of the path inside the field. */
  readonly keys: ReadonlyArray<Key>
  /** A second field, and the words that bring it into the message. */
  readonly other: readonly [serial: number, words: string] | undefined
}

/** In place of a number: the failure belongs to the region that was being laid out. */
export const REGION = 0

const blames = /* @__PURE__ */ new WeakMap<object, Blame>()

export const blame = <E>(thrown: E, serial: number, other?: Blame["other"]): E => {
  if (isFailure(thrown) && !blames.has(thrown)) blames.set(thrown, { serial, keys: [...thrown.keys], other })
  return thrown
}

export const isBlamed = (thrown: unknown): boolean => isFailure(thrown) && blames.has(thrown)

/** `trapAt` makes the writer's linker throw the failure in place of that number. */
export const explain = (
  thrown: unknown,
  w: Writer,
  start: number,
  write: (w: Writer) => void,
  trapAt: (w: Writer, serial: number, failure: Failure) => void
): unknown => {
  const found = isFailure(thrown) ? blames.get(thrown) : undefined
  if (found === undefined) return thrown
  const { reason } = thrown as Failure
  const keysOf = (serial: number): Array<Key> | undefined => {
    const fresh = writerLike(w, start)
    const trap = new Failure(reason)
    trapAt(fresh, serial, trap)
    try {
      write(fresh)
    } catch (again) {
      if (again === trap) return trap.keys
    }
    return undefined
  }
  const keys = found.serial === REGION ? (thrown as Failure).keys.slice(found.keys.length) : keysOf(found.serial)
  if (keys === undefined) return thrown
  const other = found.other && keysOf(found.other[0])
  const failure = new Failure(
    other?.length && "message" in reason
      ? { ...reason, message: `${reason.message}${found.other![1]}${showPath(other.reverse())}` }
      : reason
  )
  failure.keys.push(...found.keys, ...keys)
  return failure
}
