import { type Key, trace } from "../failure/Failure.js"
import type { Reader } from "./Reader.js"

/** The path to a lazy value, as its own keys below those of the lazy value that it lies in. */
export interface Path {
  readonly above: Path | undefined
  readonly keys: ReadonlyArray<Key>
}

/** A lazy value fails after its parents have returned, so they tell it its path on the way down. */
export class Trail {
  /** The first `steps` of them lead from `above` to the field being read. */
  readonly keys: Array<Key> = []
  steps = 0

  constructor(
    readonly above?: Path | undefined,
    /** What the lazy values of this run have in common. */
    public lazies?: object | undefined
  ) {}

  get path(): Path {
    return { above: this.above, keys: this.keys.slice(0, this.steps) }
  }
}

export const trailOf = (r: Reader): Trail => (r.trail ??= new Trail())

/** Adds a path to a failure. */
export const traceBack = <E>(thrown: E, path: Path, start: number): E => {
  for (let part: Path | undefined = path; part !== undefined; part = part.above) trace(thrown, part.keys, start)
  return thrown
}

/** Reads a field or an item under `key`. */
export const readNamed = (r: Reader, trail: Trail, key: Key, read: (r: Reader) => unknown): unknown => {
  trail.keys[trail.steps++] = key
  try {
    return read(r)
  } finally {
    trail.steps--
  }
}
