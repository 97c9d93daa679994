import type { HasNotes, Notes } from "../cursor/notes.js"
import type { RefNode } from "./refs.js"
import type { Domain } from "./shape.js"

// Reading back is also asked of values that no writer has accepted yet, to choose between codecs. Then it is a trial.

// What a value that a node does not take reads back as, from the nearest miss to the furthest.
export const OUT_OF_RANGE: unique symbol = Symbol.for("effect-bitcodec/OutOfRange")
export const WRONG_INSIDE: unique symbol = Symbol.for("effect-bitcodec/WrongInside")
export const WRONG_KIND: unique symbol = Symbol.for("effect-bitcodec/WrongKind")

export const MISFITS = [OUT_OF_RANGE, WRONG_INSIDE, WRONG_KIND] as const

export type Misfit = (typeof MISFITS)[number]

export const isMisfit = (seen: unknown): seen is Misfit =>
  typeof seen === "symbol" && (seen === WRONG_KIND || seen === OUT_OF_RANGE || seen === WRONG_INSIDE)

/** The misfit of a value, given that of a member. */
export const asInside = (misfit: Misfit): Misfit => (misfit === WRONG_KIND ? WRONG_INSIDE : misfit)

/** The run in which a value is read back: a writer, or a trial. */
export interface Run extends HasNotes {
  readonly trial?: Trial
}

export class Trial implements Run {
  readonly trial: Trial = this

  constructor(
    private readonly base: HasNotes,
    /** Those that are asking. Where recursion meets one again, it leaves the value for when that level is written. */
    readonly askers: ReadonlyArray<object>,
    /** A key that a struct would drop makes a misfit. */
    readonly keepsKeys: boolean,
    /** It is run to hear which of these derived flags must be true. */
    readonly flags: ReadonlyArray<RefNode> = []
  ) {}

  get notes(): Notes | undefined {
    return this.base.notes
  }

  set notes(notes: Notes | undefined) {
    this.base.notes = notes
  }

  /** A trial inside `run`, on behalf of `asker`. */
  static by(asker: object, run: Run, keepsKeys: boolean, flags = run.trial?.flags): Trial {
    return new Trial(run, [...(run.trial?.askers ?? []), asker], keepsKeys, flags)
  }
}

/** The run for a value that is not the user's own, such as what a transform makes of it. It may have keys to spare. */
export const forMadeValue = (run: Run): Run =>
  run.trial?.keepsKeys ? new Trial(run, run.trial.askers, false, run.trial.flags) : run

/** Up to so many values of a primitive are looked through. */
const FEW = 8

/** Why a value is outside a primitive's domain, if it plainly is. */
export const misfitOf = (domain: Domain | undefined, value: unknown): Misfit | undefined => {
  if (domain === undefined) return undefined
  switch (domain.kind) {
    case "OneOf": {
      const { values } = domain
      if (values.length > FEW || values.includes(value)) return undefined
      if (!values.some((one) => typeof one === typeof value)) return WRONG_KIND
      // An object may equal one of them.
      return typeof value === "object" ? undefined : OUT_OF_RANGE
    }
    case "Float":
    case "Steps":
      return typeof value === "number" ? undefined : WRONG_KIND
    case "Integer":
    case "BigInt": {
      if (domain.kind === "Integer" ? !Number.isInteger(value) : typeof value !== "bigint") return WRONG_KIND
      const n = value as number
      return n < (domain.min ?? n) || n > (domain.max ?? n) ? OUT_OF_RANGE : undefined
    }
  }
}
