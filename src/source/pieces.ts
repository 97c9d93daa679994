import * as Effect from "effect/Effect"
import type { Running } from "../internal/layout/gaps.js"
import { stoppers } from "./Fetch.js"
import { type Answer, isLater } from "./readExactly.js"
import { type Source, SourceError } from "./Source.js"

/** Large enough that the cost of a read does not show, and small enough for the processor's cache. */
export const PIECE = 1_048_576

/** A source whose answers are checked already. */
export interface Checked extends Source {
  read(offset: number, length: number): Answer
}

export const asError = (thrown: unknown): Effect.Effect<never, SourceError> =>
  thrown instanceof SourceError ? Effect.fail(thrown) : Effect.die(thrown)

/** The piece that starts at `offset`. An interruption stops its read. */
export const pieceAt = (source: Checked, offset: number): Effect.Effect<Uint8Array, SourceError> =>
  Effect.callback((resume) => {
    let answer: Answer
    try {
      answer = source.read(offset, Math.min(PIECE, source.size - offset))
    } catch (thrown) {
      return resume(asError(thrown))
    }
    if (!isLater(answer)) return resume(Effect.succeed(answer))
    answer.then(
      (bytes) => resume(Effect.succeed(bytes)),
      (thrown) => resume(asError(thrown))
    )
    return Effect.sync(() => stoppers.get(answer)?.())
  })

export const digestOf = <A>(source: Checked, running: Running<A>): Effect.Effect<A, SourceError> =>
  Effect.gen(function* () {
    for (let offset = 0; offset < source.size; offset += PIECE) running.update(yield* pieceAt(source, offset))
    return running.digest()
  })
