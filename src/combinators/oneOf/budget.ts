import { noteOf } from "../../internal/cursor/notes.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { overLimit, type ResolvedLimits } from "../../internal/failure/limits.js"
import { CUSTOM, LAZY, type Node } from "../../internal/tree/Node.js"

// The work that a run throws away may be a multiple of the work that it keeps. So valid input of any size passes, while
// alternatives that multiply, or that each scan the whole input, soon run out. All amounts are in bytes.

/** What a failure costs however little it has read. */
const ATTEMPT = 64

/** A definition that uses one codec twice at each level has more nodes than any credit should allow for. */
const MAX_WEIGHT = 1024

const PASSES = 4

/** What a choice earns when it succeeds after going back. */
export interface Rate {
  readonly fixed: number
  readonly perByte: number
}

export const rateOf = (alternatives: ReadonlyArray<Node>): Rate => ({
  fixed: alternatives.reduce(
    (sum, { weight, min }) => sum + ATTEMPT * Math.min(weight, MAX_WEIGHT / alternatives.length + 1) + min / 8,
    0
  ),
  perByte: alternatives.length
})

/** Whether reading it leaves no trace: it does not point, defer, count against a limit or hand the cursor out. */
export const isPlain = (node: Node): boolean =>
  node.once(isPlain, () => {
    const { shape, spec } = node
    if (node.mayDefer || node.traits & (LAZY | CUSTOM) || ["Enclosed", "OneOf"].includes(shape.kind)) return false
    return !("item" in shape && shape.item.min === 0) && (spec.children ?? []).every(isPlain)
  })

const hasItems = (node: Node): boolean =>
  node.once(hasItems, () => "item" in node.shape || (node.spec.children ?? []).some(hasItems))

/** Whether a try at reading it costs too little to be charged, and can fail for no limit. */
export const isSmall = (node: Node): boolean =>
  node.max <= 8 * ATTEMPT && node.weight <= MAX_WEIGHT && isPlain(node) && !hasItems(node)

export class Budget {
  /** Earned by the choices that still stand. An alternative that fails loses what was earned inside it. */
  credit = 0
  private peak = 0
  spent = 0

  constructor(private readonly limits: ResolvedLimits) {}

  /** An alternative that began with the credit `before` has failed after `bytes`. */
  lose(rate: Rate, before: number, bytes: number): void {
    // The next alternative may well earn as much as this one would have.
    this.win(rate, before, bytes)
    this.peak = Math.max(this.peak, this.credit)
    this.credit = before
    this.spent += ATTEMPT + bytes
    if (this.spent <= this.limits.maxBacktrackBytes + PASSES * this.peak) return
    throw overLimit(this.limits, "maxBacktrackBytes", "bytes lost to alternatives that failed")
  }

  win(rate: Rate, before: number, bytes: number): void {
    this.credit = Math.max(this.credit, before + rate.perByte * bytes) + rate.fixed
  }
}

/** Each lazy value is read by a reader of its own, but those of one run share a budget. */
const ofLazies = /* @__PURE__ */ new WeakMap<object, Budget>()

const laziesOf = (cursor: Reader | Writer): object | undefined => (cursor as Partial<Reader>).trail?.lazies

const existing = (cursor: Reader | Writer): Budget | undefined => {
  const lazies = laziesOf(cursor)
  return (lazies && ofLazies.get(lazies)) ?? (cursor.notes?.get(Budget) as Budget | undefined)
}

export const creditOf = (cursor: Reader | Writer): number => existing(cursor)?.credit ?? 0

/** What the cursor's run has thrown away so far. */
export const lostBytes = (cursor: Reader | Writer): number => existing(cursor)?.spent ?? 0

/** The budget of the cursor's run, which has none until it first goes back. */
export const budgetOf = (cursor: Reader | Writer): Budget => {
  const budget = existing(cursor) ?? noteOf(cursor, Budget, () => new Budget(cursor.limits))
  const lazies = laziesOf(cursor)
  if (lazies !== undefined) ofLazies.set(lazies, budget)
  return budget
}
