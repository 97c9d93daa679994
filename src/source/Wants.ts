import * as Effect from "effect/Effect"
import type { ReadAhead } from "../combinators/lazy/Site.js"
import { isFailure } from "../internal/failure/Failure.js"
import { gathering } from "../internal/layout/gaps.js"
import { Joined } from "./Joined.js"
import { digestOf } from "./pieces.js"
import { runReading } from "./run.js"
import type { SourceError } from "./Source.js"
import type { Span } from "./Span.js"

// An encode cannot wait. So it goes in rounds: one that lacks something notes that, goes on to find what else it lacks,
// and is then thrown away. The next one has it all.

export type Job = Effect.Effect<unknown, SourceError>

/** Leaves a part of a round that lacks something. It is no `Failure`, so nothing takes it for a refusal of the value. */
export class Lacking {}

/** What the walks of one value have needed from sources. */
export class Wants {
  /** What the present round lacks. */
  jobs: Array<Job> = []
  /** The round has used something that the one before it lacked. */
  hasAdvanced = false
  private round = 0
  private readonly known = new Map<object, Map<unknown, { readonly round: number; outcome?: () => unknown }>>()

  startRound(): void {
    this.jobs = []
    this.hasAdvanced = false
    this.round++
  }

  private outcomeOf(owner: object, key: unknown, work: () => Effect.Effect<() => unknown, SourceError>): () => unknown {
    let ofOwner = this.known.get(owner)
    if (ofOwner === undefined) this.known.set(owner, (ofOwner = new Map()))
    const found = ofOwner.get(key)
    if (found?.outcome !== undefined) {
      this.hasAdvanced ||= found.round === this.round - 1
      return found.outcome
    }
    if (found === undefined) {
      const entry: { readonly round: number; outcome?: () => unknown } = { round: this.round }
      this.jobs.push(Effect.map(work(), (outcome) => (entry.outcome = outcome)))
      ofOwner.set(key, entry)
    }
    throw new Lacking()
  }

  /** Bad data is an outcome too, so that the walk can say which field it belongs to. */
  readonly reading: ReadAhead = (place, read) =>
    this.outcomeOf(place, read, () =>
      Effect.suspend(() => {
        const { r, attempt } = place.reading(read)
        const settle = (): (() => unknown) => {
          try {
            const value = attempt()
            return () => value
          } catch (thrown) {
            if (!isFailure(thrown) || thrown.missing > 0) throw thrown
            return () => {
              throw thrown
            }
          }
        }
        return runReading({ r, attempt: settle }) as Effect.Effect<() => unknown, SourceError>
      })
    )

  bytesOf(span: Span): Uint8Array {
    const read = () =>
      Effect.map(
        digestOf(
          new Joined([span]),
          gathering(span.size, (all) => all)
        ),
        (all) => () => all
      )
    return this.outcomeOf(span.holder, `${span.start} ${span.size}`, read)() as Uint8Array
  }
}

let present: Wants | undefined

export const presentWants = (): Wants | undefined => present

/** Runs one round, in which lazy values and payloads ask `wants` for what they must read. */
export const inRound = (wants: Wants, body: () => unknown): void => {
  const outer = present
  present = wants
  wants.startRound()
  try {
    body()
  } finally {
    present = outer
  }
}
