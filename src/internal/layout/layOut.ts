import { ADRIFT, type Follows, type Writer } from "../cursor/Writer.js"
import { invalid, isFailure } from "../failure/Failure.js"
import type { Region, Target } from "./Block.js"
import type { Linker } from "./Linker.js"
import { MAX_ROUNDS, Placer, unsettled } from "./Placer.js"
import { isRigid, renderRegion } from "./render.js"
import { dataAfterRest } from "./scope.js"
import { type OpenCheck, runChecks, type WaitingCheck } from "./waiting.js"

// The order of linking. A region that has ended is placed, written out with its sums, and then checked.

/** Places the region and writes it out, until its sums change nothing more. Returns the checks in it. */
const writeOut = (linker: Linker, w: Writer, region: Region): Array<WaitingCheck> => {
  const placer = new Placer(region)
  if (!isRigid(region) || !region.targets.every(isRigid)) linker.heap.save(w, region)
  for (;;) {
    placer.settle()
    w.truncate(region.stored >= 0 ? region.start : region.end)
    w.block = undefined
    linker.stale = false
    const checks: Array<WaitingCheck> = (linker.checks = [])
    if (renderRegion(w, linker.heap.bytes, region, checks) && !linker.stale) return checks
  }
}

/** Returns the checks that need what follows. */
const layOut = (linker: Linker, w: Writer, region: Region, follows: Follows): Array<OpenCheck> => {
  const { slack, hasty } = w
  w.hasty = false
  w.slack = 0
  w.sealed = -1
  try {
    const checks = writeOut(linker, w, region).map(({ action, region: inner }) => ({
      action,
      region: inner,
      whole: region
    }))
    // The codec of a link may itself look ahead.
    const ofLinks = w.block === undefined ? [] : layOutInput(linker, w, region.start, follows)
    linker.heap.used = region.heapStart
    w.slack = slack & ADRIFT
    if (checks.length === 0) return ofLinks
    checks.sort((a, b) => a.action.serial - b.action.serial)
    return [...runChecks(w, checks, follows), ...ofLinks]
  } finally {
    w.hasty = hasty
  }
}

export const endRegion = (linker: Linker, w: Writer, start: number, fit: Region["fit"]): Region | undefined => {
  const region = w.block as Region
  region.bound(w, start)
  region.fit = fit
  region.escapes ||= region.waiting > 0
  if (!region.escapes && region.targets.every(({ home }) => home === region))
    return void layOut(linker, w, region, "nothing")
  linker.heap.save(w, region)
  region.waitsFor = linker
  return region
}

const layOutInput = (linker: Linker, w: Writer, start: number, follows: Follows): Array<OpenCheck> => {
  const region = w.block as Region
  region.bound(w, start)
  // A pointer may come after the region of its target has ended. That region has waited for the whole input.
  const isForWaitingRegion = ({ home }: Target): boolean =>
    home !== region && (home as Region | undefined)?.waitsFor === linker
  if (region.targets.some(isForWaitingRegion)) {
    for (const target of region.targets) if (isForWaitingRegion(target)) (target.home as Region).targets.push(target)
    region.targets = region.targets.filter((target) => !isForWaitingRegion(target))
  }
  if (region.waiting > 0 || region.targets.some(({ home }) => home !== undefined && home !== region)) {
    throw invalid("a sum or an offset reaches out of bytes that are written on their own, by tunnel or make")
  }
  return layOut(linker, w, region, follows)
}

const takesRest = ({ sealed, keepsAll, targets }: Region): boolean =>
  sealed || keepsAll || targets.some((target) => target.sealed || target.kind === "trailer")

/** Lays out the input, and tells whether that stands: it does not where a guess has misled the walk. */
const tryInput = (linker: Linker, w: Writer, start: number, follows: Follows): boolean => {
  try {
    const open = layOutInput(linker, w, start, follows)
    if (linker.guesses?.haveMisled) return false
    linker.open = open
    return true
  } catch (thrown) {
    if (isFailure(thrown) && linker.guesses?.haveMisled) return false
    throw thrown
  }
}

export const endInput = (
  linker: Linker,
  w: Writer,
  start: number,
  follows: Follows,
  walk: (w: Writer) => void
): boolean => {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const region = w.block as Region
    if (tryInput(linker, w, start, follows)) return takesRest(region)
    const guesses = linker.guesses!.next()
    linker.reset()
    linker.guesses = guesses
    w.truncate(start)
    Object.assign(w, { block: undefined, sealed: -1, slack: 0, lsb: region.lsb, errands: 0, floor: 0, hasty: false })
    walk(w)
    if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
    if (w.block === undefined) return w.sealed >= 0
  }
  throw unsettled()
}
