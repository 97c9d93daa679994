import type { Label } from "./Block.js"

/**
 * The answers of one walk to callbacks that ask for a position which may still move. The first are guesses. If one turns
 * out wrong, the value is walked again with better ones.
 */
export class Guesses {
  /** The places that were asked for, and the answers. */
  private readonly questions: Array<readonly [Label, number]> = []
  /** A field has been left out of this walk. */
  private excused = false

  constructor(
    /** How far each place moved in the walk before. That changes less than where they lie. */
    private readonly drifts: ReadonlyArray<number> = [],
    /** Whether those are known to be right. */
    private readonly isSure = false
  ) {}

  ask(label: Label): number {
    const answer = label.position + (this.drifts[this.questions.length] ?? 0)
    this.questions.push([label, answer])
    label.block.host.escapes = true
    return answer
  }

  /** Whether a field that has failed may have been misled. Then the walk goes on without it, and is repeated. */
  excuse(): boolean {
    return this.questions.length > 0 && !this.isSure && (this.excused = true)
  }

  private get areRight(): boolean {
    return this.questions.every(([label, answer]) => label.at === answer)
  }

  /** Whether the walk must be repeated, once it is laid out. */
  get haveMisled(): boolean {
    return this.excused || !this.areRight
  }

  /** The answers for the next walk. */
  next(): Guesses {
    return new Guesses(
      this.questions.map(([label]) => label.at - label.position),
      this.areRight
    )
  }

  /** The same answers, for a walk that must fail where this one has. */
  again(): Guesses {
    return new Guesses(this.drifts, true)
  }
}
