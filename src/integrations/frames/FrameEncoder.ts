import { sealItems } from "../../combinators/array/rest.js"
import { type Follows, Writer } from "../../internal/cursor/Writer.js"
import { drain, padToByte } from "../../internal/cursor/writing.js"
import { invalid, isFailure } from "../../internal/failure/Failure.js"
import { forgetLinked } from "../../internal/layout/linkedCells.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { takeOpenChecks } from "../../internal/layout/linking.js"
import { dataAfterRest, writeScope } from "../../internal/layout/scope.js"
import { type OpenCheck, runChecks } from "../../internal/layout/waiting.js"
import type { Node, Write } from "../../internal/tree/Node.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import { type Frames, type Framing, isList, type Outgoing } from "./Frames.js"
import { frameTooLarge, type Settings } from "./settings.js"
import { Values } from "./Values.js"

const FIRST_BYTES = 1024

/** An idle encoder keeps no buffer much larger than this, or than what its checks still need. */
const IDLE_BYTES = 65_536

/** Joins frames into chunks of bytes. Its methods throw `Failure`, and then leave the frames before it as they were. */
export class FrameEncoder {
  readonly w: Writer
  private tookRest = false
  private checks: Array<OpenCheck> = []
  /** The position up to which bytes have gone out. The writer keeps them for as long as a check needs them. */
  private sent = 0

  constructor(readonly settings: Settings) {
    this.w = new Writer(new Uint8Array(FIRST_BYTES), settings.limits)
    this.w.lsb = settings.lsb
  }

  /** Writes one value of `node`, which may take no bits. */
  writeHeader(node: Node, value: unknown): void {
    this.write(this.settings.engine.writer(node), value, new Values(node, this.settings.packed), true)
  }

  outgoing(frames: Frames): Outgoing {
    if (isList(frames)) return frames.outgoing(this)
    const write = this.settings.engine.writer(frames)
    const framing = new Values(frames, this.settings.packed)
    return {
      write: (value) => this.write(write, value, framing, false),
      end: () => this.end({ item: frames, index: undefined })
    }
  }

  write(write: Write, value: unknown, framing: Framing, mayBeEmpty: boolean): void {
    const { w, settings } = this
    const { position, index } = w
    const follows = framing.packed ? "bit" : "byte"
    w.origin = framing.originFor(position)
    w.anchor = position - w.bit
    const earlier = this.checks
    w.notes = undefined
    try {
      if (this.tookRest) throw dataAfterRest()
      const tookRest = writeScope(w, write, value, follows)
      const added = takeOpenChecks(w)
      if (w.position === position && !mayBeEmpty) throw invalid("the frame takes no bits, so a decoder would lose it")
      if (!framing.packed) padToByte(w)
      if (w.index - index + Math.sign(w.bit) > settings.maxFrameSize) throw frameTooLarge(settings)
      if (earlier.length + added.length > 0) this.checks = [...this.stillOpen(earlier, follows), ...added]
      this.tookRest = tookRest
    } catch (thrown) {
      w.lsb = settings.lsb
      w.truncate(position)
      throw thrown
    }
  }

  /** Pads the last byte, unless the padding would read back as one more after the `count` items of an `open` array. */
  end(open?: Pick<ArrayShape, "item" | "index">, count = 0): void {
    if (open !== undefined && !this.tookRest) sealItems(this.w, open, count)
    padToByte(this.w)
    this.checks = this.stillOpen(this.checks, "nothing")
  }

  private stillOpen(checks: ReadonlyArray<OpenCheck>, follows: Follows): Array<OpenCheck> {
    const { w, settings } = this
    try {
      const open = runChecks(w, checks, follows)
      if (open.length > 0 && (w.position - open[0].whole.anchorAt) / 8 > settings.maxFrameSize)
        throw frameTooLarge(settings)
      return open
    } catch (thrown) {
      if (!isFailure(thrown) || thrown.reason._tag !== "InvalidValue") throw thrown
      throw invalid(`a field of an earlier frame looks ahead to here, and ${thrown.reason.message}`)
    } finally {
      forgetLinked()
    }
  }

  /** Moves the whole bytes written so far to `out`. */
  drain(out: Array<Uint8Array>): void {
    const { w } = this
    const from = (this.sent - w.base) / 8
    if (w.index > from) out.push(w.bytes.slice(from, w.index))
    this.sent = w.base + w.index * 8
    w.holds = this.checks.slice(0, 1).map(({ whole }) => whole.anchorAt)
    drain(w)
    w.notes = undefined
    if (w.bytes.length > IDLE_BYTES + 4 * w.index) w.bytes = w.bytes.slice(0, FIRST_BYTES + w.index)
    if (w.spare !== undefined && w.spare.length > IDLE_BYTES) w.spare = undefined
    if (w.linker !== undefined && linkerOf(w).heap.bytes.length > IDLE_BYTES) w.linker = undefined
  }
}
