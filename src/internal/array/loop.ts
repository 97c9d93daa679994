import { between, inSequence, repeated } from "../extent.js"
import { type Failure, invalid, trace } from "../failure.js"
import type { ReadEmitter } from "../compiler/ReadEmitter.js"
import type { WriteEmitter } from "../compiler/WriteEmitter.js"
import { type Engine, Node, type Read, type Write } from "../node.js"
import type { Reader } from "../Reader.js"
import type { LoopShape } from "../shape.js"
import { emitItemRead } from "./emitRead.js"
import { type Items, lengthOf, tooManyEmptyItems, tooManyItems } from "./items.js"

interface Progress {
  readonly items: Items
  readonly state: unknown
}

const afterTheEnd = (): Failure => invalid("an earlier item ends the array, so this one would be lost")
const takenForPadding = (): Failure =>
  invalid("the item lies in the rest of the last byte, where it would be taken for padding")
const neverEnds = (): Failure => invalid("the last item does not end the array")

const atEnd = (r: Reader): boolean => r.remaining < 8 && r.restLength() === 0

const loopReader = (shape: LoopShape, engine: Engine): Read => {
  const { item, state: cell, initial, next, done } = shape
  const read = engine.reader(item, "item")
  return (r) => {
    const first = r.position
    const progress = r.resume?.take<Progress>(shape, r) ?? { items: [], state: initial.get() }
    const { items } = progress
    const outer = cell.value
    let { state } = progress
    let start = first
    try {
      for (start = r.position; done === undefined ? !atEnd(r) : !done(state); start = r.position) {
        if (items.length >= r.limits.maxArrayLength) throw tooManyItems(r)
        cell.value = state
        const value = read(r)
        if (r.position === start && ++r.emptyItems > r.limits.maxEmptyItems) throw tooManyEmptyItems(r)
        state = next(state, value)
        items.push(value)
      }
      return items
    } catch (thrown) {
      r.resume?.save(thrown, shape, first, start, { items, state } satisfies Progress)
      throw trace(thrown, [items.length], start)
    } finally {
      cell.value = outer
    }
  }
}

const loopWriter = ({ item, state: cell, initial, next, done }: LoopShape, engine: Engine): Write => {
  const write = engine.writer(item)
  return (w, value) => {
    const count = lengthOf(value)
    const outer = cell.value
    let state = initial.get()
    let k = 0
    let start = 0
    try {
      for (; k < count; k++) {
        if (done?.(state)) throw afterTheEnd()
        start = w.position
        cell.value = state
        write(w, (value as Items)[k])
        state = next(state, (value as Items)[k])
      }
    } catch (thrown) {
      throw trace(thrown, [k])
    } finally {
      cell.value = outer
    }
    if (done !== undefined) {
      if (!done(state)) throw neverEnds()
      return
    }
    w.seal()
    if (count > 0 && Math.ceil(w.position / 8) * 8 - start < 8 && w.drafts === 0)
      throw trace(takenForPadding(), [count - 1])
  }
}

const emitLoopRead = (g: ReadEmitter, { item, state: cell, initial, next, done }: LoopShape): string => {
  g.flush()
  const items = g.value("[]")
  const most = g.value(g.maxItems)
  const state = g.variable(g.ref(initial))
  const counter = g.variable("0")
  g.scope(() => {
    g.bind([cell], state)
    g.loop(`for (; !${g.apply(done, state)}; ${counter}++)`, item.phase, () =>
      g.field({ counter, plus: 0 }, () => {
        g.failIf(`${counter} >= ${most}`, g.apply(tooManyItems, g.cursor))
        const value = emitItemRead(g, item)
        g.line(`${state} = ${g.apply(next, state, value)}; ${items}.push(${value})`)
      })
    )
  })
  return items
}

const emitLoopWrite = (g: WriteEmitter, { item, state: cell, initial, next, done }: LoopShape, items: string): void => {
  const count = g.attempt(g.apply(lengthOf, items))
  const state = g.variable(g.ref(initial))
  const counter = g.variable("0")
  g.scope(() => {
    g.bind([cell], state)
    g.loop(`for (; ${counter} < ${count}; ${counter}++)`, item.phase, () =>
      g.field({ counter, plus: 0 }, () => {
        g.failIf(g.apply(done, state), g.apply(afterTheEnd))
        const value = g.value(`${items}[${counter}]`)
        g.write(item, value)
        g.line(`${state} = ${g.apply(next, state, value)}`)
      })
    )
  })
  g.failIf(`!${g.apply(done, state)}`, g.apply(neverEnds))
}

export const loopNode = (label: string, shape: LoopShape, leastItems: number): Node =>
  new Node({
    label,
    shape,
    // Even items of no bits leave the extent open, so that a loop is never taken for something of fixed size.
    extent: inSequence([repeated(shape.item, leastItems, Infinity), { ...between(0, Infinity), phase: 0 }]),
    children: [shape.item],
    uses: [shape.initial],
    binds: [shape.state],
    reader: (engine) => loopReader(shape, engine),
    writer: (engine) => loopWriter(shape, engine),
    ...(shape.done === undefined
      ? { takesRest: "always" }
      : { emitRead: (g) => emitLoopRead(g, shape), emitWrite: (g, value) => emitLoopWrite(g, shape, value) })
  })
