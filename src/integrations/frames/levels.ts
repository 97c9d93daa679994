import { ReaderMark } from "../../internal/cursor/marks.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { refund, type Spent, spentOf, spentSoFar } from "../../internal/cursor/Spent.js"
import { Failure } from "../../internal/failure/Failure.js"
import { unfold } from "../../internal/tree/below.js"
import { cellsRead } from "../../internal/tree/cellsRead.js"
import type { Node, Read } from "../../internal/tree/Node.js"
import { type Cell, saveCells, withCells } from "../../internal/tree/refs.js"
import { isWaiting, type ResumeStack, type Saved } from "./ResumeStack.js"

// To go down through all levels of a recursion after each wait would take quadratic time. So the outermost level goes on
// at the innermost one, and runs the level above that only once it has the outcome to hand it.

/** A read that can stop takes more of the call stack than a plain one. So after this many levels it stops, and goes on. */
const LEVELS_ON_STACK = 32

/** No plain read gets this deep. From here on the call stack fills, which ends a recursion that takes no input. */
const BEYOND_ANY_STACK = 8192

/** Stops the reads under way as a lack of input would. */
class Unwinding extends Failure {
  constructor() {
    super({ _tag: "UnexpectedEnd", needed: 0, available: 0 })
    this.missing = 1
  }
}

/** Returns a function that puts the reader back where it is now, in a later attempt. */
const placeOf = (r: Reader): (() => void) => {
  const mark = new ReaderMark(r)
  const { position, depth } = r
  const steps = r.trail?.steps ?? 0
  return () => {
    const { bytes, base, end, reserved, frame, input } = r
    mark.restore(r)
    // Only a stream's outermost region is open, and that has grown since.
    if (r.open) Object.assign(r, { bytes, base, end: end + reserved - mark.reserved, frame, input })
    r.seek(position)
    r.depth = depth
    if (r.trail !== undefined) r.trail.steps = steps
  }
}

/** One read of a `suspend` or a `dynamic`, which can be run apart from those around it. */
class Level {
  /** Once it has ended: gives its value or throws its failure, and leaves the reader as it was then. */
  outcome: (() => unknown) | undefined = undefined
  isTaken = false
  parent: Level | undefined = undefined
  /** The level that waits, at or below this one. */
  private deepest: Level = this
  private saved: ReadonlyArray<Saved> = []
  /** The amounts when it last stopped. They include what the pointers that lead here hold for as long as it runs. */
  spent: Spent
  /** The amounts that it left to the run. Other lazy values of a source add to those meanwhile. */
  private left: Spent
  private readonly values: ReadonlyArray<unknown>
  private readonly enter: () => void

  /** The reader must be where it starts. */
  constructor(
    private readonly r: Reader,
    private readonly read: Read,
    private readonly cells: ReadonlyArray<Cell>
  ) {
    this.values = saveCells(cells)
    this.enter = placeOf(r)
    this.spent = this.left = spentSoFar(r)
  }

  private get child(): Level | undefined {
    const innermost = this.saved[0]?.state
    return innermost instanceof Level ? innermost : undefined
  }

  /** Keeps what the reads inside it have saved, and returns the level that waits. */
  stop(saved: ReadonlyArray<Saved>): Level {
    // A source may have dropped a page on the way to the child, whose outcome must not be lost with it.
    if (this.child?.isTaken === false) return this
    this.saved = saved
    this.spent = spentSoFar(this.r)
    const { child } = this
    if (child !== undefined) child.parent = this
    return (this.deepest = child?.deepest ?? this)
  }

  /** Runs the levels from the deepest up to this one, until one of them needs more input. */
  climb(stack: ResumeStack): unknown {
    const { r } = this
    const leave = placeOf(r)
    let level = this.deepest
    spentOf(r).add(level.spent, 1).add(this.left, -1)
    for (;;) {
      let result: () => unknown
      try {
        const value = level.run(stack)
        result = () => value
      } catch (thrown) {
        if (isWaiting(thrown)) {
          level = this.deepest = level.stop(stack.cut(0))
          refund(r, (this.left = level.spent))
          if (thrown instanceof Unwinding) continue
          leave()
          throw thrown
        }
        result = () => {
          throw thrown
        }
      }
      if (level === this) return result()
      level.end(result)
      level = level.parent!
      refund(r, level.spent)
    }
  }

  run(stack: ResumeStack): unknown {
    const { r } = this
    this.enter()
    return stack.inLevel(this.saved, r.depth, () => withCells(this.cells, this.values, () => this.read(r)))
  }

  end(result: () => unknown): void {
    const { r } = this
    const [moveOn, spent] = [placeOf(r), spentSoFar(r)]
    this.outcome = () => {
      this.isTaken = true
      moveOn()
      refund(r, spent)
      return result()
    }
  }
}

const cellsBelow = (node: Node): ReadonlyArray<Cell> =>
  node.once(cellsBelow, () => [...new Set([...cellsRead(node), ...(unfold(node) ?? []).flatMap((part) => part.free)])])

/** The node's `read`, which is a level of its own if the node is one that recursion goes through. */
export const inLevels = (node: Node, read: Read): Read => {
  if (node.spec.opaque !== true) return read
  const owner = {}
  return (r) => {
    const stack = r.resume as ResumeStack | undefined
    if (stack === undefined || !stack.mayStop(r)) return read(r)
    const start = r.position
    const { size, floor } = stack
    let level = stack.take<Level>(owner, r)
    if (level?.outcome !== undefined) return level.outcome()
    try {
      if (floor === undefined) return (level ??= new Level(r, read, cellsBelow(node))).climb(stack)
      if (r.depth >= floor + LEVELS_ON_STACK && r.depth < BEYOND_ANY_STACK && !stack.isRewinding) throw new Unwinding()
      return read(r)
    } catch (thrown) {
      if (level === undefined && isWaiting(thrown)) {
        r.seek(start)
        level = new Level(r, read, cellsBelow(node))
        level.stop(stack.cut(size))
      }
      stack.save(thrown, owner, start, start, level)
      throw thrown
    }
  }
}
