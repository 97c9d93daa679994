import type { Reader } from "../../internal/cursor/Reader.js"
import { restLength } from "../../internal/cursor/reading.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { seal } from "../../internal/cursor/writing.js"
import { type Failure, invalid, trace } from "../../internal/failure/Failure.js"
import { linksOf, markCount } from "../../internal/layout/linking.js"
import { emitLoop, emitNeedEnd, emitSeal, forgetPhase, writtenBits } from "../../internal/parts/control.js"
import {
  determinantExtent,
  determinantWriter,
  sizeRange,
  sizeReader,
  withDeterminant
} from "../../internal/parts/determinant.js"
import { emitDeterminantWrite } from "../../internal/parts/emitDeterminant.js"
import { itemReader } from "../../internal/parts/named.js"
import { takesTheRest } from "../../internal/parts/restRegion.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { between, inSequence, repeated } from "../../internal/tree/extent.js"
import { type Engine, Node, type Read, type ReadBack, type Write } from "../../internal/tree/Node.js"
import { emitReadBack, isKnown, readBack } from "../../internal/tree/readBack.js"
import { releaseCell, UNSET, withCells } from "../../internal/tree/refs.js"
import type { LoopShape, TypedArrayClass } from "../../internal/tree/shape.js"
import { isMisfit } from "../../internal/tree/Trial.js"
import { emitCount, emitItemRead } from "./emitRead.js"
import { isOneTooMany, type Items, rejectCount, tooManyEmptyItems, tooManyItems } from "./items.js"
import { itemsBack } from "./readBack.js"

export interface LoopPlan extends LoopShape {
  /** Checks that a value is the right kind of array, and gives its length. */
  readonly measure: (value: unknown) => number
}

interface Progress {
  readonly items: Items
  readonly state: unknown
  /** `Infinity` where the loop has none. */
  readonly count: number
}

export const afterTheEnd = (): Failure => invalid("an earlier item ends the array, so this one would be lost")
export const takenForPadding = (): Failure =>
  invalid("the item lies in the rest of the last byte, where it would be taken for padding")
export const neverEnds = (): Failure => invalid("the last item does not end the array")

const runsToTheEnd = ({ done, count }: LoopShape): boolean => done === undefined && count === undefined

const atEnd = (r: Reader): boolean => r.remaining < 8 && restLength(r) === 0

const loopReader = (shape: LoopPlan, engine: Engine): Read => {
  const { item, state: cell, initial, next, done } = shape
  const read = itemReader(item, engine.reader(item, "item"))
  const readCount = shape.count && sizeReader(shape.count, engine, "count")
  const begin = (r: Reader): Progress => {
    const count = readCount?.(r) ?? Infinity
    const failure = readCount && rejectCount(r, shape, count)
    if (failure !== undefined) throw failure
    return { items: [], state: initial.get(), count }
  }
  const goesOn = (r: Reader, state: unknown): boolean =>
    done === undefined ? readCount !== undefined || !atEnd(r) : !done(state)
  return (r) => {
    const first = r.position
    const progress = r.resume?.take<Progress>(shape, r) ?? begin(r)
    const { items, count } = progress
    const outer = cell.value
    let { state } = progress
    let start = first
    try {
      for (start = r.position; items.length < count && goesOn(r, state); start = r.position) {
        if (items.length >= r.limits.maxArrayLength) throw tooManyItems(r)
        cell.value = state
        const value = read(r, items.length)
        if (r.position === start && isOneTooMany(r)) throw tooManyEmptyItems(r)
        state = next(state, value)
        items.push(value)
      }
      return shape.into?.from(items) ?? items
    } catch (thrown) {
      r.resume?.save(thrown, shape, first, start, { items, state, count } satisfies Progress)
      throw trace(thrown, [items.length], start)
    } finally {
      releaseCell(cell, outer)
    }
  }
}

/** Fails if the last of `count` items, which began at `start` and after so many `marks`, lies in what may be padding. */
const checkLast = (w: Writer, count: number, start: number, marks: number): void => {
  if (count === 0 || (w.position - start >= 8 && (w.slack & SLACK_BITS) === 0)) return
  const check = (bit: number, size: number): void => {
    if (size + (-bit & 7) < 8) throw trace(takenForPadding(), [count - 1])
  }
  // An offset in the item may yet grow, and one before it may move it.
  if (markCount(w) > marks || w.slack & SLACK_BITS) linksOf(w).later(w, check, [start, marks])
  else check(w.bit, w.position - start)
}

const loopWriter = (plan: LoopPlan, engine: Engine): Write => {
  const { item, measure, state: cell, initial, next, done } = plan
  const write = engine.writer(item)
  const writeCount = plan.count && determinantWriter(plan.count, engine)
  return (w, value) => {
    const count = measure(value)
    writeCount?.(w, count)
    const outer = cell.value
    let state = initial.get()
    let k = 0
    let start = 0
    let marks = 0
    try {
      for (; k < count; k++) {
        if (done?.(state)) throw afterTheEnd()
        start = w.position
        marks = markCount(w)
        cell.value = state
        write(w, (value as Items)[k])
        state = next(state, readBack(item, (value as Items)[k], w))
      }
    } catch (thrown) {
      throw trace(thrown, [k])
    } finally {
      releaseCell(cell, outer)
    }
    if (done !== undefined && !done(state)) throw neverEnds()
    if (!runsToTheEnd(plan)) return
    seal(w)
    if (item.min < 8) checkLast(w, count, start, marks)
  }
}

const loopBack =
  ({ item, into, state: cell, initial, next }: LoopShape): ReadBack =>
  (value, run) =>
    withCells([cell], [isKnown(initial) ? initial.get() : UNSET], () =>
      itemsBack(value, into, (one) => {
        const seen = readBack(item, one, run)
        if (cell.value !== UNSET && !isMisfit(seen)) cell.value = next(cell.value, seen)
        return seen
      })
    )

/** Collects typed items in an array that is kept for the next run, so that each result is allocated once, at its size. */
const typedStore = (into: TypedArrayClass): Record<"take" | "grow" | "finish", unknown> => {
  const create = (length: number): Int32Array => new into(length) as Int32Array
  let idle: Int32Array | undefined
  return {
    take: () => {
      const items = idle ?? create(64)
      idle = undefined
      return items
    },
    grow: (items: Int32Array) => {
      const grown = create(items.length * 2)
      grown.set(items)
      return grown
    },
    finish: (items: Int32Array, count: number) => {
      if (items.length <= 65536) idle = items
      return items.slice(0, count)
    }
  }
}

const emitLoopRead = (g: ReadEmitter, plan: LoopPlan, self: Node): string => {
  const { item, into, state: cell, initial, next, done } = plan
  const count = plan.count && emitCount(g, plan)
  g.flush()
  if (behindSuspend(item).phase !== 0) forgetPhase(g)
  const store = into && typedStore(into)
  const items = g.variable(store === undefined ? "[]" : g.apply(store.take))
  const most = g.value(g.maxItems)
  const state = g.variable(g.ref(initial))
  const counter = g.variable("0")
  const hasByte = g.phase === 0 ? "i < end" : `${g.remaining} >= 8`
  const goesOn = count ? `${counter} < ${count}` : done === undefined ? hasByte : `!${g.apply(done, state)}`
  g.scope(() => {
    emitLoop(g, `for (; ${goesOn}; ${counter}++)`, behindSuspend(item).phase, () =>
      g.field({ counter, plus: 0 }, () => {
        g.bind([cell], state)
        g.failIf(`${counter} >= ${most}`, g.apply(tooManyItems, g.cursor))
        const value = emitItemRead(g, item)
        g.line(`${state} = ${g.apply(next, state, value)}`)
        if (store === undefined) return g.line(`${items}.push(${value})`)
        g.line(`if (${counter} === ${items}.length) ${items} = ${g.apply(store.grow, items)}`)
        g.line(`${items}[${counter}] = ${value}`)
      })
    )
  })
  if (runsToTheEnd(plan)) g.field({ counter, plus: 0 }, () => emitNeedEnd(g, self))
  return store === undefined ? items : g.value(g.apply(store.finish, items, counter))
}

const emitLoopWrite = (g: WriteEmitter, plan: LoopPlan, items: string, self: Node): void => {
  const { item, measure, state: cell, initial, next, done } = plan
  const count = g.attempt(g.apply(measure, items))
  if (plan.count !== undefined) emitDeterminantWrite(g, plan.count, count)
  const state = g.variable(g.ref(initial))
  const counter = g.variable("0")
  const last = runsToTheEnd(plan) && item.min < 8 ? [g.variable("0"), g.variable("0")] : undefined
  g.scope(() => {
    emitLoop(g, `for (; ${counter} < ${count}; ${counter}++)`, behindSuspend(item).phase, () =>
      g.field({ counter, plus: 0 }, () => {
        g.bind([cell], state)
        if (done !== undefined) g.failIf(g.apply(done, state), g.apply(afterTheEnd))
        if (last !== undefined) g.line(`${last[0]} = ${writtenBits(g)}; ${last[1]} = ${g.apply(markCount, "w")}`)
        const value = g.value(`${items}[${counter}]`)
        g.write(item, value)
        g.line(`${state} = ${g.apply(next, state, emitReadBack(g, item, value))}`)
      })
    )
  })
  if (done !== undefined) return g.failIf(`!${g.apply(done, state)}`, g.apply(neverEnds))
  if (plan.count !== undefined) return
  emitSeal(g)
  if (last !== undefined) g.callWith(self, checkLast, 0, count, ...last)
}

/** A larger loop gets a function of its own, where it has the registers and the inlining budget to itself. */
const INLINED_NODES = 8

export const loopNode = (label: string, shape: LoopPlan, leastItems: number): Node => {
  const counted = withDeterminant(shape.count, [shape.item], shape.measure)
  const items = repeated(shape.item, shape.count ? sizeRange(shape.count)[0] : leastItems, Infinity)
  return new Node({
    ...counted,
    label,
    shape,
    // Even items of no bits leave the extent open, so that a loop is never taken for something of fixed size.
    extent: inSequence([determinantExtent(shape.count), items, { ...between(0, Infinity), phase: 0 }]),
    uses: [shape.initial, ...counted.uses!],
    binds: [shape.state],
    readBack: loopBack(shape),
    reader: (engine) => loopReader(shape, engine),
    writer: (engine) => loopWriter(shape, engine),
    ...(runsToTheEnd(shape) && takesTheRest),
    emitRead: (g, self) =>
      g.depth > 0 && self.weight > INLINED_NODES
        ? g.callSource(self, g.functionOf(self), self.phase)
        : emitLoopRead(g, shape, self),
    emitWrite: (g, value, self) => emitLoopWrite(g, shape, value, self)
  })
}
