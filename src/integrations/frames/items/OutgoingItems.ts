import { afterTheEnd, neverEnds, takenForPadding } from "../../../combinators/array/loopNode.js"
import { emptyItem } from "../../../combinators/array/rest.js"
import { lengthMismatch, trace } from "../../../internal/failure/Failure.js"
import { overLimit } from "../../../internal/failure/limits.js"
import { determinantWriter, toSize } from "../../../internal/parts/determinant.js"
import type { Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import type { FrameEncoder } from "../FrameEncoder.js"
import type { Outgoing } from "../Frames.js"
import { unshared } from "../unshared.js"
import type { ListPlan } from "./plan.js"
import { Walk } from "./Walk.js"

/** Writes a list one frame at a time: its count, each item, and its terminator. */
export class OutgoingItems extends Walk implements Outgoing {
  /** The items that wait for the end, because their count is stored in front of them. */
  private readonly held: Array<unknown> | undefined
  /** Set where the layout gives it. */
  private readonly count: number | undefined
  private readonly writeItem: Write
  private lastStart = 0

  constructor(
    plan: ListPlan,
    private readonly encoder: FrameEncoder
  ) {
    super(plan, encoder.settings)
    const count = plan.end.kind === "Count" ? plan.end.count : undefined
    if (count?.kind === "Stored") this.held = []
    else if (count?.kind === "Ref") this.count = toSize(plan.inContext(() => count.ref.get()))
    else this.count = count?.value
    this.writeItem = this.itemWriter()
  }

  write(value: unknown): void {
    const { held, count, settings } = this
    if (this.index === count) throw lengthMismatch(count, count + 1)
    if (held === undefined) return this.writeNow(value)
    if (held.length >= settings.limits.maxArrayLength)
      throw overLimit(settings.limits, "maxArrayLength", "items that wait for their count")
    held.push(unshared(this.plan.item, value))
  }

  end(): void {
    const { encoder, held, index, settings } = this
    const { item, cell, end, inContext } = this.plan
    if (end.kind === "Count") {
      this.writePart(determinantWriter(end.count, settings.engine), held?.length ?? index)
      for (const value of held ?? []) this.writeNow(value)
    } else if (end.kind === "Done") {
      if (!end.done(this.state)) throw neverEnds()
    } else if (end.kind === "Terminator") {
      if (end.node !== undefined) this.writePart(settings.engine.writer(end.node), undefined)
    } else if (end.kind === "LastByte" && index > 0 && encoder.w.position + (-encoder.w.bit & 7) - this.lastStart < 8) {
      throw trace(takenForPadding(), [index - 1])
    }
    inContext(() => encoder.end(end.kind === "LastBit" ? { item, index: cell } : undefined, index))
  }

  private writePart(write: Write, value: unknown): void {
    const { position } = this.encoder.w
    this.plan.inContext(() => this.encoder.write(write, value, this, true))
    this.first ??= position
  }

  private writeNow(value: unknown): void {
    const { encoder, index } = this
    const { item, end, hasState } = this.plan
    this.lastStart = encoder.w.position
    try {
      if (end.kind === "Done" && end.done(this.state)) throw afterTheEnd()
      this.inScope(() => {
        encoder.write(this.writeItem, value, this, true)
        // The state may hold on to the item, and the caller may change that.
        this.advance(hasState ? unshared(item, readBack(item, value)) : undefined)
      })
    } catch (thrown) {
      throw trace(thrown, [index])
    }
    this.first ??= this.lastStart
  }

  /** The item's writer, which refuses what a decoder would take for the end. */
  private itemWriter(): Write {
    const { item, end } = this.plan
    const write = this.settings.engine.writer(item)
    if (end.kind === "Terminator") return end.writer(write, this.settings.engine)
    if (end.kind !== "LastBit") return write
    return (w, value) => {
      const { position } = w
      write(w, value)
      if (w.position === position) throw emptyItem()
    }
  }
}
