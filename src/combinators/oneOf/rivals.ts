import { Reader } from "../../internal/cursor/Reader.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { isFailure } from "../../internal/failure/Failure.js"
import { Label } from "../../internal/layout/Block.js"
import { checkLater } from "../../internal/layout/checks.js"
import type { Shortcut } from "../../internal/layout/haste.js"
import { blockOf } from "../../internal/layout/Linker.js"
import { hasMarksSince } from "../../internal/layout/linking.js"
import { mayUseRegion } from "../../internal/tree/below.js"
import type { Node } from "../../internal/tree/Node.js"
import { type Cell, isLate } from "../../internal/tree/refs.js"
import { budgetOf, type Rate } from "./budget.js"
import type { FirstByte } from "./FirstByte.js"
import { isMismatch, workSince } from "./read.js"

// The decoder takes the first alternative that succeeds, so no earlier one may succeed on what a later one has written.

export interface Choice {
  readonly alternatives: ReadonlyArray<Node>
  readonly firstByte: FirstByte
  readonly rate: Rate
  /** The cells that the alternatives may read. */
  readonly cells: ReadonlyArray<Cell>
  /** For each alternative, the bet of compiled code that it can write what it has passed its trial for. */
  readonly shortcuts: ReadonlyArray<Shortcut>
}

/** Where an alternative starts, and how far the linker had got by then. */
export interface Start {
  readonly position: number
  readonly serial: number
  readonly marks: number
}

export const takenBy = (k: number, rival: number): string =>
  `what alternative ${k} writes would be decoded by alternative ${rival}, which comes first`

/** A reader of the whole bytes so far, which asks for more where it would need what follows. */
const readerAt = (w: Writer, position: number): Reader => {
  const r = new Reader(w.bytes, w.limits)
  r.base = w.base
  r.origin = w.origin
  r.lsb = w.lsb
  r.end = w.index
  r.open = true
  r.seek(position)
  return r
}

/** Those of `rivals` that can start with the bits that were written. */
const startingSo = (
  w: Writer,
  { firstByte }: Choice,
  rivals: ReadonlyArray<number>,
  start: number
): ReadonlyArray<number> => {
  const known = Math.min(w.position - start, 8)
  const r = readerAt(w, start)
  r.end += Math.sign(w.bit)
  const bits = r.bits(known)
  const found = new Set<number>()
  for (let rest = 0; rest < 256 >> known; rest++) {
    const byte = w.lsb ? bits | (rest << known) : (bits << (8 - known)) | rest
    for (const rival of firstByte.candidates(byte, w.lsb)) found.add(rival)
  }
  r.end = w.index
  r.seek(start)
  return rivals.filter((rival) => found.has(rival) && !firstByte.rulesOut(r, rival))
}

/** Whether the rival decodes what is there, or `undefined` if that depends on what follows. */
const decodesNow = (w: Writer, rival: Node, start: number): boolean | undefined => {
  if (start >= w.base + w.index * 8) return undefined
  try {
    interpreter.reader(rival)(readerAt(w, start))
    return true
  } catch (thrown) {
    if (isMismatch(thrown)) return false
    if (isFailure(thrown) && thrown.missing > 0) return undefined
    throw thrown
  }
}

const checkWhenFinal = (w: Writer, choice: Choice, k: number, rival: number, start: Start): void => {
  const node = choice.alternatives[rival]
  const budget = budgetOf(w)
  budget.win(choice.rate, budget.credit, (w.position - start.position) / 8)
  const check = (r: Reader): string | undefined => {
    const { position } = r
    try {
      interpreter.reader(node)(r)
      return takenBy(k, rival)
    } catch (thrown) {
      if (isFailure(thrown) && thrown.reason._tag === "LimitExceeded")
        return `decoding it would fail: ${thrown.reason.message}`
      if (!isMismatch(thrown)) throw thrown
      budget.lose(choice.rate, budget.credit, workSince(r, position, 0))
      return undefined
    }
  }
  checkLater(w, check, { cells: choice.cells, node }, new Label(blockOf(w), start.position, start.marks))
}

/**
 * An earlier alternative that decodes what `k` has just written. Those that cannot be judged yet are checked on the final
 * bytes, when it is too late to choose again.
 */
export const findRival = (w: Writer, choice: Choice, k: number, start: Start): number | undefined => {
  const earlier = choice.firstByte.rivalsOf(k, w.lsb)
  if (earlier.length === 0) return undefined
  const isFinal = !hasMarksSince(w, start.serial) && (w.slack & SLACK_BITS) === 0
  const rivals = isFinal ? startingSo(w, choice, earlier, start.position) : earlier
  if (rivals.length === 0) return undefined
  const canRead = isFinal && w.slack === 0 && !choice.cells.some(({ value }) => isLate(value) && value.isPending)
  const undecided: Array<number> = []
  for (const rival of rivals) {
    const node = choice.alternatives[rival]
    const decodes = canRead && !mayUseRegion(node) ? decodesNow(w, node, start.position) : undefined
    if (decodes) return rival
    if (decodes === undefined) undecided.push(rival)
  }
  for (const rival of undecided) checkWhenFinal(w, choice, k, rival, start)
  return undefined
}
