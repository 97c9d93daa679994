import * as Context from "effect/Context"
import type { Effect } from "effect/Effect"
import type { Result } from "effect/Result"

// To load `effect/Effect` would double the start of a program that runs no Effect. A reference needs only Effect's core,
// is never missing from a context, and its `use` and `useSync` do the work of `Effect.suspend` and `Effect.sync`.
const nothing = /* @__PURE__ */ Context.Reference("effect-bitcodec/Nothing", { defaultValue: () => undefined })

/** The errors are Effects themselves, which fail. */
export const toEffect =
  <I, A, E extends Effect<never, unknown>>(run: (input: I) => Result<A, E>) =>
  (input: I): Effect<A, E> =>
    nothing.use(() => {
      const result = run(input)
      return (result._tag === "Success" ? nothing.useSync(() => result.success) : result.failure) as Effect<A, E>
    })
