import { SLACK_BITS, SLACK_BYTES, type Writer } from "../../internal/cursor/Writer.js"
import { fillBits, movePrefix, putBytes } from "../../internal/cursor/writing.js"
import type { Region } from "../../internal/layout/Block.js"
import { whenLinked } from "../../internal/layout/linkedCells.js"
import { linksOf } from "../../internal/layout/linking.js"
import { putRegion, regionApart, writeRegion } from "../../internal/layout/regions.js"
import { holding, patch } from "../../internal/layout/scope.js"
import {
  agrees,
  determinantExtent,
  determinantWriter,
  narrowed,
  toSize,
  wrongLength
} from "../../internal/parts/determinant.js"
import { openCell, solverFor } from "../../internal/parts/solve.js"
import { storable } from "../../internal/parts/storable.js"
import { isFixed } from "../../internal/tree/extent.js"
import { CUSTOM, type Engine, type Node, type Write } from "../../internal/tree/Node.js"
import type { Late, RefNode } from "../../internal/tree/refs.js"
import { knownLength, type RegionPlan } from "./plan.js"

/** Whether a prefix is the same bytes wherever it is written, so that it can be written after its content and moved. */
export const isMovable = (prefix: Node): boolean =>
  prefix.phase === 0 && !prefix.mayDefer && (prefix.traits & CUSTOM) === 0

/** The size of a region that its content need not fill: as given, or the least that a derived field can state. */
const fitTo = (ref: RefNode): Region["fit"] => {
  const cell = openCell(ref)
  const now = whenLinked(ref.cells, () => toSize(ref.get()))
  if (cell === undefined) return now
  const late = cell.value as Late
  const solver = solverFor(ref, cell)
  return (length) => (late.isPending ? solver.sizeFor(length) : now(length))
}

/** The region's size is known only when the one around it is laid out. `position` is that of the prefix. */
export const waiter =
  ({ size, adjust }: RegionPlan, writeSize: Write) =>
  (w: Writer, region: Region, position: number): void => {
    const prefix = determinantExtent(size)
    const links = linksOf(w)
    const stored = (): number => Math.ceil(region.total / 8) + adjust
    if (size.kind === "Stored") links.link(w, size.node, writeSize, stored, position)
    links.nest(w, region, position + prefix.min)
    if (size.kind === "Stored") return
    const cell = size.kind === "Ref" ? openCell(size.ref) : undefined
    if (size.kind === "Ref" && cell !== undefined) solverFor(size.ref, cell).leaveToLinker(stored)
    const given = size.kind === "Ref" ? whenLinked(size.ref.cells, () => size.ref.get()) : () => size.value
    links.later(w, () => {
      if (!agrees(given(0), stored())) throw wrongLength(size)(narrowed(given(0)), stored())
    })
  }

export const regionWriter = (plan: RegionPlan, engine: Engine): Write => {
  const { inner, size, adjust, mustFill } = plan
  const write = engine.writer(inner)
  const writeSize = determinantWriter(size, engine)
  const prefix = determinantExtent(size)
  const length = knownLength(plan)
  const wait = waiter(plan, writeSize)
  const fitOf = (w: Writer): Region["fit"] => {
    if (mustFill) return undefined
    if (size.kind !== "Stored") return size.kind === "Ref" ? fitTo(size.ref) : () => size.value
    return size.node.lossy ? (least) => storable(w, writeSize, least + adjust) - adjust : undefined
  }

  const inPlace: Write = (w, value) => {
    const { position, slack } = w
    fillBits(w, prefix.min)
    if (!isFixed(prefix)) w.slack |= SLACK_BYTES
    const waiting = writeRegion(w, write, value, fitOf(w))
    w.slack = slack
    if (waiting !== undefined) return wait(w, waiting, position)
    const bytes = (w.position - position - prefix.min) / 8
    if (size.kind !== "Stored") return writeSize(w, bytes + adjust)
    if (isFixed(prefix)) return patch(w, position, writeSize, bytes + adjust)
    const contentEnd = w.position
    writeSize(w, bytes + adjust)
    const end = (contentEnd - w.base) / 8
    movePrefix(w.bytes, end - bytes, end, w.index, prefix.min / 8)
    w.index -= prefix.min / 8
  }

  const apart: Write = (w, value) => {
    const { position, slack } = w
    if (!isFixed(prefix)) w.slack |= SLACK_BYTES
    const { bytes, waiting } = regionApart(w, write, value, position + prefix.min, fitOf(w))
    w.slack = slack
    // The prefix may want a buffer of its own.
    const { spare } = w
    w.spare = undefined
    if (waiting === undefined) writeSize(w, bytes.length + adjust)
    else fillBits(w, prefix.min)
    putBytes(w, bytes)
    w.spare = spare
    if (waiting !== undefined) wait(w, waiting, position)
  }

  const holds = prefix.max > 0 || inner.mayDefer
  const movable = size.kind === "Stored" && isMovable(size.node)
  return (w, value) => {
    if (length !== undefined && (inner.traits & CUSTOM) === 0) {
      writeSize(w, length + adjust)
      return void putRegion(w, write, value)
    }
    const fits = isFixed(prefix) ? (w.bit + prefix.min) % 8 === 0 : movable && w.bit === 0 && !(w.slack & SLACK_BITS)
    if (!fits) return apart(w, value)
    return holds && w.sink !== undefined ? holding(w, () => inPlace(w, value)) : inPlace(w, value)
  }
}
