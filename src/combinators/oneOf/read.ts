import type { Reader } from "../../internal/cursor/Reader.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"
import { unfold } from "../../internal/tree/below.js"
import { type Engine, LEAVES, type Node, type Read } from "../../internal/tree/Node.js"
import { budgetOf, creditOf, isSmall, rateOf } from "./budget.js"
import { firstByteOf } from "./FirstByte.js"

/** Whether a failure says that the data is not this alternative. One that waits for input, or is over a limit, does not. */
export const isMismatch = (thrown: unknown): thrown is Failure =>
  isFailure(thrown) && thrown.missing === 0 && thrown.reason._tag !== "LimitExceeded"

/** What the other limits have counted, which is work too. */
const counted = ({ spent }: Reader): number =>
  spent === undefined ? 0 : spent.emptyItems + spent.rereadBytes + spent.tunnelBytes

/** The bytes that a read from `start` has gone over. `before` is what was counted then. */
export const workSince = (r: Reader, start: number, before: number): number =>
  Math.max(r.position - start, 0) / 8 + counted(r) - before

/** Compiled code that fails in a pointer's target does not tell how much of it was read. */
const mayPoint = (node: Node): boolean => unfold(node)?.some((part) => part.defers || part.traits & LEAVES) ?? true

/** The reader of a source may hold no bytes of its own, so only its own engine can run on it. */
const isPaged = (r: Reader): boolean => "pages" in r

/** A search through the alternatives, which a stream may have to take up again. */
interface Search {
  readonly start: Bookmark
  readonly credit: number
  readonly counted: number
  readonly failures: Array<Failure | undefined>
  isCharged: boolean
}

const NONE_FITS = "no alternative fits. The first: "

/** The alternative that got furthest. Among equals it is one that ran out of input, and then the first. */
const furthest = (failures: Search["failures"], among: ReadonlyArray<number>, start: number): number => {
  const progress = (k: number): number =>
    Math.max(failures[k]!.bitOffset, start) + (failures[k]!.reason._tag === "UnexpectedEnd" ? 0.5 : 0)
  const best = among.reduce((a, b) => (progress(b) > progress(a) ? b : a))
  const { reason, keys, bitOffset } = failures[best]!
  if (among.length > 1 && progress(best) === start && reason._tag === "InvalidValue") {
    const failure = invalid(reason.message.startsWith(NONE_FITS) ? reason.message : NONE_FITS + reason.message)
    failures[best] = Object.assign(failure, { keys, bitOffset })
  }
  return best
}

/** `decided` hears which alternative has given the value or the failure, where more than one was tried. */
const searcher = (alternatives: ReadonlyArray<Node>, engine: Engine, decided?: (k: number) => void): Read => {
  const reads = alternatives.map((alternative) => engine.reader(alternative))
  const tries: Array<Read> = []
  const tryOf = (k: number): Read =>
    mayPoint(alternatives[k]) ? (engine.interpreted ?? interpreter).reader(alternatives[k]) : reads[k]
  const firstByte = firstByteOf(alternatives)
  const rate = rateOf(alternatives)
  const small = alternatives.map(isSmall)

  /** All have failed. Those that their constant bits ruled out are run now, for what they have to say. */
  const explain = (r: Reader, among: ReadonlyArray<number>, start: number, failures: Search["failures"]): unknown => {
    const { position, lsb } = r
    for (const k of among.filter((one) => failures[one] === undefined)) {
      try {
        r.seek(start)
        reads[k](r)
      } catch (thrown) {
        if (!isMismatch(thrown)) throw thrown
        failures[k] = thrown
        r.lsb = lsb
      }
    }
    r.seek(position)
    const best = furthest(failures, among, start)
    decided?.(best)
    return failures[best]
  }

  const search = (r: Reader, among: ReadonlyArray<number>, resumed: Search | undefined): unknown => {
    const start = r.position
    const state = resumed ?? {
      start: new Bookmark().set(r),
      credit: creditOf(r),
      counted: counted(r),
      failures: [],
      isCharged: false
    }
    const { failures } = state
    for (const k of among) {
      if (failures[k] !== undefined || (resumed === undefined && firstByte.rulesOut(r, k))) continue
      try {
        const value = (isPaged(r) ? reads[k] : (tries[k] ??= tryOf(k)))(r)
        if (state.isCharged) budgetOf(r).win(rate, state.credit, workSince(r, start, state.counted))
        decided?.(k)
        return value
      } catch (thrown) {
        r.resume?.save(thrown, alternatives, start, start, state)
        if (!isMismatch(thrown)) throw thrown
        failures[k] = thrown
        state.isCharged ||= !small[k]
        if (!small[k]) budgetOf(r).lose(rate, state.credit, workSince(r, start, state.counted))
        state.start.goBack(r)
      }
    }
    throw explain(r, among, start, failures)
  }

  /** Nothing is tried after it, so there is no way back to keep. */
  const readSole = (r: Reader, among: ReadonlyArray<number>, k: number): unknown => {
    const { position, lsb } = r
    try {
      const value = reads[k](r)
      decided?.(k)
      return value
    } catch (thrown) {
      if (!isMismatch(thrown)) throw thrown
      r.lsb = lsb
      throw explain(r, among, position, Object.assign([], { [k]: thrown }))
    }
  }

  return (r) => {
    const resumed = r.resume?.take<Search>(alternatives, r)
    const among = firstByte.ahead(r)
    if (among.length === 1 && decided === undefined) return reads[among[0]](r)
    const sole = resumed === undefined ? firstByte.sole(r, among) : -1
    return sole >= 0 ? readSole(r, among, sole) : search(r, among.length === 0 ? firstByte.all : among, resumed)
  }
}

/** An observer sees only the alternative that counts, so the search runs unobserved first. */
const observedReader = (alternatives: ReadonlyArray<Node>, engine: Engine): Read => {
  const reads = alternatives.map((alternative) => engine.reader(alternative))
  let chosen = 0
  const search = searcher(alternatives, interpreter, (k) => void (chosen = k))
  const paged = searcher(alternatives, engine)
  return (r) => {
    if (isPaged(r)) return paged(r)
    const start = new Bookmark().set(r)
    let failure: Failure | undefined
    try {
      search(r)
    } catch (thrown) {
      if (!isMismatch(thrown)) throw thrown
      failure = thrown
    }
    start.goBack(r)
    try {
      return reads[chosen](r)
    } catch (thrown) {
      throw failure ?? thrown
    }
  }
}

export const oneOfReader = (alternatives: ReadonlyArray<Node>, engine: Engine): Read =>
  engine.observes ? observedReader(alternatives, engine) : searcher(alternatives, engine)
