import { Reader } from "../../internal/cursor/Reader.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { fillBits } from "../../internal/cursor/writing.js"
import { trace } from "../../internal/failure/Failure.js"
import { blame } from "../../internal/layout/blame.js"
import { Label } from "../../internal/layout/Block.js"
import { type Gaps, gapsOf, gathering, type Running } from "../../internal/layout/gaps.js"
import { blockOf, linkerOf } from "../../internal/layout/Linker.js"
import { hasMarksSince, lastSerial, markCount } from "../../internal/layout/linking.js"
import { type Algorithm, continues, type Hole, inTypeOf, type Plan, type Sum, sumOf, valueFor } from "./sum.js"

type Written = Pick<Writer, "bytes" | "base">

/** The data of one checksum, from where the writer is when it is made. */
export class Summed {
  readonly start: number
  private readonly serial: number
  private readonly marks: number
  private readonly slack: number

  constructor(
    private readonly plan: Plan,
    private readonly w: Writer
  ) {
    this.start = w.position
    this.serial = lastSerial(w)
    this.marks = markCount(w)
    this.slack = w.slack
  }

  /** Whether all its bits are written, with nothing left to the linker. */
  get isFinal(): boolean {
    return !hasMarksSince(this.w, this.serial)
  }

  pad(): void {
    const { w, start } = this
    if (!this.plan.pad) return
    // Padding in the data may have fixed the bit at which it ends, while the one at which it starts is still open.
    if ((w.slack | this.slack) & SLACK_BITS && !this.isFinal) linkerOf(w).pad(w, 8, 0, start, this.marks)
    else fillBits(w, (start - w.position) & 7)
  }

  now(value: unknown, hole?: Hole): Sum {
    return this.summer(value)(this.w, this.start, this.w.position, hole)
  }

  /**
   * Hands the linker's result to `store`, which returns `false` if it has changed a size. `hole` gets the final bounds of
   * the data. Returns the number of the action.
   */
  later(value: unknown, store: (sum: Sum, out: Writer) => boolean, hole?: (from: number, to: number) => Hole): number {
    const { w, plan } = this
    const block = blockOf(w)
    const [from, to] = [new Label(block, this.start, this.marks), new Label(block, w.position)]
    const sum = this.summer(value)
    const serial = linkerOf(w).next()
    const algorithm = plan.algorithm.get() as Algorithm
    // The sum's own field, if it lies inside, still holds zeros.
    const acrossGaps = (gaps: Gaps, start: number, end: number, own: Hole | undefined): Sum | undefined => {
      const base = start - (start % 8)
      const whole = (): Running<Sum> =>
        gathering(Math.ceil((end - base) / 8), (bytes) => sum({ bytes, base }, start, end, own))
      const digest = gaps.digestOf(
        serial,
        start,
        end,
        continues(algorithm, start, end) ? () => algorithm.start!() : whole
      )
      return digest === undefined ? undefined : inTypeOf(plan.sum, digest)
    }
    const run = (out: Writer): boolean => {
      try {
        const [gaps, own] = [gapsOf(out), hole?.(from.at, to.at)]
        const computed = gaps?.hasGapIn(from.at, to.at)
          ? acrossGaps(gaps, from.at, to.at, own)
          : sum(gaps?.stretch(from.at, to.at) ?? out, from.at, to.at, own)
        return computed === undefined || store(computed, out)
      } catch (thrown) {
        throw blame(thrown, serial)
      }
    }
    block.addSum({ serial, run })
    return serial
  }

  private summer(given: unknown): (out: Written, from: number, to: number, hole: Hole | undefined) => Sum {
    const { plan } = this
    const { lsb, limits } = this.w
    const algorithm = plan.algorithm.get() as Algorithm
    const value = valueFor(algorithm, plan.inner, given, this.w)
    return (out, from, to, hole) => {
      const r = new Reader(out.bytes, limits)
      r.base = out.base
      r.lsb = lsb
      return sumOf(plan, algorithm, r, from, to, value, hole)
    }
  }
}

/** Runs `body`, whose failures belong to the sum's own field. */
export const asSum = <A>({ path }: Plan, body: () => A): A => {
  try {
    return body()
  } catch (thrown) {
    throw trace(thrown, path)
  }
}
