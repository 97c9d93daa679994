import type { Reader, Resume } from "../../internal/cursor/Reader.js"
import { isFailure } from "../../internal/failure/Failure.js"

export const isWaiting = (thrown: unknown): boolean => isFailure(thrown) && thrown.missing > 0

export interface Saved {
  readonly owner: object
  readonly start: number
  readonly position: number
  readonly state: unknown
}

/** The reads that were under way when the input ran out. They unwind innermost first and go on outermost first. */
export class ResumeStack implements Resume {
  private waiting: Array<Saved> = []
  private saved: Array<Saved> = []
  /** The depth of the level of recursion that `inLevel` is running. */
  floor: number | undefined = undefined

  /** With `inRegions`, a read may also stop inside a region whose end is known, as it does in a source. */
  constructor(private readonly inRegions = false) {}

  /** Whether some read has yet to go on where it stopped. */
  get isRewinding(): boolean {
    return this.waiting.length > 0
  }

  /** Whether a read at the reader's place can go on later. */
  mayStop(r: Reader): boolean {
    return r.open || this.inRegions
  }

  /** Call before each attempt. */
  rewind(): void {
    this.waiting = this.saved
    this.saved = []
  }

  /** Runs one level of a recursion, with the reads that were under way in it. */
  inLevel(saved: ReadonlyArray<Saved>, depth: number, body: () => unknown): unknown {
    const { waiting } = this
    this.waiting = [...saved]
    this.floor = depth
    try {
      return body()
    } finally {
      this.waiting = waiting
      this.floor = undefined
    }
  }

  /** The number of reads that this attempt has saved so far. */
  get size(): number {
    return this.saved.length
  }

  /** Hands over all but the first `size` of them. */
  cut(size: number): Array<Saved> {
    return this.saved.splice(size)
  }

  take<S>(owner: object, r: Reader): S | undefined {
    const top = this.waiting.at(-1)
    if (top === undefined || !this.mayStop(r) || top.owner !== owner || top.start !== r.position) return undefined
    this.waiting.pop()
    r.seek(top.position)
    return top.state as S
  }

  save(thrown: unknown, owner: object, start: number, position: number, state: unknown): void {
    if (isWaiting(thrown)) this.saved.push({ owner, start, position, state })
  }
}
