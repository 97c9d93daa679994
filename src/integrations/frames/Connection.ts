import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Pull from "effect/Pull"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import type { DecodeError } from "../../internal/failure/errors.js"
import { isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import type { Backlog } from "./Backlog.js"
import { NO_VALUE } from "./Frames.js"

/** Takes something from the backlog, or gives `NO_VALUE` if it needs more input. It throws `Failure`. */
export type Attempt<A> = (ended: boolean) => A | typeof NO_VALUE

const failWith = (thrown: unknown): Effect.Effect<never, DecodeError> =>
  isFailure(thrown) ? Effect.fail(toDecodeError(thrown)) : Effect.die(thrown)

/** Fills a backlog on demand, for fibers that take turns. */
export class Connection<E> {
  private ended = false
  private failure: Cause.Cause<E | DecodeError> | undefined = undefined
  /** The last pull, until a caller has seen it end. It belongs to the scope, since an interrupted pull may lose its chunk. */
  private pulling: Fiber.Fiber<void> | undefined = undefined
  private readonly lock = Semaphore.makeUnsafe(1)
  /** The fibers that have the turn or wait for it. */
  private queued = 0
  private readonly fill: Effect.Effect<void>

  constructor(
    backlog: Backlog,
    pull: Pull.Pull<ReadonlyArray<Uint8Array>, E>,
    private readonly scope: Scope.Scope
  ) {
    const add = (chunks: ReadonlyArray<Uint8Array>): Effect.Effect<void, DecodeError> => {
      try {
        for (const chunk of chunks) backlog.add(chunk)
        return Effect.void
      } catch (thrown) {
        return failWith(thrown)
      }
    }
    this.fill = Pull.matchEffect(Effect.flatMap(pull, add), {
      onSuccess: () => Effect.void,
      onFailure: (cause) => Effect.sync(() => void (this.failure = cause as Cause.Cause<E | DecodeError>)),
      onDone: () => Effect.sync(() => void (this.ended = true))
    })
  }

  /** Runs `attempt` in its turn, until it gives a value. */
  request<A>(attempt: Attempt<A>): Effect.Effect<A, E | DecodeError> {
    // Most frames are there already, and need no turn.
    return Effect.suspend(
      () => (this.queued === 0 ? this.once(attempt) : undefined) ?? this.inTurn(this.repeat(attempt))
    )
  }

  private inTurn<A, E2>(body: Effect.Effect<A, E2>): Effect.Effect<A, E2> {
    return Effect.acquireUseRelease(
      Effect.sync(() => this.queued++),
      () => this.lock.withPermit(body),
      () => Effect.sync(() => this.queued--)
    )
  }

  /** Has the turn until the scope closes. */
  get turn(): Effect.Effect<void, never, Scope.Scope> {
    const enter = Effect.acquireRelease(
      Effect.sync(() => this.queued++),
      () => Effect.sync(() => this.queued--)
    )
    return Effect.andThen(enter, this.lock.takeScoped(1))
  }

  /** `request`, for a fiber that has the turn. */
  repeat<A>(attempt: Attempt<A>): Effect.Effect<A, E | DecodeError> {
    const loop: Effect.Effect<A, E | DecodeError> = Effect.suspend(
      () => this.once(attempt) ?? Effect.andThen(this.more(), loop)
    )
    return loop
  }

  private once<A>(attempt: Attempt<A>): Effect.Effect<A, DecodeError> | undefined {
    try {
      const value = attempt(this.ended)
      return value === NO_VALUE ? undefined : Effect.succeed(value)
    } catch (thrown) {
      return failWith(thrown)
    }
  }

  /** Waits until the backlog has changed, or the input has ended. */
  private more(): Effect.Effect<void, E | DecodeError> {
    if (this.failure !== undefined) return Effect.failCause(this.failure)
    if (this.scope.state._tag === "Closed")
      return Effect.die(mistake("toReader", "the reader is used after its scope has closed"))
    const start = Effect.map(Effect.forkIn(this.fill, this.scope), (fiber) => (this.pulling = fiber))
    const pulling = this.pulling === undefined ? Effect.uninterruptible(start) : Effect.succeed(this.pulling)
    return Effect.map(Effect.flatMap(pulling, Fiber.join), () => void (this.pulling = undefined))
  }
}
