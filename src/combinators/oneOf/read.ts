import type { Reader } from "../../internal/cursor/Reader.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"
import { emitBranches } from "../../internal/parts/control.js"
import { unfold } from "../../internal/tree/below.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { type Engine, LEAVES, type Node, type Read } from "../../internal/tree/Node.js"
import { budgetOf, creditOf, rateOf } from "./budget.js"
import { byteAt, firstByteOf } from "./FirstByte.js"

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
  const search = (r: Reader, among: ReadonlyArray<number>, resumed: Search | undefined): unknown => {
    const start = r.position
    const state = resumed ?? { start: new Bookmark().set(r), credit: creditOf(r), counted: counted(r), failures: [] }
    const { failures } = state
    for (const k of among) {
      if (failures[k] !== undefined) continue
      try {
        const value = (isPaged(r) ? reads[k] : (tries[k] ??= tryOf(k)))(r)
        if (failures.length > 0) budgetOf(r).win(rate, state.credit, workSince(r, start, state.counted))
        decided?.(k)
        return value
      } catch (thrown) {
        r.resume?.save(thrown, alternatives, start, start, state)
        if (!isMismatch(thrown)) throw thrown
        failures[k] = thrown
        budgetOf(r).lose(rate, state.credit, workSince(r, start, state.counted))
        state.start.goBack(r)
      }
    }
    const best = furthest(failures, among, start)
    decided?.(best)
    throw failures[best]
  }
  return (r) => {
    const resumed = r.resume?.take<Search>(alternatives, r)
    const among = firstByte.ahead(r)
    if (among.length === 1 && decided === undefined) return reads[among[0]](r)
    return search(r, among.length === 0 ? firstByte.all : among, resumed)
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

/** Where the next byte leaves one alternative, it is read in line. */
export const emitOneOfRead = (g: ReadEmitter, self: Node, alternatives: ReadonlyArray<Node>): string => {
  g.flush()
  const result = g.variable()
  const byte = g.phase === 0 ? "u[i]" : g.apply(byteAt, "u", "i", g.bit, `${g.lsb}`)
  const only = `${g.constant(firstByteOf(alternatives).only)}[${byte} + ${g.lsb ? 256 : 0}]`
  const assign = (value: string): void => g.line(`${result} = ${value}`)
  // Under recursion, a function that held them all would fill the stack long before `maxDepth`.
  const read = (node: Node): string => (self.opaque ? g.callSource(node, g.functionOf(node), node.phase) : g.read(node))
  g.line(`switch (${g.remaining} < 8 ? -1 : ${only}) {`)
  emitBranches(g, [
    ...alternatives.map((node, k) => [`case ${k}:`, () => assign(read(node)), "break"] as const),
    ["default:", () => assign(g.call(self))]
  ])
  g.line("}")
  return result
}
