import { gapAfter } from "../cursor/bits.js"
import { WriterMark } from "../cursor/marks.js"
import { ADRIFT, allocate, SLACK_BITS, SLACK_BYTES, type Writer } from "../cursor/Writer.js"
import { fillBits, padToByte, putBytes } from "../cursor/writing.js"
import { type Failure, invalid, isFailure } from "../failure/Failure.js"
import type { Node, Write } from "../tree/Node.js"
import { blame, explain } from "./blame.js"
import { type Action, type Block, Label, type Mark, Region, type Target } from "./Block.js"
import { Leaps } from "./Leaps.js"
import { Link } from "./Link.js"
import { forgetLinked } from "./linkedCells.js"
import type { Links, Since } from "./linking.js"
import { placeRegion, resizeRegion } from "./place.js"
import { isRigid, renderRegion } from "./render.js"
import { dataAfterRest, writeApart } from "./scope.js"

// A value is walked once. What cannot be written at once leaves a mark in its block, and a pointer's target becomes a block
// of its own. When a region ends, its blocks are placed until no size changes, and then written out.

/** Each round can widen an offset, which moves what follows. */
const MAX_ROUNDS = 64

/** The largest heap that is kept between calls. */
const KEEP_BYTES = 1_048_576

const unsettled = (): Failure => invalid("the offsets, lengths and sums depend on each other and do not settle")

export class Linker implements Links {
  /** The bytes of blocks that wait for their place. */
  heap: Uint8Array = new Uint8Array(256)
  used = 0
  serial = 0
  /** The `order` that targets inherit. */
  order = 0
  /** Something has changed that the present round has used already. */
  stale = false
  /** Takes the checks that need more than the value, as in a stream. Without it they prove nothing. */
  unanswered: ((check: (w: Writer, endsInput: boolean) => boolean, position: number) => void) | undefined = undefined
  /** What the caller writes next starts at the next bit, so the rest of the last byte is not padding. */
  packed = false
  /** The run of small targets that the next one may join. */
  pool: object | undefined = undefined
  /** The entries of all pools, and how many numbers of them are in use. */
  entries: object | undefined = undefined
  entryCount = 0
  /** Targets that others may share, by a hash of their bytes. */
  shared: Map<number, Array<unknown>> | undefined = undefined
  /** Checks that need the whole input, and their blocks. */
  readonly lastChecks: Array<readonly [Block, Action]> = []
  /** Those of inner regions that wait for the sums of the region being written out. */
  private checksPutOff: Array<readonly [Region, Action]> = []
  /** Places whose final position something has asked for, and what it was told. */
  private questions: Array<readonly [Label, number]> = []
  /** How far each of them moved in the walk before. That changes less than where they lie. */
  private drifts: ReadonlyArray<number> = []
  /** Whether those are known to be right. */
  private isSure = false
  /** A field has been left out of this walk. */
  private excused = false
  private leap = 0
  private trap = -1
  private trapped: Failure | undefined = undefined

  next(): number {
    if (++this.serial === this.trap) throw this.trapped
    return this.serial
  }

  /** Copies `bytes[from..to]` to the heap, and returns where they start there. */
  store(bytes: Uint8Array, from: number, to: number): number {
    const start = this.used
    this.used += to - from
    if (this.used > this.heap.length) {
      const grown = allocate(Math.max(this.used, Math.min(this.heap.length * 2, this.used + 2 ** 30)))
      grown.set(this.heap)
      this.heap = grown
    }
    const { heap } = this
    if (to - from > 48) heap.set(bytes.subarray(from, to), start)
    else for (let k = from, at = start; k < to; k++) heap[at++] = bytes[k]
    return start
  }

  /** Notes that a block runs from `start` to the writer's position. */
  bound(w: Writer, block: Block, start: number): void {
    block.start = block.at = start
    block.end = w.position
    block.lsb = w.lsb
    block.sealed = w.sealed >= 0
  }

  save(w: Writer, block: Block): void {
    block.stored = this.store(w.bytes, Math.floor((block.start - w.base) / 8), w.index + Math.sign(w.bit))
  }

  closeRegion(w: Writer, start: number, fit: Region["fit"]): Region | undefined {
    const region = w.block as Region
    this.bound(w, region, start)
    region.fit = fit
    region.escapes ||= region.waiting > 0
    if (region.escapes || region.targets.some(({ home }) => home !== region)) {
      this.save(w, region)
      region.waitsFor = this
      return region
    }
    this.layOut(w, region, true)
    return undefined
  }

  closeInput(w: Writer, start: number, endsInput: boolean, walk: (w: Writer) => void): boolean {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const region = w.block as Region
      const wrong = (): boolean => this.questions.some(([label, answer]) => label.at !== answer)
      const misled = (): boolean => this.excused || wrong()
      try {
        const tookRest = this.close(w, region, start, endsInput)
        if (!misled()) {
          for (const [block, action] of this.lastChecks) {
            if (!(block as Target).dropped && (block as Target).same === undefined)
              action.run(w, (block.home ?? region) as Region, endsInput, region)
          }
          return tookRest
        }
      } catch (thrown) {
        if (!isFailure(thrown) || !misled()) throw thrown
      }
      const drifts = this.questions.map(([label]) => label.at - label.position)
      const isSure = !wrong()
      this.reset()
      this.drifts = drifts
      this.isSure = isSure
      w.truncate(start)
      Object.assign(w, { block: undefined, sealed: -1, slack: 0, lsb: region.lsb })
      walk(w)
      if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
      if (w.block === undefined) return w.sealed >= 0
    }
    throw unsettled()
  }

  private close(w: Writer, region: Region, start: number, endsInput: boolean): boolean {
    this.bound(w, region, start)
    // A pointer may come after the region of its target has ended. That region has waited for the whole input.
    const isForWaitingRegion = ({ home }: Target): boolean =>
      home !== region && (home as Region | undefined)?.waitsFor === this
    if (region.targets.some(isForWaitingRegion)) {
      for (const target of region.targets) if (isForWaitingRegion(target)) (target.home as Region).targets.push(target)
      region.targets = region.targets.filter((target) => !isForWaitingRegion(target))
    }
    if (region.waiting > 0 || region.targets.some(({ home }) => home !== undefined && home !== region)) {
      throw invalid("a sum or an offset reaches out of bytes that are written on their own, by tunnel or make")
    }
    this.layOut(w, region, endsInput)
    return region.sealed || region.keepsAll || region.targets.some(({ sealed, kind }) => sealed || kind === "trailer")
  }

  /**
   * The final position of a place that may still move. The first answer is a guess. If it turns out wrong, the value is
   * walked again with the right one.
   */
  ask(label: Label): number {
    const answer = label.position + (this.drifts[this.questions.length] ?? 0)
    this.questions.push([label, answer])
    label.block.host.escapes = true
    return answer
  }

  /** Whether a field that has failed may have been misled by a guess. Then the walk goes on without it, and is repeated. */
  excuse(): boolean {
    return this.questions.length > 0 && !this.isSure && this.trapped === undefined && (this.excused = true)
  }

  link(w: Writer, node: Node, write: Write, value: () => unknown, position = w.position): Link {
    return new Link(w, blockOf(w), this.next(), node, write, value, position)
  }

  later(w: Writer, check: (bit: number, size: number) => void, from?: Since): void {
    const block = blockOf(w)
    const label = new Label(block, w.position)
    const start = from === undefined ? label : new Label(block, ...from)
    const serial = this.next()
    const run = (): boolean => {
      try {
        check((label.at - block.anchorAt) & 7, label.at - start.at)
      } catch (thrown) {
        throw blame(thrown, serial)
      }
      return true
    }
    block.addAction({ serial, isSum: false, run })
  }

  escape(w: Writer): void {
    blockOf(w).host.escapes = true
  }

  private layOut(w: Writer, region: Region, endsInput: boolean): void {
    const { slack } = w
    if (!isRigid(region) || !region.targets.every(isRigid)) this.save(w, region)
    w.slack = 0
    w.sealed = -1
    let places = ""
    let leaps: Leaps | undefined
    for (let round = 0; round < 2 * MAX_ROUNDS; round++) {
      this.stale = false
      placeRegion(region, region.start)
      if (resizeRegion(region)) {
        if (round >= MAX_ROUNDS) this.leapAhead(region, (leaps ??= new Leaps()))
        continue
      }
      // An offset that counts from another target may have used that one's place from the round before.
      const before = places
      if ((places = relativePlaces(region)) !== before) continue
      w.truncate(region.stored >= 0 ? region.start : region.end)
      const { heap } = this
      w.block = undefined
      const putOff: Array<readonly [Region, Action]> = (this.checksPutOff = [])
      if (!renderRegion(w, heap, region, endsInput) || this.stale) continue
      for (const [inner, action] of putOff) action.run(w, inner, endsInput, region)
      // The codec of a link may itself look ahead.
      if (w.block !== undefined) this.close(w, w.block as Region, region.start, endsInput)
      this.used = region.heapStart
      w.slack = slack & ADRIFT
      return
    }
    throw unsettled()
  }

  private leapAhead(region: Region, leaps: Leaps): void {
    const { total } = region
    placeRegion(region, region.start)
    this.leap = leaps.next(region.total - total)
    placeRegion(region, region.start, this.leap)
    resizeRegion(region)
    this.leap = 0
  }

  pad(w: Writer, boundary: number, fill: 0 | 1, origin = w.origin, marksBefore = 0): void {
    const block = blockOf(w)
    const from = new Label(block, origin, marksBefore)
    const { position, lsb } = w
    const width = gapAfter(position - origin, boundary)
    const mark: Mark = {
      position,
      width,
      lsb,
      serial: this.next(),
      at: 0,
      size: width,
      place: () => void (mark.size = gapAfter(mark.at - from.at, boundary)),
      append: (out) => fillBits(out, mark.size, fill)
    }
    block.addMark(mark)
    if (w.sealed === position && boundary === 8 && fill === 0) w.sealed += width
    fillBits(w, width, fill)
    if (origin === w.origin) w.slack = (w.slack & ADRIFT) | SLACK_BYTES | (boundary % 8 === 0 ? 0 : SLACK_BITS)
    else w.slack |= SLACK_BYTES | SLACK_BITS
  }

  nest(w: Writer, region: Region, position: number): void {
    const fresh = w.block === undefined
    const block = blockOf(w)
    const { host } = block
    if (fresh) host.heapStart = region.heapStart
    host.escapes ||= region.escapes
    host.holdsSum ||= region.holdsSum
    for (const target of region.targets) if (target.home !== region) host.targets.push(target)
    region.targets = region.targets.filter(({ home }) => home === region)
    const render = (out: Writer): void => {
      const { anchor } = out
      out.anchor = out.position
      const putOff = (action: Action): void => void this.checksPutOff.push([region, action])
      if (!renderRegion(out, this.heap, region, true, region.holdsSum ? putOff : undefined)) this.stale = true
      padToByte(out)
      out.anchor = anchor
    }
    const width = w.position - position
    let places = ""
    const mark: Mark = {
      position,
      width,
      lsb: w.lsb,
      serial: this.next(),
      at: 0,
      size: width,
      place: () => {
        placeRegion(region, mark.at, this.leap)
        mark.size = Math.ceil(region.total / 8) * 8
      },
      resize: () => {
        const before = places
        places = relativePlaces(region)
        return resizeRegion(region) || places !== before
      },
      append: (out) =>
        out.bit === 0 ? render(out) : putBytes(out, writeApart(out, render, undefined, mark.at, 0).bytes)
    }
    block.addMark(mark)
    w.slack |= SLACK_BYTES
  }

  explain(thrown: unknown, w: Writer, start: number, write: (w: Writer) => void): unknown {
    if (this.trapped !== undefined) return thrown
    return explain(thrown, w, start, write, (fresh, trap, trapped) =>
      Object.assign(linkerOf(fresh), { trap, trapped, drifts: this.drifts })
    )
  }

  reset(): void {
    forgetLinked()
    if (this.entryCount * 4 > KEEP_BYTES || this.heap.length > KEEP_BYTES) this.entries = undefined
    this.used = this.serial = this.order = this.leap = this.entryCount = 0
    this.isSure = this.excused = false
    this.pool = this.shared = undefined
    if (this.lastChecks.length > 0) this.lastChecks.length = 0
    if (this.questions.length + this.drifts.length > 0) [this.questions, this.drifts] = [[], []]
    if (this.heap.length > KEEP_BYTES) this.heap = new Uint8Array(256)
  }
}

const relativePlaces = (region: Region): string => {
  let hash = 0
  let count = 0
  for (const target of region.targets) {
    if (target.from === undefined && !target.varies) continue
    hash = (Math.imul(hash, 31) + target.at + Math.imul(target.offset, 0x9e3779b1)) | 0
    count++
  }
  return count === 0 ? "" : `${hash}`
}

export const linkerOf = (w: Writer): Linker => (w.linker ??= new Linker()) as Linker

/** The block being written. A region gets one only when something in it needs one. */
export const blockOf = (w: Writer): Block => {
  if (w.block !== undefined) return w.block as Block
  const region = new Region(w.input, w.anchor)
  region.heapStart = linkerOf(w).used
  return (w.block = region)
}

/** Returns a function that takes back everything written since. A sink must be held meanwhile. */
export const checkpoint = (w: Writer): (() => void) => {
  const { position } = w
  const outer = new WriterMark(w)
  const block = w.block as Block | undefined
  const { marks = [], actions = [], host } = block ?? {}
  const counts = [marks.length, actions.length, host?.targets.length ?? 0]
  const { waiting = 0, escapes = false } = host ?? {}
  const { order = 0, lastChecks } = (w.linker ?? {}) as Partial<Linker>
  const checks = lastChecks?.length ?? 0
  // A mark or a target that takes in later ones must not grow past the checkpoint.
  if (block !== undefined) linkerOf(w).pool = undefined
  return () => {
    outer.restore(w)
    w.truncate(position)
    if (w.linker !== undefined) Object.assign(linkerOf(w), { order, pool: undefined }).lastChecks.length = checks
    if (block === undefined) return
    block.marks.length = counts[0]
    block.actions.length = counts[1]
    for (const dropped of host!.targets.splice(counts[2])) dropped.dropped = true
    Object.assign(host!, { waiting, escapes })
  }
}
