import { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { seal } from "../../internal/cursor/writing.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure, trace } from "../../internal/failure/Failure.js"
import type { Read } from "../../internal/tree/Node.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import { type Items, tooManyEmptyItems, tooManyItems } from "./items.js"

// An array with no count ends where its region does. The last byte may end in padding, so there an item that does not
// decode ends the array.

/** Whether an item must follow: there is more than the rest of a last byte that is partly read. */
export const hasWholeByte = (r: Reader): boolean => r.remaining >= 8

/** Reads the items that lie in the rest of the last byte. */
export const readLastItems = (r: Reader, { item, index }: ArrayShape, read: Read, items: Items): void => {
  needEnd(r)
  while (r.remaining > 0 && r.remaining >= item.min) {
    const start = r.position
    if (index !== undefined) index.value = items.length
    let value: unknown
    try {
      value = read(r)
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      return r.seek(start)
    }
    if (r.position === start) throw trace(tooManyEmptyItems(r), [items.length], start)
    if (items.length >= r.limits.maxArrayLength) throw trace(tooManyItems(r), [items.length], start)
    items.push(value)
  }
}

export const emptyItem = (): Failure => invalid("the item takes no bits, so an array with no count would lose it")

/** Ends an array of `count` items, unless the padding after it would read back as one more. */
export const sealItems = (w: Writer, { item, index }: Pick<ArrayShape, "item" | "index">, count: number): void => {
  seal(w)
  if (w.bit === 0 || 8 - w.bit < item.min || w.drafts > 0) return
  const r = new Reader(new Uint8Array(1), w.limits)
  r.bit = w.bit
  r.lsb = w.lsb
  r.base = w.position - w.bit
  r.origin = r.anchor = w.origin
  const outer = index?.value
  if (index !== undefined) index.value = count
  try {
    interpreter.reader(item)(r)
  } catch (thrown) {
    if (isFailure(thrown)) return
    throw thrown
  } finally {
    if (index !== undefined) index.value = outer
  }
  throw invalid(
    `the ${8 - w.bit} bits of padding after the last item would read back as another item. Give the array a count`
  )
}
