import { type Block, positionIn, type Region, type Target } from "./Block.js"

// Gives blocks and marks their places. No bytes move here.

const roundUp = (position: number, origin: number, unit: number): number =>
  origin + Math.ceil((position - origin) / unit) * unit

export const placeBlock = (block: Block, at: number, leap = 0): void => {
  let shift = at - block.start
  block.at = at
  for (const mark of block.marks) {
    mark.at = mark.position + shift
    mark.place?.(leap)
    shift += mark.size - mark.width
  }
  block.size = block.end + shift - at
}

export const endOf = (target: Block): number => roundUp(target.at + target.size, target.at, 8)

/** Where a target's offset counts from. */
const originOf = ({ from }: Target, region: Region): number =>
  from === undefined ? region.anchorAt : positionIn(region.input, region.anchorAt, from())

/** Places a target at its own offset, and returns where it and its followers end. */
const placeGiven = (target: Target, region: Region, leap: number): number => {
  target.offset = target.offsetFor!(0)
  placeBlock(target, originOf(target, region) + target.offset * 8, leap)
  return placeFollowers(target, region, leap)
}

const placeFollowers = (leader: Target, region: Region, leap: number): number => {
  let end = leader.kind === "view" ? 0 : endOf(leader)
  for (const follower of leader.followers ?? [])
    if (!follower.dropped) end = Math.max(end, placeGiven(follower, region, leap))
  return end
}

/** An offset that is both aligned and storable comes within a few steps, or never. */
const MAX_STEPS = 4096

/** The first position from `least` on that the target's offset can name. */
const nameable = (target: Target, region: Region, least: number): number => {
  if (target.offsetFor === undefined || target.dropped) return least
  const origin = originOf(target, region)
  const named = origin + target.offsetFor((least - origin) / 8) * 8
  return named > least ? named : least
}

/** Places a target at the first position from `least` on that is aligned and that all its offsets can name. */
const placeFloating = (target: Target, region: Region, least: number, leap: number): number => {
  const origin = originOf(target, region)
  const unit = target.align * 8
  let at = roundUp(least, region.anchorAt, unit)
  for (let step = 0; step < MAX_STEPS; step++) {
    let named = nameable(target, region, at)
    for (const sharer of target.sharers ?? []) named = nameable(sharer, region, named)
    if (named === at) break
    at = roundUp(named, region.anchorAt, unit)
  }
  target.offset = (at - origin) / 8
  placeBlock(target, at, leap)
  return placeFollowers(target, region, leap)
}

const placeTrailers = (trailers: ReadonlyArray<Target>, region: Region, least: number): number => {
  let length = 0
  for (const trailer of trailers) {
    placeBlock(trailer, 0)
    length += endOf(trailer)
  }
  const needed = (least + length - region.at) / 8
  const end = region.at + Math.max(region.fit?.(needed) ?? 0, needed) * 8
  let at = end
  for (const trailer of trailers) placeBlock(trailer, (at -= roundUp(trailer.size, 0, 8)))
  return end
}

/**
 * After a region's own data come the targets at given offsets, then the others by their order, then the trailers. `leap`
 * moves those others, for a trial.
 */
export const placeRegion = (region: Region, at: number, leap = 0): void => {
  placeBlock(region, at, leap)
  const { targets } = region
  region.total = region.size
  if (targets.length === 0 && region.fit === undefined) return
  let end = roundUp(at + region.size, region.anchorAt, 8)
  const floating: Array<Target> = []
  const kept: Array<Target> = []
  const trailers: Array<Target> = []
  for (const target of targets) {
    if (target.same !== undefined || target.leader !== undefined) continue
    if (target.kind === "floating") floating.push(target)
    else if (target.kind === "trailer") trailers.push(target)
    else if (target.kind === "kept") kept.push((placeGiven(target, region, leap), target))
    else end = Math.max(end, placeGiven(target, region, leap))
  }
  if (floating.some(({ order }) => order !== 0)) floating.sort((a, b) => a.order - b.order)
  kept.sort((a, b) => a.at - b.at)
  if (floating.length > 0) end += leap
  let next = 0
  for (const target of floating) {
    let placed = placeFloating(target, region, end, leap)
    for (; next < kept.length && kept[next].at < placed; next++) {
      if (endOf(kept[next]) > target.at) placed = placeFloating(target, region, endOf(kept[next]), leap)
    }
    end = placed
  }
  for (const bytes of kept) end = Math.max(end, endOf(bytes))
  region.trailers = trailers
  region.total = placeTrailers(trailers, region, end) - at
  for (const target of targets) {
    if (target.same === undefined) continue
    placeBlock(target, target.same.at)
    target.offset = (target.at - originOf(target, region)) / 8
  }
}

const resizeBlock = (block: Block): boolean => {
  let changed = false
  for (const mark of block.marks) changed = (mark.resize?.() ?? false) || changed
  return changed
}

/** Gives each link the size of its present value, and tells whether any has changed. */
export const resizeRegion = (region: Region): boolean =>
  region.targets.reduce(
    (changed, target) => (target.same === undefined && resizeBlock(target)) || changed,
    resizeBlock(region)
  )
