import * as Effect from "effect/Effect"
import type { Reading } from "../combinators/lazy/Site.js"
import { ResumeStack } from "../integrations/frames/ResumeStack.js"
import type { DecodeError } from "../internal/failure/errors.js"
import { isFailure, toDecodeError } from "../internal/failure/Failure.js"
import { Waiting } from "./Pages.js"
import type { SourceError } from "./Source.js"
import type { SourceReader } from "./SourceReader.js"

/** The typed error for something that a read threw. Anything else is a defect. */
export const toError = (thrown: unknown): Effect.Effect<never, DecodeError | SourceError> => {
  if (isFailure(thrown)) return Effect.fail(toDecodeError(thrown))
  const tag = (thrown as { readonly _tag?: unknown } | null | undefined)?._tag
  return tag === "SourceError" ? Effect.fail(thrown as SourceError) : Effect.die(thrown)
}

/** Tries a reading until it has all its bytes. Each attempt goes on where the one before had to wait. */
export const runReading = (
  { r, attempt }: Reading,
  fail: typeof toError = toError
): Effect.Effect<unknown, DecodeError | SourceError> => {
  const { pages } = r as Partial<SourceReader>
  const stack = (r.resume = pages && new ResumeStack(true))
  // An attempt and its wait are one step, so no interruption falls between them and leaves a fetch running.
  const step: Effect.Effect<unknown, DecodeError | SourceError> = Effect.callback((resume) => {
    if (pages !== undefined) pages.attempt++
    stack?.rewind()
    try {
      return resume(Effect.succeed(attempt()))
    } catch (thrown) {
      if (!(thrown instanceof Waiting)) return resume(fail(thrown))
      pages!.waiting++
      const giveUp = thrown.until.wait((error) => {
        pages!.waiting--
        resume(error === undefined ? step : toError(error))
      })
      return Effect.sync(() => {
        if (giveUp()) pages!.waiting--
      })
    }
  })
  return step
}
