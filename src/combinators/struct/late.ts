import { asStored } from "../../internal/parts/stored.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { fillBits } from "../../internal/cursor/writing.js"
import { invalid, trace } from "../../internal/failure/Failure.js"
import type { Link } from "../../internal/layout/Link.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { patch } from "../../internal/layout/scope.js"
import type { OpenTable } from "../../internal/parts/solve.js"
import type { Write } from "../../internal/tree/Node.js"
import { Late, type RefNode, UNSET } from "../../internal/tree/refs.js"
import type { ArrayShape, Field } from "../../internal/tree/shape.js"
import { DraftTable } from "./DraftTable.js"

// Derived fields that only the data after them can settle.

/** Writes what stands in for a field, and returns what its cells hold. */
export type LateWrite = (w: Writer) => Late

interface Plan {
  readonly field: Field
  readonly write: Write
  readonly demand: () => never
  readonly fromSize: (size: unknown) => unknown
}

class LateField extends Late {
  private link: Link | undefined = undefined
  private closed = false
  private readonly position: number
  private readonly lsb: boolean

  constructor(
    w: Writer,
    private readonly plan: Plan,
    linked: boolean
  ) {
    super(plan.demand)
    this.fromSize = plan.fromSize
    this.codec = plan.field.node
    this.position = w.position
    this.lsb = w.lsb
    if (linked) {
      this.link = linkerOf(w).link(w, plan.field.node, plan.write, () => this.final())
      this.link.block.host.waiting++
    } else {
      fillBits(w, plan.field.node.min)
    }
  }

  override close(w: Writer): void {
    if (this.closed) return
    this.closed = true
    const { link, plan } = this
    if (this.isOpen) this.value = plan.fromSize(plan.field.cells.find((cell) => cell.idle !== 0)?.idle ?? 0)
    if (link === undefined) {
      try {
        return patch(w, this.position, plan.write, this.value, this.lsb)
      } catch (thrown) {
        throw trace(thrown, [plan.field.key])
      }
    }
    const { block } = link
    block.host.waiting--
    link.cause = this.cause
    const isLast = block === w.block && block.marks.at(-1) === link && block.pinned < block.marks.length
    if (!isLast || link.fill === undefined || this.value === UNSET) return
    link.at = link.position
    link.fill(w)
    block.marks.pop()
  }
}

class LateTable extends LateField implements OpenTable {
  private readonly draft: DraftTable

  constructor(w: Writer, plan: Plan, linked: boolean, shape: ArrayShape) {
    super(w, plan, linked)
    this.draft = new DraftTable(shape, plan.field.cells.slice(0, 1), plan.demand)
    this.value = this.draft.view
  }

  lacks(ref: RefNode): boolean {
    return this.value === this.draft.view && this.draft.unknownIn(ref).length > 0
  }

  override settlePart(ref: RefNode, actual: number): void {
    if (this.value === this.draft.view) this.draft.settle(ref, actual)
  }

  override close(w: Writer): void {
    if (this.value === this.draft.view) this.value = this.draft.finish()
    super.close(w)
  }
}

/** Without `linked`, the field is of fixed width and sure to have its value when its struct ends. */
export const lateField = (field: Field, write: Write, linked: boolean, isUsed: boolean): LateWrite => {
  if (!isUsed) {
    return () => {
      throw invalid("nothing uses this derived field, so the encoder cannot work it out. Use it as a size in extend")
    }
  }
  const demand = (): never => {
    throw invalid(
      `the derived field "${field.key}" is needed before the encoder has met the data that it describes. Use it first ` +
        "as a size, a count, a flag or a tag, or store the field in the value"
    )
  }
  const plan: Plan = { field, write, demand, fromSize: (size) => asStored(field.node, size) }
  const { shape } = field.node
  return (w) => (shape.kind === "Array" ? new LateTable(w, plan, linked, shape) : new LateField(w, plan, linked))
}
