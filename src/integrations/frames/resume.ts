import type { Reader, Resume } from "../../internal/cursor/Reader.js"
import { refund, type Spent, spentSoFar } from "../../internal/cursor/Spent.js"
import { makeEngine } from "../../internal/engines/interpreter.js"
import { isFailure } from "../../internal/failure/Failure.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Engine, Read } from "../../internal/tree/Node.js"

interface Saved {
  readonly owner: object
  readonly start: number
  readonly position: number
  readonly state: unknown
}

/** The reads that were under way when the input ran out. They unwind innermost first and go on outermost first. */
export class ResumeStack implements Resume {
  private waiting: Array<Saved> = []
  private saved: Array<Saved> = []

  /** With `inRegions`, a read may also stop inside a region whose end is known, as it does in a source. */
  constructor(private readonly inRegions = false) {}

  /** Whether some read has yet to go on where it stopped. */
  get isRewinding(): boolean {
    return this.waiting.length > 0
  }

  /** Call before each attempt. */
  rewind(): void {
    this.waiting = this.saved
    this.saved = []
  }

  /** The number of reads that this attempt has saved so far. */
  get size(): number {
    return this.saved.length
  }

  take<S>(owner: object, r: Reader): S | undefined {
    const top = this.waiting.at(-1)
    if (top === undefined || !(r.open || this.inRegions) || top.owner !== owner || top.start !== r.position)
      return undefined
    this.waiting.pop()
    r.seek(top.position)
    return top.state as S
  }

  save(thrown: unknown, owner: object, start: number, position: number, state: unknown): void {
    if (isFailure(thrown) && thrown.missing > 0) this.saved.push({ owner, start, position, state })
  }
}

/** A read that runs out of input and keeps no progress will start again, so it gets back what it spent of the limits. */
const refunding =
  (partial: Read, whole: Read): Read =>
  (r) => {
    if (!r.open) return whole(r)
    const stack = r.resume as ResumeStack
    const { position } = r
    const { size } = stack
    const spent = stack.take<Spent>(partial, r) ?? spentSoFar(r)
    try {
      return partial(r)
    } catch (thrown) {
      if (stack.size > size) stack.save(thrown, partial, position, position, spent)
      else if (isFailure(thrown) && thrown.missing > 0) refund(r, spent)
      throw thrown
    }
  }

const engines = new WeakMap<Engine, Engine>()

/** Interprets what may have to stop halfway, and leaves complete regions and fields of fixed size to `fast`. */
export const resumable = (fast: Engine): Engine => {
  let engine = engines.get(fast)
  if (engine !== undefined) return engine
  engine = makeEngine((node, self) => {
    const whole = fast.reader(node)
    if (isFixed(node) && !node.defers) return whole
    return refunding(node.spec.reader(self), whole)
  }, fast.writer)
  engines.set(fast, engine)
  return engine
}
