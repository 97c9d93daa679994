import * as Option from "effect/Option"
import { ReaderMark } from "../../internal/cursor/marks.js"
import type { Frame, Reader } from "../../internal/cursor/Reader.js"
import { spentOf } from "../../internal/cursor/Spent.js"
import { invalid, locate } from "../../internal/failure/Failure.js"
import { positionIn } from "../../internal/layout/Block.js"
import { frameOf, inputOf, leavingNoTrace, type Place } from "../../internal/layout/frames.js"
import {
  abandon,
  chargeReread,
  checkRereads,
  countReread,
  excuseShared,
  rereadSoFar
} from "../../internal/layout/reread.js"
import { emitBranches, emitThereAndBack, positionOf, withBoundsChecks } from "../../internal/parts/control.js"
import { agrees, determinantReader, headed, isAlwaysSize, narrowed, toSize } from "../../internal/parts/determinant.js"
import { emitDeterminantRead } from "../../internal/parts/emitDeterminant.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import { asSmall, type ReadEmitter } from "../../internal/tree/emitters.js"
import { ALIGNS, type Engine, type Node, type Read, SKIPS } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"
import { emitWithCells, type PointerPlan, positionBehind, type Terms } from "./plan.js"

/** Counts a target from `start` to `end`, whose pointer ends at `from`, and notes that it owns those bits. */
const finishTarget = (r: Reader, from: number, start: number, end: number, nested: boolean, owns: boolean): void => {
  const spent = spentOf(r)
  if (from > spent.furthest) spent.furthest = from
  countReread(r, start, end, nested)
  if (!owns) return
  const frame = frameOf(r)
  if (end > frame.reach) frame.reach = end
  frame.claims?.push(start, end)
}

/** Reads at `start` in the present region, and comes back. The last `tail` bytes are there for pointers alone. */
export const readTarget = (r: Reader, read: Read, start: number, terms: Terms, tail = 0): unknown => {
  const { position, target } = r
  const spent = spentOf(r)
  const before = spent.rereadBytes
  frameOf(r)
  const outer = new ReaderMark(r)
  let ahead = 0
  r.end += r.reserved - tail
  r.reserved = tail
  try {
    r.need(start - position)
    try {
      // The target that this pointer is in has not been counted yet, and a loop of pointers never finishes one.
      if (target >= 0) chargeReread(r, target, position, false)
      ahead = spent.rereadBytes - before
      r.seek(start)
      r.origin = r.target = start
      const value = read(r)
      spent.rereadBytes -= ahead
      ahead = 0
      finishTarget(r, position, start, r.position, target >= 0, terms.owns)
      if (terms.growth !== undefined) excuseShared(r, before, terms.growth)
      checkRereads(r)
      return value
    } catch (thrown) {
      abandon(r, thrown, start)
      throw locate(thrown, start)
    }
  } finally {
    outer.restore(r)
    spent.rereadBytes -= ahead
  }
}

/** Runs `body` in a region around the present one. */
const inFrame = (r: Reader, frame: Frame, body: () => unknown): unknown => {
  const { position } = r
  const inner = new ReaderMark(r)
  r.bytes = frame.bytes
  r.base = frame.base
  r.end = frame.end
  r.open = frame.open
  r.anchor = frame.anchor
  r.reserved = 0
  r.frame = frame
  r.seek(position)
  try {
    return body()
  } finally {
    inner.restore(r)
  }
}

/** An offset from a Ref's place may lead backwards. */
export const toOffset = ({ from }: PointerPlan, given: unknown): number => {
  const offset = narrowed(given)
  return typeof from !== "string" && Number.isSafeInteger(offset) ? (offset as number) : toSize(given, "an offset")
}

/** What `from` gives. It may lie before the input, as the base of virtual addresses does. */
export const toBase = (given: unknown): number =>
  Number.isSafeInteger(narrowed(given)) ? Number(given) : toSize(given, "a position")

const startOf = (r: Reader, origin: number, offset: number): number => {
  const start = origin + offset * 8
  if (start < r.anchor) throw invalid(`the offset ${offset} lies before the start of its region`)
  if (start < r.base) throw invalid(`the offset ${offset} points to input that is gone`)
  return start
}

const follower = (plan: PointerPlan, read: Read): ((r: Reader, offset: number) => unknown) => {
  const { from, view } = plan
  const cell = positionBehind(from)
  const at = (r: Reader, origin: number, offset: number): unknown => {
    const start = startOf(r, origin, offset)
    return view ? leavingNoTrace(r, () => readTarget(r, read, start, plan)) : readTarget(r, read, start, plan)
  }
  if (from === "region") return (r, offset) => at(r, r.anchor, offset)
  return (r, offset) => {
    const input = inputOf(r)
    const base = from === "input" ? 0 : toBase(from.get())
    const frame = (cell?.value as Place | undefined)?.frame ?? input
    const origin = positionIn(input.anchor, frame.anchor, base)
    return frame === r.frame ? at(r, origin, offset) : inFrame(r, frame, () => at(r, origin, offset))
  }
}

/** Goes from an offset as it is stored to the pointer's value. */
export const targetReader = (plan: PointerPlan, read: Read): ((r: Reader, stored: unknown) => unknown) => {
  const { none, from, view } = plan
  // A chain of pointers is recursion, so the usual kind spends as few calls on each link as it can.
  if (from === "region" && !view) {
    return (r, stored) => {
      if (none !== undefined && agrees(stored, none)) return Option.none()
      const value = readTarget(r, read, startOf(r, r.anchor, toOffset(plan, stored)), plan)
      return none === undefined ? value : Option.some(value)
    }
  }
  const follow = follower(plan, read)
  if (none === undefined) return (r, stored) => follow(r, toOffset(plan, stored))
  return (r, stored) => (agrees(stored, none) ? Option.none() : Option.some(follow(r, toOffset(plan, stored))))
}

const innerReader = ({ inner }: PointerPlan, engine: Engine): Read => engine.reader(inner, { part: "target" })

export const pointerReader = (plan: PointerPlan, engine: Engine): Read =>
  headed(determinantReader(plan.offset, engine, "offset"), targetReader(plan, innerReader(plan, engine)))

export const finishInLine = (
  r: Reader,
  from: number,
  start: number,
  end: number,
  growth: number | undefined,
  owns: boolean
): void => {
  const before = rereadSoFar(r)
  finishTarget(r, from, start, end, r.target >= 0, owns)
  if (growth !== undefined) excuseShared(r, before, growth)
  checkRereads(r)
}

/** As in `readTarget`, the target that a pointer is in counts up to that pointer, if only for the check. */
const checkAhead = (r: Reader, position: number): void => {
  const before = rereadSoFar(r)
  chargeReread(r, r.target, position, false)
  spentOf(r).rereadBytes = before
}

/** The index that the offset counts from, if that is in the present region, and otherwise -1. */
const originIndex = (r: Reader, place: unknown): number => {
  const input = inputOf(r)
  const frame = place === undefined ? input : (place as Place).frame
  if (frame === undefined || frame !== r.frame) return -1
  return (
    (positionIn(input.anchor, frame.anchor, place === undefined ? 0 : ((place as Place).value as number)) - r.base) / 8
  )
}

const heldBy = (cell: Cell): unknown => cell.value

/** A target with no pointers of its own is read in line, by moving the index there and back. */
export const readsInLine = (inner: Node): boolean => !mayUseRegion(inner) && !mayHave(inner, ALIGNS | SKIPS)

/** `finish` gets the sources of the value, and of the position that the reader has come from. */
export const emitTargetInLine = (
  g: ReadEmitter,
  inner: Node,
  index: string,
  finish: (value: string, from: string) => void
): void =>
  emitThereAndBack(g, () => {
    const from = g.value(positionOf(g))
    g.line(`i = ${index}`)
    g.phase = 0
    g.part(() => {
      g.line(`if (r.target >= 0) {`)
      g.attempt(g.apply(checkAhead, "r", from))
      g.line("}")
      finish(
        withBoundsChecks(g, () => g.read(inner)),
        from
      )
    })
  })

const emitOrigin = (g: ReadEmitter, from: PointerPlan["from"]): string => {
  if (from === "region") return `(${g.cursor}.anchor - r.base) / 8`
  if (from === "input") return g.apply(originIndex, g.cursor, "undefined")
  const place = emitWithCells(g, from, g.apply(heldBy, g.constant(from)))
  return g.apply(originIndex, g.cursor, place)
}

export const emitPointerRead = (g: ReadEmitter, plan: PointerPlan, self: Node): string => {
  const { inner, offset, from, none, view } = plan
  const stored = emitDeterminantRead(g, offset)
  g.flush()
  const call = (): string => g.callWith(self, targetReader(plan, innerReader(plan, g.engine)), 0, stored)
  if ((typeof from !== "string" && from !== positionBehind(from)) || !readsInLine(inner)) return call()
  const result = g.variable()
  const number = isAlwaysSize(offset)
    ? stored
    : g.value(`typeof ${stored} === "number" ? ${stored} : typeof ${stored} === "bigint" ? Number(${stored}) : -1`)
  const origin = g.value(asSmall(emitOrigin(g, from)))
  const index = g.value(`${origin} + ${number}`)
  const tests = [
    ...(from === "region" ? [] : [`${origin} >= 0`]),
    ...(isAlwaysSize(offset) ? [] : [`Number.isInteger(${number}) && ${number} >= 0`]),
    ...(none === undefined ? [] : [`${number} !== ${g.literal(narrowed(none))}`]),
    `${index} >= 0 && ${index} <= end && r.reserved === 0`
  ]
  const inLine = (): void =>
    emitTargetInLine(g, inner, index, (value, here) => {
      const span = [here, `r.base + ${index} * 8`, positionOf(g)]
      g.attempt(g.apply(finishInLine, "r", ...span, g.literal(plan.growth), `${!view}`))
      g.line(`${result} = ${none === undefined ? value : g.apply(Option.some, value)}`)
    })
  emitBranches(g, [
    [`if (${tests.join(" && ")})`, inLine],
    ["else", () => g.line(`${result} = ${call()}`)]
  ])
  return result
}
