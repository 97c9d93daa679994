import type { Placement } from "../write/Placement.js"
import { clash, type OutputStream, type Patch } from "../write/Sheet.js"
import type { Solver } from "./Solver.js"

/** Changes the stored offset of an instance, if it has one that can be solved for. */
export const moveTo = (solver: Solver, { declared: { pos }, scope }: Placement, offset: number): boolean =>
  typeof pos === "function" &&
  solver.solve(
    { amount: pos, context: { plain: undefined, scope, index: 0, pos: scope.io.pos }, target: offset },
    { by: pos, mayExceed: false }
  )

/** The greatest boundary of up to 8 bytes that all lie on, in bits. */
const alignmentOf = ({ start }: OutputStream, placed: ReadonlyArray<Placement>): number =>
  [64, 32, 16].find((bits) => placed.every(({ patch }) => (patch!.from - start) % bits === 0)) ?? 8

const arrangeStream = (solver: Solver, stream: OutputStream, placed: Array<Placement>): void => {
  const alignment = alignmentOf(stream, placed)
  const aligned = (position: number): number =>
    stream.start + Math.ceil((position - stream.start) / alignment) * alignment
  // Such zeros may end a string whose length does not count them.
  const afterZeros = new Set(stream.gaps.filter(({ isZero }) => isZero).map(({ to }) => to))
  let last = stream.fieldsPatch
  let shift = 0
  for (const placement of placed.sort((a, b) => a.patch!.from - b.patch!.from)) {
    const patch = placement.patch!
    const at = (from: number): Patch => ({ ...patch, from, to: from + patch.to - patch.from, holes: [] })
    const end = last === undefined ? stream.start : last.to + shift
    const isShared = last !== undefined && patch.from < last.to && !clash(last, patch)
    const least = end + (afterZeros.has(patch.from) ? 8 : 0)
    let from = isShared ? patch.from + shift : patch.from < least ? aligned(least) : patch.from
    // Nothing tells what points to unread bytes, so they stay, and the instance goes round them.
    for (let gap = stream.obstacleTo(from === patch.from ? patch : at(from)); gap; gap = stream.obstacleTo(at(from)))
      from = aligned(gap.to)
    if (from !== patch.from && !moveTo(solver, placement, (from - stream.start) / 8)) from = patch.from
    if (at(from).to <= end) continue
    last = patch
    shift = from - patch.from
  }
}

/** Moves each instance that something before it has grown into, and keeps their order. */
export const arrange = (solver: Solver, placements: ReadonlyArray<Placement>): void => {
  const streams = new Map<OutputStream, Array<Placement>>()
  for (const placement of placements) {
    const { stream, patch, isWritten, liesInFields } = placement
    if (!isWritten || liesInFields || patch!.to === patch!.from) continue
    ;(streams.get(stream!) ?? streams.set(stream!, []).get(stream!)!).push(placement)
  }
  for (const [stream, placed] of streams) arrangeStream(solver, stream, placed)
}
