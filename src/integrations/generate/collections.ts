import { placesIn } from "../../combinators/struct/fields.js"
import { isFailure } from "../../internal/failure/Failure.js"
import { sizeRange } from "../../internal/parts/determinant.js"
import { asStored } from "../../internal/parts/stored.js"
import { isFixed } from "../../internal/tree/extent.js"
import { isVisible } from "../../internal/tree/Layout.js"
import type { Node } from "../../internal/tree/Node.js"
import { Late, restoreCells, saveCells, UNSET, withCells } from "../../internal/tree/refs.js"
import type { ArrayShape, LoopShape, StructShape } from "../../internal/tree/shape.js"
import { type Context, Rejected } from "./Context.js"
import { chooseSize, freeRange, freeStore, store } from "./sizes.js"

/** A field that others depend on stays open until one of them needs it, so that the data can choose its own size. */
const fieldsOnce = (context: Context, shape: StructShape): unknown => {
  const { fields, tuple, caseName, exports = [] } = shape
  const { keys } = placesIn(shape)()
  const { path, choices } = context
  const depth = path.length
  const values = fields.map((field): (() => unknown) => {
    if (field.cells.length === 0 || field.imports !== undefined) {
      // A position is known only to the encoder. A derived field of a nested struct fills its own cell.
      for (const cell of field.imports ?? []) if (cell.boxed) cell.value = 0
      const value = field.derived ? undefined : context.at(field.key, () => context.value(field.node))
      for (const cell of field.cells) cell.value = value
      return () => value
    }
    const late = new Late(() => {
      const inner = path.splice(depth)
      try {
        const reach = (): number => (field.node.shape.kind === "Leaf" && !choices.chance(0.25) ? 12 : Infinity)
        return context.at(field.key, () => context.with("reach", reach(), () => context.value(field.node)))
      } finally {
        path.push(...inner)
      }
    })
    late.fromSize = (size) => asStored(field.node, size)
    late.codec = field.node
    for (const cell of field.cells) cell.value = late
    return () => {
      if (late.value !== UNSET && field.node.free.length === 0)
        context.at(field.key, () => context.measure(field.node, late.value))
      return !isVisible(field) && field.cells.some((cell) => exports.includes(cell)) ? undefined : late.get()
    }
  })
  const members = fields.map((field, k) => [field.key, values[k]()] as const).filter((_, k) => keys[k] !== undefined)
  if (tuple) return members.map(([, value]) => value)
  return Object.fromEntries(caseName === undefined ? members : [["_tag", caseName], ...members])
}

export const structOf = (context: Context, shape: StructShape): unknown => {
  const cells = shape.fields
    .flatMap((field) => [...field.cells, ...(field.imports ?? [])])
    .filter((cell) => !shape.exports?.includes(cell))
  const outer = saveCells(cells)
  try {
    return context.retry(cells.length === 0 ? 1 : 10, () => fieldsOnce(context, shape))
  } finally {
    restoreCells(cells, outer)
  }
}

/** Each item follows a choice to go on, so that shrinking can drop any one of them. */
const goesOn = ({ choices, size }: Context): boolean => choices.chance(size / (size + 1))

const itemAt = (context: Context, { item, index }: Pick<ArrayShape, "item" | "index">, k: number): unknown =>
  context.at(k, () =>
    withCells(index === undefined ? [] : [index], [k], () =>
      context.with("restBytes", undefined, () => context.value(item))
    )
  )

const itemsOf = (context: Context, shape: ArrayShape): Array<unknown> => {
  const { item, count } = shape
  const { restBytes } = context
  const exactly = (length: number): Array<unknown> => Array.from({ length }, (_, k) => itemAt(context, shape, k))
  if (count === undefined && restBytes !== undefined) {
    if (isFixed(item)) return exactly(Math.floor((restBytes * 8) / Math.max(item.min, 1)))
    const items: Array<unknown> = []
    for (let left = restBytes * 8; left >= 8;) {
      left -= context.retry(30, () => {
        const value = itemAt(context, shape, items.length)
        const bits = withCells(shape.index ? [shape.index] : [], [items.length], () => context.measure(item, value))
        return bits > left || bits === 0
          ? context.reject("the items do not fill the region")
          : (items.push(value), bits)
      })
    }
    return items
  }
  const node = count && freeStore(count)
  const range = count === undefined ? sizeRange(undefined) : node && freeRange(node)
  // Other fields may share a count from a Ref, and items may read it, so it is chosen first.
  if (range === undefined || count?.kind === "Ref") return exactly(chooseSize(context, count))
  const fill = range[1] <= 300 && context.depth === 0 && context.path.length < 3 && context.choices.random() < 0.05
  const more = (): boolean => (fill ? context.choices.chance(1) : goesOn(context))
  const items: Array<unknown> = []
  while (items.length < range[0] || (items.length < range[1] && more()))
    items.push(itemAt(context, shape, items.length))
  if (count !== undefined) store(context, count, items.length)
  return items
}

export const arrayOf = (context: Context, shape: ArrayShape): unknown => {
  const { into } = shape
  if (into === undefined) return itemsOf(context, shape)
  // Values that a typed array would change are moved into it, and the final check decides on what it kept.
  return into.from(itemsOf(context, shape))
}

export const loopOf = (
  context: Context,
  { item, into, state: cell, initial, next, done, count }: LoopShape
): unknown => {
  const items: Array<unknown> = []
  const step = (state: unknown, mustEnd: boolean): unknown => {
    const value = context.at(items.length, () => withCells([cell], [state], () => context.value(item)))
    const after = next(state, value)
    if (mustEnd && done?.(after) === false) context.reject("no item ends the array")
    items.push(value)
    return after
  }
  const wanted = count && chooseSize(context, count)
  const hasMore = (state: unknown): boolean =>
    wanted !== undefined ? items.length < wanted : done === undefined ? goesOn(context) : !done(state)
  for (let state = initial.get(); hasMore(state);) {
    if (items.length > 5000) context.reject("no item ends the array")
    const from = state
    try {
      // Past the usual length, look for an item that ends the loop. Some loops have none until later.
      const mustEnd =
        context.choices.random() < items.length / (items.length + context.size * 2 + 1) &&
        context.choices.script === undefined
      state = context.retry(mustEnd ? 20 : 1, () => step(from, mustEnd))
    } catch (thrown) {
      if (!(thrown instanceof Rejected || isFailure(thrown)) || context.choices.script !== undefined) throw thrown
      state = context.retry(5, () => step(from, false))
    }
  }
  return into?.from(items) ?? items
}

export const terminatedOf = (context: Context, self: Node, item: Node): unknown => {
  const items: Array<unknown> = []
  while (goesOn(context)) {
    items.push(
      context.retry(20, () => {
        const value = itemAt(context, { item, index: undefined }, items.length)
        if (!self.defers || item.defers) context.measure(self, [value])
        return value
      })
    )
  }
  return items
}
