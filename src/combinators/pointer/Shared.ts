import type { Writer } from "../../internal/cursor/Writer.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { growthOf, NESTED_BYTES, SHARED_GROWTH } from "../../internal/layout/reread.js"
import { mayHave, unfold } from "../../internal/tree/below.js"
import { LAZY, type Node, type Write } from "../../internal/tree/Node.js"

/** The bytes that a decoder will read again, and about how much memory they will fill. */
export interface Rereads {
  readonly reread: number
  readonly growth: number
  /** Those that lazy values will read, for which a decoder makes no allowance. */
  readonly deferred: number
}

/** The targets of one value that others may share, and what sharing them has cost so far. */
class Shared implements Rereads {
  reread = 0
  growth = 0
  deferred = 0
  /** In a tunnel: where the outermost input starts. */
  input: number | undefined = undefined
  readonly candidates = new Map<number, unknown>()
  /** Those that are errands, by a hash of their bytes. An errand that has ended may have left its number to another. */
  readonly errands = new Map<number, number>()
}

export const sharedOf = (w: Writer): Shared => (linkerOf(w).shared ??= new Shared()) as Shared

export const hashOf = (bytes: Uint8Array, from: number, to: number): number => {
  let hash = 0
  for (let k = from; k < to; k++) hash = (Math.imul(hash ^ bytes[k], 0x01000193) + 1) | 0
  // A small integer is a faster key.
  return hash >> 2
}

/** How many lazy values a value of the node may have. */
const laziesIn = (node: Node): number => {
  if (!mayHave(node, LAZY)) return 0
  const { kind } = node.shape
  if (kind === "Array" || kind === "Loop" || kind === "Terminated" || kind === "Suspend") return Infinity
  return (node.spec.children ?? []).reduce((sum, child) => sum + laziesIn(child), kind === "Lazy" ? 1 : 0)
}

/** Counts one more read of a target, unless a decoder with the same limits might then refuse the output. */
export const affordsReread = (w: Writer, before: Rereads, bytes: number, target: Node): boolean => {
  const shared = sharedOf(w)
  const lazies = target.opaque || target.traits & LAZY ? target.once(laziesIn, () => laziesIn(target)) : 0
  const reread = before.reread + bytes
  const growth = before.growth + bytes * growthOf(target)
  // Each lazy value is a read inside another. The bytes of the offset pay for one of them.
  const deferred = before.deferred + (lazies === 0 ? 0 : bytes + NESTED_BYTES * Math.min(lazies - 1, bytes))
  // The decoder's allowance grows with the input that it has passed. Half is left for what this estimate misses.
  const allowance = (SHARED_GROWTH / 2) * ((w.position - (shared.input ?? w.input)) / 8)
  if (Math.max(reread * (1 - allowance / growth), deferred) > w.limits.maxRereadBytes) return false
  shared.reread = reread
  shared.growth = growth
  shared.deferred = deferred
  return true
}

const rereadsOf = ({ reread, growth, deferred }: Rereads): Rereads => ({ reread, growth, deferred })

const hasSharing = ({ shape, spec }: Node): boolean =>
  (shape.kind === "Pointer" && shape.share === true) || (spec.children ?? []).some(hasSharing)

export const mayShare = (node: Node): boolean => unfold(node)?.some(hasSharing) ?? true

/** For content that `run` writes as an input of its own. A decoder has one budget for that and what lies around it. */
export const sharingBudget = <A>(outer: Writer, write: Write, run: (write: Write) => A): A => {
  const around = sharedOf(outer)
  const input = around.input ?? outer.input
  let after: Rereads = around
  const result = run((w, value) => {
    after = Object.assign(sharedOf(w), rereadsOf(around), { input })
    write(w, value)
  })
  Object.assign(around, rereadsOf(after))
  return result
}
