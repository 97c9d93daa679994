import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { tooLarge, trace } from "../../internal/failure/Failure.js"
import { determinantWriter, sizeReader } from "../../internal/parts/determinant.js"
import { itemReader } from "../../internal/parts/named.js"
import { domainOf, type Engine, type Read, type Write } from "../../internal/tree/Node.js"
import { releaseCell } from "../../internal/tree/refs.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import type { Copier } from "./copy.js"
import { canPresize, isOneTooMany, type Items, rejectCount, tooManyEmptyItems, tooManyItems } from "./items.js"
import { emptyItem, hasWholeByte, readLastItems, sealItems } from "./rest.js"

/** An array, with what its definition has worked out. */
export interface ArrayPlan extends ArrayShape {
  /** Checks that a value is the right kind of array, and gives its length. */
  readonly measure: (value: unknown) => number
  readonly copier: Copier | undefined
}

interface Progress {
  readonly items: Items
  readonly next: number
  readonly count: number
}

export const allocateItems = (plan: ArrayPlan, count: number): Items => {
  if (plan.into === undefined) return canPresize(plan) ? new Array(count) : []
  try {
    return new plan.into(count) as Items
  } catch {
    throw tooLarge("the array")
  }
}

/** The typed array for items that were read before their number was known. */
export const toTyped = (plan: ArrayPlan, items: Items): Items => {
  const typed = allocateItems(plan, items.length)
  for (let k = 0; k < items.length; k++) typed[k] = items[k]
  return typed
}

/** One assignment for all arrays would make the engine convert those of small integers to the most general kind. */
const store = (items: Items, index: number, value: unknown): void => {
  if (typeof value === "number" && (value | 0) === value) items[index] = value
  else items[index] = value
}

/** How many items a copy can take from the `remaining` bits of a region, if it leaves less than a byte. Otherwise 0. */
export const restToCopy = ({ size, least }: Copier, remaining: number, most: number): number => {
  const count = Math.floor(remaining / 8) / size
  return Number.isInteger(count) && count >= least && count <= most ? count : 0
}

/**
 * Whether the engine must see each item. That of a source need not. The inspector gives items readers of their own, or notes
 * what each claims where the count is no plain number.
 */
const watchesItems = ({ item, count }: ArrayPlan, engine: Engine, read: Read): boolean =>
  engine.observes === true &&
  (engine.reader(item) !== read || (count?.kind === "Stored" && domainOf(count.node) === undefined))

export const arrayReader = (plan: ArrayPlan, engine: Engine): Read => {
  const { item, index, into } = plan
  const read = engine.reader(item, "item")
  const { trailOf } = item.kit
  const readCount = plan.count && sizeReader(plan.count, engine, "count")
  const bulk = engine.observes || readCount === undefined ? undefined : item.spec.bulk
  const copier = plan.copier && !watchesItems(plan, engine, read) ? plan.copier : undefined
  const mayBeEmpty = item.min === 0

  const begin = (r: Reader): Progress => {
    if (readCount === undefined) {
      const count = copier === undefined || r.open ? 0 : restToCopy(copier, r.remaining, r.limits.maxArrayLength)
      return { items: count > 0 ? allocateItems(plan, count) : [], next: 0, count: count || Infinity }
    }
    const count = readCount(r)
    const failure = rejectCount(r, plan, count)
    if (failure !== undefined) throw failure
    return { items: allocateItems(plan, count), next: 0, count }
  }

  const readItems = (r: Reader): Items => {
    const first = r.position
    const progress = r.resume?.take<Progress>(plan, r) ?? begin(r)
    const { items, count } = progress
    let { next } = progress
    let start = first
    let inItem = true
    // As `readNamed` does, which would cost recursion two more calls at each level.
    const trail = trailOf?.(r)
    const step = trail === undefined ? 0 : trail.steps++
    try {
      if (copier !== undefined && count >= copier.least && count !== Infinity) {
        for (start = r.position; next < count; start = r.position) next = copier.read(r, items, next)
      }
      for (; next < count; next++) {
        if (trail !== undefined) trail.keys[step] = next
        if (bulk !== undefined && (next = bulk.read(r, items, next, count)) === count) break
        start = r.position
        if (count === Infinity) {
          if (!hasWholeByte(r)) {
            inItem = false
            if (trail !== undefined) trail.steps = step
            readLastItems(r, plan, itemReader(item, read), items)
            break
          }
          if (next >= r.limits.maxArrayLength) throw tooManyItems(r)
        }
        if (index !== undefined) index.value = next
        const value = read(r)
        if (mayBeEmpty && r.position === start && isOneTooMany(r)) throw tooManyEmptyItems(r)
        store(items, next, value)
      }
    } catch (thrown) {
      r.resume?.save(thrown, plan, first, start, { items, next, count } satisfies Progress)
      throw inItem ? trace(thrown, [next], start) : thrown
    } finally {
      if (trail !== undefined) trail.steps = step
    }
    return into !== undefined && count === Infinity ? toTyped(plan, items) : items
  }

  if (index === undefined) return readItems
  return (r) => {
    const outer = index.value
    try {
      return readItems(r)
    } finally {
      releaseCell(index, outer)
    }
  }
}

export const arrayWriter = (plan: ArrayPlan, engine: Engine): Write => {
  const { item, index, measure, copier } = plan
  const write = engine.writer(item)
  const writeCount = plan.count && determinantWriter(plan.count, engine)
  const { bulk } = item.spec
  const refusesEmpty = writeCount === undefined && item.min === 0
  return (w: Writer, value) => {
    const count = measure(value)
    writeCount?.(w, count)
    const items = value as Items
    const outer = index?.value
    let next = 0
    try {
      if (copier !== undefined) next = copier.write(w, items)
      for (; next < count; next++) {
        if (bulk !== undefined && (next = bulk.write(w, items, next, count)) === count) break
        if (index !== undefined) index.value = next
        const start = refusesEmpty ? w.position : -1
        write(w, items[next])
        if (refusesEmpty && w.position === start) throw emptyItem()
      }
    } catch (thrown) {
      throw trace(thrown, [next])
    } finally {
      if (index !== undefined) releaseCell(index, outer)
    }
    if (writeCount === undefined) sealItems(w, plan, count)
  }
}
