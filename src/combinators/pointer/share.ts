import type { Writer } from "../../internal/cursor/Writer.js"
import type { Target } from "../../internal/layout/Block.js"
import { SlowDown } from "../../internal/layout/haste.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { NESTED_BYTES } from "../../internal/layout/reread.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { Node } from "../../internal/tree/Node.js"
import { affordsReread, hashOf, type Rereads, sharedOf } from "./Shared.js"

/** A target that has just been written, and what tells it from others with the same bytes. */
export interface Candidate {
  readonly target: Target
  /** The block of the position that its offset counts from. An offset from another one might not reach it. */
  readonly base: unknown
  readonly node: Node
  readonly value: unknown
  readonly cells: ReadonlyArray<unknown>
  /** It has no targets of its own. */
  readonly alone: boolean
}

/** Whether fields outside the target give it a derived field's value, or count from a position in it. */
export const passesFieldsOut = ({ shape }: Node): boolean =>
  shape.kind === "Struct" ? shape.exports !== undefined : "inner" in shape && passesFieldsOut(shape.inner)

const sameBytes = (heap: Uint8Array, a: Target, b: Target): boolean => {
  if (a.end - a.start !== b.end - b.start) return false
  for (let k = Math.ceil((a.end - a.start) / 8) - 1; k >= 0; k--)
    if (heap[a.stored + k] !== heap[b.stored + k]) return false
  return true
}

const isFinished = ({ target, alone }: Candidate): boolean =>
  alone && target.marks.length === 0 && target.sums.length + target.checks.length === 0

const canStandIn = (heap: Uint8Array, earlier: Candidate, later: Candidate): boolean => {
  const [a, b] = [earlier.target, later.target]
  if (a.dropped || a.home !== b.home || earlier.base !== later.base) return false
  if (a.align % b.align !== 0 || a.order !== b.order || a.sealed !== b.sealed || !sameBytes(heap, a, b)) return false
  if (isFinished(earlier) && isFinished(later)) return true
  // Offsets in them are not filled in yet, so only the values can tell.
  return (
    earlier.node.shape === later.node.shape &&
    earlier.cells.every((held, k) => Object.is(held, later.cells[k])) &&
    sameValue(earlier.value, later.value)
  )
}

/** How things stood before a target's content was written. */
export interface Before extends Rereads {
  readonly heapStart: number
  readonly targets: number
}

export const beforeTarget = (w: Writer, { host }: Target): Before => {
  const { reread, growth, deferred } = sharedOf(w)
  return { heapStart: linkerOf(w).heap.used, targets: host.targets.length, reread, growth, deferred }
}

/** Lets an equal target stand in for this one. */
export const share = (w: Writer, candidate: Candidate, before: Before): void => {
  const { target } = candidate
  const { heapStart, targets: count } = before
  const linker = linkerOf(w)
  if (w.hasty && sharedOf(w).errands.size > 0)
    throw new SlowDown(
      linker.errands.kinds.filter((kind) => "share" in kind && kind.share).map(({ shortcut }) => shortcut)
    )
  const { bytes: heap, used } = linker.heap
  const hash = hashOf(heap, heapStart, used)
  const all = sharedOf(w).candidates as Map<number, Array<Candidate>>
  const alike = all.get(hash) ?? []
  const { targets } = target.host
  // A decoder meets each trailer of each copy, and takes them for different ones.
  if (targets.slice(count).some(({ kind }) => kind === "trailer")) return
  // Those of a region that has ended pile up, and the one that is wanted is most often recent.
  const found = alike.slice(-MOST_COMPARED).findLast((one) => canStandIn(heap, one, candidate))
  if (found === undefined) return void all.set(hash, (alike.push(candidate), alike))
  const bytes = used - heapStart + NESTED_BYTES * (targets.length - count)
  if (!affordsReread(w, before, bytes, candidate.node)) return
  target.same = found.target
  if (target.offsetFor !== undefined) (found.target.sharers ??= []).push(target)
  target.marks = []
  target.sums = []
  target.checks = []
  for (const nested of targets.splice(count)) nested.dropped = true
}

const MOST_COMPARED = 64
