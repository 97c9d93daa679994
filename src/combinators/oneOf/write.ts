import { writerLike } from "../../internal/cursor/marks.js"
import { Writer } from "../../internal/cursor/Writer.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { defaultLimits } from "../../internal/failure/limits.js"
import { show } from "../../internal/failure/show.js"
import { checkpoint } from "../../internal/layout/checkpoint.js"
import { lastSerial, markCount } from "../../internal/layout/linking.js"
import { holding } from "../../internal/layout/scope.js"
import type { Engine, ReadBack, Write } from "../../internal/tree/Node.js"
import { readBack, tryReadBack } from "../../internal/tree/readBack.js"
import { type Cell, isLate, UNSET } from "../../internal/tree/refs.js"
import { type Run, Trial, WRONG_KIND } from "../../internal/tree/Trial.js"
import { budgetOf, creditOf } from "./budget.js"
import { adjusts, gradeOf, lossOf, nearestBack, tidiesKeys } from "./judge.js"
import { type Choice, findRival, takenBy } from "./rivals.js"

/** Returns a function that opens again the derived fields that an alternative has settled. */
const keepOpen = (cells: ReadonlyArray<Cell>): (() => void) => {
  const open = cells.map(({ value }) => value).filter((value) => isLate(value) && value.isOpen)
  return () => {
    for (const late of open)
      Object.assign(late!, { value: UNSET, formula: undefined, block: undefined, cause: undefined })
  }
}

/** The failure of an alternative that does not take the value. Anything else is thrown on. */
const asRefusal = (thrown: unknown): Failure => {
  // A callback has been given a value of another alternative's type.
  if (thrown instanceof TypeError) return invalid(`a callback threw ${thrown}`)
  if (isFailure(thrown) && thrown.reason._tag !== "LimitExceeded") return thrown
  throw thrown
}

/** The failure that lies deepest in the value. A length fails early, and of two ranges the later is the wider as a rule. */
const further = (best: Failure | undefined, next: Failure): Failure =>
  best === undefined ||
  next.keys.length > best.keys.length ||
  (next.keys.length === best.keys.length &&
    (next.reason._tag === "OutOfRange" || best.reason._tag === "LengthMismatch"))
    ? next
    : best

/** Writes the value, and returns the alternative that it was written with. */
type Choose = (w: Writer, value: unknown) => number

const chooser = (choice: Choice, engine: Engine): Choose => {
  const { alternatives, rate, cells } = choice
  const writes = alternatives.map((alternative) => engine.writer(alternative))

  /** Writes with alternative `k`, or leaves the writer as it was and says why not. */
  const attempt = (w: Writer, k: number, value: unknown, readsBack: boolean): Failure | undefined => {
    const start = { position: w.position, serial: lastSerial(w), marks: markCount(w) }
    const [goBack, reopen, credit] = [checkpoint(w), keepOpen(cells), creditOf(w)]
    let failure: Failure
    try {
      writes[k](w, value)
      const rival = readsBack ? findRival(w, choice, k, start) : undefined
      if (readsBack && rival === undefined) return undefined
      failure = invalid(rival === undefined ? `no alternative reads ${show(value)} back as it is` : takenBy(k, rival))
    } catch (thrown) {
      failure = asRefusal(thrown)
    }
    budgetOf(w).lose(rate, credit, Math.max(w.position - start.position, 0) / 8)
    goBack()
    reopen()
    return failure
  }

  /** Why no alternative was worth a try, in the words of those that came nearest. */
  const explain = (w: Writer, value: unknown): Failure => {
    const trial = Trial.by(alternatives, w, true)
    const grades = alternatives.map((alternative) => gradeOf(tryReadBack(alternative, value, trial)))
    const nearest = grades.reduce((a, b) => Math.min(a, b))
    if (nearest === gradeOf(WRONG_KIND)) return invalid(`no alternative takes ${show(value)}`)
    return grades.flatMap((one, k) => (one === nearest ? [attempt(w, k, value, false)!] : [])).reduce(further)
  }

  return (w, value) => {
    const [start, credit] = [w.position, creditOf(w)]
    let best: Failure | undefined
    const takes = (k: number): boolean => {
      const failure = attempt(w, k, value, true)
      if (failure !== undefined) best = further(best, failure)
      else if (best !== undefined) budgetOf(w).win(rate, credit, (w.position - start) / 8)
      return failure === undefined
    }
    const trial = Trial.by(alternatives, w, true)
    const rounding: Array<readonly [k: number, loss: number]> = []
    for (let k = 0; k < alternatives.length; k++) {
      const loss = lossOf(alternatives[k], value, tryReadBack(alternatives[k], value, trial))
      if (loss === 0 && takes(k)) return k
      if (loss > 0 && loss < Infinity) rounding.push([k, loss])
    }
    for (const [k] of rounding.toSorted((a, b) => a[1] - b[1])) if (takes(k)) return k
    throw best ?? explain(w, value)
  }
}

/** Makes the choice in a buffer of its own. */
const chooseApart = (choice: Choice, choose: Choose, value: unknown, run: Run): number => {
  const w = run instanceof Writer ? writerLike(run) : new Writer(new Uint8Array(64), defaultLimits)
  w.notes = run.notes
  const reopen = keepOpen(choice.cells)
  try {
    return choose(w, value)
  } finally {
    reopen()
  }
}

export const oneOfWriter = (choice: Choice, engine: Engine): Write => {
  const choose = chooser(choice, engine)
  return (w, value) => {
    if (!w.fixed && !w.overwriting) return void (w.sink ? holding(w, () => choose(w, value)) : choose(w, value))
    // A try that failed would spoil the bytes ahead, or might not have room.
    const k = chooseApart(choice, choose, value, w)
    const start = { position: w.position, serial: lastSerial(w), marks: markCount(w) }
    engine.writer(choice.alternatives[k])(w, value)
    const rival = findRival(w, choice, k, start)
    if (rival !== undefined) throw invalid(takenBy(k, rival))
  }
}

export const oneOfReadBack = (choice: Choice): ReadBack => {
  const { alternatives } = choice
  let choose: Choose | undefined
  let mayAdjust: boolean | undefined
  let hasStructs: boolean | undefined
  return (value, run) => {
    if (run.trial !== undefined) return nearestBack(alternatives, value, run)
    // What is written reads back as it is, unless an alternative says otherwise.
    const mayTidy = typeof value === "object" && (hasStructs ??= alternatives.some(tidiesKeys))
    if (!mayTidy && !(mayAdjust ??= alternatives.some(adjusts))) return value
    // Writing tells which of several is used, but would write each level of a recursion once for each level above it.
    const trial = Trial.by(alternatives, run, true)
    const losses = alternatives.map((node) => lossOf(node, value, tryReadBack(node, value, trial)))
    const takers = alternatives.filter((_, k) => losses[k] < Infinity)
    // Nothing can be written while a field that it depends on has no value.
    const isBlind = takers.some(({ free }) => free.some((cell) => cell.value === UNSET))
    if (takers.length === 1 || isBlind) return readBack(alternatives[losses.indexOf(Math.min(...losses))], value, run)
    const k = chooseApart(choice, (choose ??= chooser(choice, interpreter)), value, run)
    return readBack(alternatives[k], value, run)
  }
}
