import { mayRound } from "../tree/below.js"
import type { Emitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import {
  type Cell,
  isLate,
  isRef,
  Late,
  type RefNode,
  restoreCells,
  saveCells,
  UNSET,
  withCells
} from "../tree/refs.js"
import { sameValue } from "../tree/sameValue.js"
import type { Field, LoopShape, StructShape, TypedArrayClass } from "../tree/shape.js"

// Whatever steers the layout while encoding must see the value that the decoder will see.

type Members = Readonly<Record<string | number, unknown>>

/** What `derived` brings with it. */
export interface Measuring {
  /** The field's value, where the values of the other fields give it, and otherwise `UNSET`. */
  measure(fields: ReadonlyArray<Field>, field: Field, value: Members): unknown
}

/** An offset, a position or the size of a region has a value only once it is written. */
const isKnown = (ref: RefNode): boolean =>
  ref.cells.every(({ value }) => value !== UNSET && !(isLate(value) && value.isPending))

const ofStruct = ({ fields, tuple }: StructShape, cells: ReadonlyArray<Cell>, value: Members): unknown => {
  const outer = saveCells(cells)
  let result = value
  try {
    for (const cell of cells) cell.value = UNSET
    for (const field of fields) {
      const { key, node, derived, cells: own } = field
      if (derived) for (const cell of own) cell.value = (derived as Measuring).measure(fields, field, value)
      else if (node.isVoid) for (const cell of own) cell.value = undefined
      if (derived || node.isVoid) continue
      const item = readBack(node, value[key])
      for (const cell of own) cell.value = item
      if (Object.is(item, value[key])) continue
      if (result === value) {
        result = Object.assign(tuple ? [] : Object.create(Object.getPrototypeOf(value)), value)
      }
      Object.defineProperty(result, key, { value: item, enumerable: true, writable: true, configurable: true })
    }
    return result
  } finally {
    restoreCells(cells, outer)
  }
}

/** The items themselves if `seenAt` changes none, which spares a long array its copy. */
const mapItems = (
  value: unknown,
  into: TypedArrayClass | undefined,
  seenAt: (item: unknown, index: number) => unknown
): unknown => {
  const items = value as ArrayLike<unknown>
  let changed: Array<unknown> | undefined
  for (let k = 0; k < items.length; k++) {
    const seen = seenAt(items[k], k)
    if (!Object.is(seen, items[k])) (changed ??= Array.from(items))[k] = seen
  }
  return changed === undefined ? value : (into?.from(changed) ?? changed)
}

/** `readBack` of one node, for many values. */
const readBackOf = (node: Node): ((value: unknown) => unknown) =>
  (mayRound(node) ? node.spec.readBack : undefined) ?? ((value) => readBack(node, value))

const ofItems = (item: Node, value: unknown, into: TypedArrayClass | undefined, index: Cell | undefined): unknown => {
  const seenOf = readBackOf(item)
  if (index === undefined) return mapItems(value, into, (one) => seenOf(one))
  return withCells([index], [0], () => mapItems(value, into, (one, k) => ((index.value = k), seenOf(one))))
}

const ofLoop = ({ item, into, state: cell, initial, next }: LoopShape, value: unknown): unknown => {
  const seenOf = readBackOf(item)
  return withCells([cell], [isKnown(initial) ? initial.get() : UNSET], () =>
    mapItems(value, into, (one) => {
      const seen = seenOf(one)
      if (cell.value !== UNSET) cell.value = next(cell.value, seen)
      return seen
    })
  )
}

const ofOption = (inner: Node, value: unknown): unknown => {
  const { _tag, value: some } = value as Members
  if (_tag !== "Some") return value
  return Object.assign(Object.create(Object.getPrototypeOf(value)), value, { value: readBack(inner, some) })
}

/** What decoding gives for a value that `node` has accepted. */
export const readBack = (node: Node, value: unknown): unknown => {
  if (!node.lossy || !mayRound(node)) return value
  const { shape, spec } = node
  if (spec.readBack !== undefined) return spec.readBack(value)
  switch (shape.kind) {
    case "Struct":
      return ofStruct(shape, spec.binds!, value as Members)
    case "Array":
      return ofItems(shape.item, value, shape.into, shape.index)
    case "Terminated":
      return ofItems(shape.item, value, undefined, undefined)
    case "Loop":
      return ofLoop(shape, value)
    case "Optional":
      return ofOption(shape.inner, value)
    case "When": {
      const { condition, otherwise } = shape
      const usual = isRef(otherwise) && isKnown(otherwise) ? otherwise.get() : otherwise
      const present = isKnown(condition) ? condition.get() : !sameValue(value, usual)
      return present ? readBack(shape.inner, value) : value
    }
    case "Union": {
      const chosen = shape.cases.find(({ name }) => name === (value as Members)._tag)?.node ?? shape.fallback
      return chosen === undefined ? value : readBack(chosen, value)
    }
    case "Suspend":
      return readBack(shape.resolve(), value)
    case "Dynamic":
      return isKnown(shape.ref) ? readBack(shape.choose(shape.ref.get()), value) : value
    case "Unclaimed":
      return { ...(value as Members), value: readBack(shape.inner, (value as Members).value) }
    case "Lazy":
      return { get: () => readBack(shape.inner, (value as { get(): unknown }).get()) }
    case "Pointer":
      return shape.none === undefined ? readBack(shape.inner, value) : ofOption(shape.inner, value)
    // One that changes its value has a `readBack` of its own.
    case "Mapped":
    case "Region":
    case "Order":
    case "Checksummed":
    case "Enclosed":
      return readBack(shape.inner, value)
    default:
      return value
  }
}

/** The same, worked out only if a codec that is built at run time asks for it. */
export const readBackOnDemand = (node: Node, value: unknown): Late => new Late(() => readBack(node, value))

/** The variable that holds `readBack` of the variable `value`. */
export const emitReadBack = (g: Emitter, node: Node, value: string): string =>
  mayRound(node) ? g.attemptFor(node, g.apply(readBack, g.constant(node), value)) : value
