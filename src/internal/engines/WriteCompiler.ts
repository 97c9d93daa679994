import { SLACK_BITS } from "../cursor/Writer.js"
import { asSmall, type Step, type WriteEmitter } from "../tree/emitters.js"
import type { Node, RefExtras } from "../tree/Node.js"
import type { Cell, OpenField, RefNode } from "../tree/refs.js"
import { Compiler, MAX_RUN_BITS } from "./Compiler.js"
import { type Piece, storesAtOffset, storesAtPhase } from "./words.js"

export class WriteCompiler extends Compiler implements WriteEmitter {
  protected readonly isOnBoundary = `b === 0 && (w.slack & ${SLACK_BITS}) === 0`
  /** The code needs the `Writer`, `w`, and cannot run on a bare array. */
  usesCursor = false
  presized = false
  block: object = this
  private pieces: Array<Piece> = []
  private runBits = 0

  write(node: Node, value: string): void {
    const { emitWrite, uses } = node.spec
    // A derived field may still be waiting for its value, which only the node's own writer can give.
    const settles = uses?.some((ref) => (ref as unknown as RefExtras).mayWait(this.locals))
    if (emitWrite === undefined || settles) this.call(node, value)
    else if (this.fits(node)) emitWrite(this, value, node)
    else this.callSource(node, this.functionOf(node), node.phase, value)
  }

  openField(ref: RefNode): OpenField | undefined {
    return this.locals?.openField(ref as Cell)
  }

  /** Runs `body` as a field or an item, which failures name. */
  field<A>(step: Step, body: () => A): A {
    return this.within(step, body)
  }

  call(node: Node, value: string): void {
    this.callWith(node, node.spec.writer(this.engine), node.phase, value)
  }

  callSource(node: Node, f: string, advance: number | undefined, ...args: ReadonlyArray<string>): string {
    this.flush()
    this.line(this.handOver())
    const result = this.attemptFor(node, `${f}(${["w", ...args].join(", ")})`)
    this.phase = this.phaseAfter(advance)
    this.line(`u = w.bytes; i = ${asSmall("w.index")}${this.phase === undefined ? "; b = w.bit" : ""}`)
    return result
  }

  /** The statements that bring the `Writer` up to date. */
  handOver(): string {
    this.usesCursor = true
    return `w.index = i; w.bit = ${this.bit}; w.lsb = ${this.lsb}`
  }

  room(bytes: string): void {
    if (this.presized) return
    this.line(`if (i + ${bytes} > u.length) { ${this.handOver()}`)
    this.attempt(`w.room((${bytes}) * 8)`)
    this.line(`u = w.bytes; i = ${asSmall("w.index")} }`)
  }

  bits(source: string, width: number, swap = false): void {
    if (width === 0) return
    if (this.runBits + width > MAX_RUN_BITS) this.flush()
    const value = /^\w+$/.test(source) ? source : this.value(source)
    if (width > 32) {
      const high = `(${value} / ${2 ** 32}) | 0`
      if (this.lsb !== swap) this.bits(`${value} | 0`, 32, swap)
      this.bits(high, width - 32, swap)
      if (this.lsb === swap) this.bits(`${value} | 0`, 32, swap)
    } else if (swap && width > 8) {
      for (let done = 0; done < width; done += 8)
        this.bits(`(${value} >>> ${this.lsb ? width - 8 - done : done}) & 255`, 8)
    } else {
      if (value !== "0") this.pieces.push({ offset: this.runBits, width, source: value })
      this.runBits += width
    }
  }

  flush(): void {
    const { pieces, runBits, lsb, phase } = this
    if (runBits === 0) return
    this.pieces = []
    this.runBits = 0
    if (!this.inBounds) this.room(`${Math.ceil(((phase ?? 7) + runBits) / 8)}`)
    const stores =
      phase === undefined
        ? storesAtOffset(pieces, runBits, lsb, this.name("w"))
        : storesAtPhase(pieces, runBits, lsb, phase)
    this.line(stores.join("\n"))
    this.advanceRun(runBits)
  }

  protected fieldStart(): string {
    return "-1"
  }
}
