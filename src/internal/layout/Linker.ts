import { gapAfter } from "../cursor/bits.js"
import { ADRIFT, type Follows, SLACK_BITS, SLACK_BYTES, type Writer } from "../cursor/Writer.js"
import { fillBits } from "../cursor/writing.js"
import { type Failure, isFailure } from "../failure/Failure.js"
import type { Node, Write } from "../tree/Node.js"
import { blame, explain, isBlamed } from "./blame.js"
import { type Block, Label, Region, Target } from "./Block.js"
import { Errands } from "./Errands.js"
import type { Refer } from "./gaps.js"
import { Guesses } from "./Guesses.js"
import { handOver } from "./handOver.js"
import { type Shortcut, SlowDown } from "./haste.js"
import { Heap } from "./Heap.js"
import { endInput, endRegion } from "./layOut.js"
import { Link } from "./Link.js"
import { forgetLinked } from "./linkedCells.js"
import type { Links, Since } from "./linking.js"
import { runErrands } from "./runErrands.js"
import { InnerRegion, Padding } from "./stretchy.js"
import type { OpenCheck, WaitingCheck } from "./waiting.js"

// A value is walked once. What cannot be written at once leaves a mark in its block, and a pointer's target becomes a block
// of its own. This file collects them, and `layOut.ts` says what happens when a region ends.

export class Linker implements Links {
  readonly heap: Heap = new Heap()
  serial = 0
  /** The `order` that targets inherit. */
  order = 0
  /** A sum has changed that the region being written out has used already. */
  stale = false
  /** Those of the region being written out, and of the regions in it. */
  checks: Array<WaitingCheck> = []
  /** The checks of the last value that need what follows it. A caller that will not write that leaves them. */
  open: ReadonlyArray<OpenCheck> = []
  guesses: Guesses | undefined = undefined
  readonly errands: Errands = new Errands()
  /** What `share` knows of the targets so far. */
  shared: object | undefined = undefined
  /** Set where payloads are left out of the output. It lasts for more than one value. */
  refer: Refer | undefined = undefined
  /** In a walk that looks for the field behind a failure: that field's number, and what to throw there. */
  private trap = -1
  private trapped: Failure | undefined = undefined

  next(): number {
    if (++this.serial === this.trap) throw this.trapped
    return this.serial
  }

  /** The final position of a place that may still move. */
  ask(label: Label): number {
    return (this.guesses ??= new Guesses()).ask(label)
  }

  excuse(): boolean {
    return this.trapped === undefined && (this.guesses?.excuse() ?? false)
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
    block.addCheck({ serial, run })
  }

  /** A target in the block's region, whose content will be written from the byte boundary at `start`. */
  target(w: Writer, { host, home }: Block, kind: Target["kind"], start: number): Target {
    const target = new Target(w.input, start)
    target.kind = kind
    target.host = host
    target.home = home
    target.serial = this.next()
    target.order = this.order
    target.start = target.end = target.at = start
    target.lsb = w.lsb
    host.targets.push(target)
    return target
  }

  escape(w: Writer): void {
    blockOf(w).host.escapes = true
  }

  pad(w: Writer, boundary: number, fill: 0 | 1, origin = w.origin, marksBefore = 0): void {
    const block = blockOf(w)
    const from = new Label(block, origin, marksBefore)
    const { position } = w
    const width = gapAfter(position - origin, boundary)
    block.addMark(new Padding(position, width, w.lsb, this.next(), from, boundary, fill))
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
    for (const target of region.targets) if (target.home !== region) host.targets.push(target)
    region.targets = region.targets.filter(({ home }) => home === region)
    block.addMark(new InnerRegion(position, w.position - position, w.lsb, this.next(), region, this))
    w.slack |= SLACK_BYTES
  }

  closeRegion(w: Writer, start: number, fit: Region["fit"]): Region | undefined {
    blockOf(w)
    return endRegion(this, w, start, fit)
  }

  closeInput(w: Writer, start: number, follows: Follows, walk: (w: Writer) => void): boolean {
    blockOf(w)
    return endInput(this, w, start, follows, walk)
  }

  runErrands(w: Writer, follows: Follows, fit?: Region["fit"]): void {
    runErrands(w, this.errands, this.heap, follows, fit)
  }

  recover(
    thrown: unknown,
    w: Writer,
    start: number,
    walk: (w: Writer) => void,
    redo: (() => boolean) | undefined
  ): boolean {
    // Shortcuts take no numbers, so a failure's field is found only without them.
    // A guess excuses a failure only in a field whose positions are the general way's.
    // The check that a look stands for may fail before the failure that was met.
    const mayDiffer = this.guesses !== undefined || this.errands.hasLooks
    const isOpen = thrown instanceof SlowDown || isBlamed(thrown) || (isFailure(thrown) && mayDiffer)
    if (redo === undefined || !isOpen) {
      const trapAt = (fresh: Writer, trap: number, trapped: Failure): void =>
        void Object.assign(linkerOf(fresh), { trap, trapped, refer: this.refer, guesses: this.guesses?.again() })
      throw this.trapped === undefined ? explain(thrown, w, start, walk, trapAt) : thrown
    }
    this.reset()
    w.truncate(start)
    if (w.depth === 0) w.notes = undefined
    const tookRest = redo()
    if (thrown instanceof SlowDown) for (const shortcut of thrown.failed) shortcut.isOff = true
    return tookRest
  }

  reset(): void {
    forgetLinked()
    this.errands.reset()
    this.heap.reset()
    this.serial = this.order = 0
    this.shared = this.guesses = undefined
    if (this.checks.length > 0) this.checks = []
  }
}

export const linkerOf = (w: Writer): Linker => (w.linker ??= new Linker()) as Linker

/** The block being written. A region gets one only when something in it needs one. */
export const blockOf = (w: Writer): Block => {
  if (w.block === undefined)
    w.block = Object.assign(new Region(w.input, w.anchor), { heapStart: linkerOf(w).heap.used })
  if (w.errands > w.floor) handOver(w, w.block as Block, w.linker as Linker)
  return w.block as Block
}

/** What a shortcut throws. The writer needs a linker to hear it. */
export const slowDown = (w: Writer, failed: Shortcut, thrown?: unknown): SlowDown => {
  linkerOf(w)
  return thrown instanceof SlowDown ? thrown : new SlowDown([failed])
}
