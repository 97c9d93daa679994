import type { ReadItem } from "../../internal/parts/named.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { seal } from "../../internal/cursor/writing.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure, trace } from "../../internal/failure/Failure.js"
import { linksOf } from "../../internal/layout/linking.js"
import { whenLinked } from "../../internal/layout/linkedCells.js"
import { cellsRead } from "../../internal/tree/cellsRead.js"
import { withCells } from "../../internal/tree/refs.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import { type Items, tooManyEmptyItems, tooManyItems } from "./items.js"

// An array with no count ends where its region does. The last byte may end in padding, so there an item that does not
// decode ends the array.

/** Whether an item must follow: there is more than the rest of a last byte that is partly read. */
export const hasWholeByte = (r: Reader): boolean => r.remaining >= 8

/** Reads the items that lie in the rest of the last byte. */
export const readLastItems = (r: Reader, { item, index }: ArrayShape, read: ReadItem, items: Items): void => {
  needEnd(r)
  while (r.remaining > 0 && r.remaining >= item.min) {
    const start = r.position
    if (index !== undefined) index.value = items.length
    let value: unknown
    try {
      value = read(r, items.length)
    } catch (thrown) {
      if (!isFailure(thrown) || thrown.missing > 0) throw thrown
      return r.seek(start)
    }
    if (r.position === start) throw trace(tooManyEmptyItems(r), [items.length], start)
    if (items.length >= r.limits.maxArrayLength) throw trace(tooManyItems(r), [items.length], start)
    items.push(value)
  }
}

export const emptyItem = (): Failure => invalid("the item takes no bits, so an array with no count would lose it")

/** Runs `check` with the bit of its byte at which the writer is, as soon as that is known. */
const atFinalBit = (w: Writer, check: (bit: number) => void): void =>
  w.slack & SLACK_BITS ? linksOf(w).later(w, check) : check(w.bit)

/** Ends an array of `count` items, unless the padding after it would read back as one more. */
export const sealItems = (w: Writer, { item, index }: Pick<ArrayShape, "item" | "index">, count: number): void => {
  seal(w)
  if (item.min > 7 || (w.bit === 0 && (w.slack & SLACK_BITS) === 0)) return
  const { lsb, limits, origin } = w
  const base = w.position - w.bit
  const check = (bit: number): void => {
    if (bit === 0 || 8 - bit < item.min) return
    const r = Object.assign(new Reader(new Uint8Array(1), limits), { bit, lsb, base, origin, anchor: origin })
    try {
      withCells(index === undefined ? [] : [index], [count], () => interpreter.reader(item)(r))
    } catch (thrown) {
      if (isFailure(thrown)) return
      throw thrown
    }
    throw invalid(
      `the ${8 - bit} bits of padding after the last item would read back as another item. Give the array a count`
    )
  }
  atFinalBit(w, w.slack & SLACK_BITS ? whenLinked(cellsRead(item), check) : check)
}
