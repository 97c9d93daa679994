import { SLACK_BITS, SLACK_BYTES, Writer } from "../cursor/Writer.js"
import { fillBits } from "../cursor/writing.js"
import { invalid, isFailure } from "../failure/Failure.js"
import { cellsRead } from "../tree/cellsRead.js"
import { isFixed } from "../tree/extent.js"
import type { Node, Write } from "../tree/Node.js"
import { UNSET } from "../tree/refs.js"
import { blame } from "./blame.js"
import { type Block, Label, type Mark } from "./Block.js"
import { firstPosition } from "./gaps.js"
import { whenLinked } from "./linkedCells.js"
import { patch } from "./scope.js"

/** A field whose value is known only later: an offset, a length, a sum. Zeros stand in for it. */
export class Link implements Mark {
  readonly width: number
  readonly lsb: boolean
  at = 0
  size: number
  /** The number of the field that gives the value, and how a message brings it in. */
  cause: readonly [number, string] | undefined = undefined
  readonly fill: Mark["fill"]
  readonly append: Mark["append"]
  private readonly write: Write
  private readonly origin: Label | undefined
  private readonly limits: Writer["limits"]
  /** `Writer.base` of the buffer that it was last written to. */
  private base = NaN

  /** `value` may give `UNSET`, which leaves the zeros. At the writer's own `position`, the zeros are written. */
  constructor(
    w: Writer,
    readonly block: Block,
    readonly serial: number,
    node: Node,
    write: Write,
    private readonly value: () => unknown,
    readonly position: number
  ) {
    this.width = this.size = node.min
    this.lsb = w.lsb
    this.limits = w.limits
    this.write = withPresentCells(node, write)
    const fixed = isFixed(node) && !node.mayDefer
    this.fill = fixed ? this.overwrite : undefined
    this.append = fixed ? undefined : this.put
    this.origin = fixed ? undefined : new Label(this.block, w.origin, 0)
    this.block.addMark(this)
    if (position === w.position) fillBits(w, node.min)
    if (!isFixed(node)) w.slack |= node.phase === undefined ? SLACK_BYTES | SLACK_BITS : SLACK_BYTES
  }

  private overwrite(w: Writer): void {
    this.base = w.base
    try {
      const value = this.value()
      if (value !== UNSET) patch(w, this.at, this.write, value, this.lsb)
    } catch (thrown) {
      throw blame(thrown, this.serial, this.cause)
    }
  }

  private put(w: Writer): void {
    try {
      const value = this.value()
      w.origin = this.origin!.at
      if (value === UNSET) fillBits(w, this.size)
      else this.write(w, value)
      if (w.position !== this.at + this.size) throw invalid("the size of this field does not settle")
    } catch (thrown) {
      throw blame(thrown, this.serial, this.cause)
    }
  }

  /** Writes a value that has come after its block was written out, and tells whether that was possible in place. */
  refill(w: Writer): boolean {
    if (this.fill === undefined) return false
    if (Number.isNaN(this.base)) return true
    if (((this.base - w.base) & 7) !== 0 || this.at < firstPosition(w)) {
      throw blame(invalid("the sum and its data lie in regions that start at different bits of a byte"), this.serial)
    }
    if (this.at < w.position) this.overwrite(w)
    return true
  }

  resize(): boolean {
    if (this.origin === undefined) return false
    const { size } = this
    try {
      const value = this.value()
      const bit = (this.at - this.block.anchorAt) & 7
      if (value === UNSET) return false
      const scratch = idle ?? new Writer(new Uint8Array(32), this.limits)
      idle = undefined
      scratch.limits = this.limits
      scratch.index = 0
      scratch.bit = bit
      scratch.base = this.at - bit
      scratch.lsb = this.lsb
      scratch.origin = this.origin.at
      this.write(scratch, value)
      this.size = scratch.position - this.at
      scratch.notes = undefined
      if (scratch.linker === undefined) idle = scratch
    } catch (thrown) {
      // The value may yet change. If it does not, writing it out fails.
      if (!isFailure(thrown)) throw thrown
    }
    return this.size !== size
  }
}

let idle: Writer | undefined

/** Lets the linker run a node's `write` with the values that its Refs have now. */
export const withPresentCells = (node: Node, write: Write): Write => {
  const cells = cellsRead(node)
  if (cells.length === 0) return write
  const run = whenLinked(cells, ([w, value]: readonly [Writer, unknown]) => write(w, value))
  return (w, value) => run([w, value])
}
