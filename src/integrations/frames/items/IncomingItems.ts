import type { Reader } from "../../../internal/cursor/Reader.js"
import { needEnd, restLength } from "../../../internal/cursor/reading.js"
import { Failure, isFailure, locate, trace } from "../../../internal/failure/Failure.js"
import { overLimit } from "../../../internal/failure/limits.js"
import { sizeReader } from "../../../internal/parts/determinant.js"
import { itemReader } from "../../../internal/parts/named.js"
import type { Engine, Read } from "../../../internal/tree/Node.js"
import { type IncomingList, NO_VALUE } from "../Frames.js"
import type { Settings } from "../settings.js"
import { neverMovesOn } from "../Values.js"
import type { ListPlan } from "./plan.js"
import { END } from "./terminator.js"
import { Walk } from "./Walk.js"

/** The rest of a last byte is an item if it decodes as one, and otherwise padding. */
const readInLastByte = (r: Reader, read: Read): unknown => {
  const { position } = r
  try {
    if (r.remaining > 0) return read(r)
  } catch (thrown) {
    if (!isFailure(thrown) || thrown.missing > 0) throw thrown
    r.seek(position)
  }
  needEnd(r)
  return END
}

/** Reads a list one frame at a time: its count, each item, and its terminator. */
export class IncomingItems extends Walk implements IncomingList {
  isOver = false
  /** `undefined` until it has been read, and `Infinity` where the list has none. */
  private count: number | undefined
  private emptyItems = 0
  /** A read that goes on where it stopped must be the same function. */
  private readonly readers = new Map<Engine, Read>()

  constructor(plan: ListPlan, settings: Settings) {
    super(plan, settings)
    const { end } = plan
    this.count = end.kind !== "Count" ? Infinity : end.count.kind === "Constant" ? end.count.value : undefined
    this.isOver = this.hasAllItems()
  }

  override get packed(): boolean {
    return this.isOver ? this.settings.packed : this.settings.packsItems
  }

  isDue(ended: boolean): boolean {
    return !this.isOver && (ended || this.count === undefined || this.plan.item.min === 0)
  }

  reader(engine: Engine): Read {
    let read = this.readers.get(engine)
    if (read === undefined) this.readers.set(engine, (read = this.frameReader(engine)))
    return read
  }

  accept(value: unknown, start: number, end: number): unknown {
    if (this.isOver || value === END) {
      this.isOver = true
      return NO_VALUE
    }
    this.first ??= start
    const isItem = this.count !== undefined
    if (isItem && end === start) this.countEmptyItem(start)
    if (isItem) this.advance(value)
    else this.count = value as number
    this.isOver = this.hasAllItems()
    return isItem ? value : NO_VALUE
  }

  private hasAllItems(): boolean {
    const { end } = this.plan
    return end.kind === "Done" ? end.done(this.state) : this.index === this.count
  }

  private countEmptyItem(start: number): void {
    const { limits } = this.settings
    if (this.plan.end.kind === "LastBit") throw trace(neverMovesOn(), [this.index], start)
    if (++this.emptyItems > limits.maxEmptyItems)
      throw trace(overLimit(limits, "maxEmptyItems", "items that take no bits"), [this.index], start)
  }

  private frameReader(engine: Engine): Read {
    const { end, inContext } = this.plan
    const readCount = end.kind === "Count" ? sizeReader(end.count, engine, "count") : undefined
    const read = this.itemOrEndReader(engine)
    return (r) => {
      if (this.isOver) return this.readAfterEnd(r)
      if (this.count === undefined) return inContext(() => readCount!(r))
      const { position } = r
      try {
        return this.inScope(() => read(r))
      } catch (thrown) {
        throw trace(thrown, [this.index], position)
      }
    }
  }

  private itemOrEndReader(engine: Engine): Read {
    const { item, end } = this.plan
    const readAt = itemReader(item, engine.reader(item))
    const read: Read = (r) => readAt(r, this.index)
    switch (end.kind) {
      case "Count":
      case "Done":
        return read
      case "LastBit":
        return (r) => (r.remaining >= 8 ? read(r) : readInLastByte(r, read))
      case "LastByte":
        return (r) => (r.remaining < 8 && restLength(r) === 0 ? END : read(r))
      case "Terminator":
        return end.reader(read, engine)
    }
  }

  private readAfterEnd(r: Reader): void {
    const { end } = this.plan
    r.skipToByte()
    // A list that ends by looking at what follows is never the last thing in its input.
    if (end.kind === "Terminator" && end.node === undefined) r.index = r.end
    // How many more bytes have come depends on the chunks, so only the first is counted.
    if (r.index < r.end) throw locate(new Failure({ _tag: "TrailingData", bytes: 1 }), r.position)
  }
}
