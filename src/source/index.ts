import * as Effect from "effect/Effect"
import type { Codec } from "../Codec.js"
import { isDeferred } from "../combinators/lazy/Deferred.js"
import type { Lazy } from "../combinators/lazy/lazy.js"
import { rootOf } from "../internal/engines/runners.js"
import { engineFor } from "../internal/engines/tiering.js"
import type { DecodeError } from "../internal/failure/errors.js"
import { resolveLimits } from "../internal/failure/limits.js"
import { requireOneOf } from "../internal/failure/mistakes.js"
import { readWhole } from "../internal/layout/regions.js"
import type { DecodeOptions } from "../run.js"
import { pagedEngine } from "./paged.js"
import { Pages } from "./Pages.js"
import { runReading, toError } from "./run.js"
import { asSource, type BlobLike, type Source, type SourceError } from "./Source.js"
import { SourceReader } from "./SourceReader.js"

export { encodeSource } from "./encodeSource.js"
export { fromFile } from "./fromFile.js"
export { payload } from "./payload.js"
export { type Source, SourceError } from "./Source.js"
export { toStream } from "./toStream.js"

/**
 * Decodes from a `Blob` or a `Source`, and fetches only what the codec reads. Put `lazy` around what may not be needed.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 * import { decodeSource } from "effect-bitcodec/source"
 *
 * const File = Codec.struct({ body: Codec.lazy(Codec.bytes(Codec.uint(8))), id: Codec.uint(8) })
 * const file = await Effect.runPromise(decodeSource(File)(new Blob([Uint8Array.of(2, 0xaa, 0xbb, 7)])))
 * file.id // => 7
 * ```
 */
export const decodeSource = <A>(
  codec: Codec<A>,
  options?: DecodeOptions
): ((source: Source | BlobLike) => Effect.Effect<A, DecodeError | SourceError>) => {
  const engine = pagedEngine(engineFor(requireOneOf("decodeSource", "compile", options?.compile, [true, false])))
  const read = engine.reader(rootOf(codec, "decodeSource"))
  const rejectTrailing = requireOneOf("decodeSource", "trailing", options?.trailing, ["reject", "ignore"]) !== "ignore"
  const limits = resolveLimits(options?.limits)
  const decodeFrom = (r: SourceReader) => (): unknown => {
    r.seek(0)
    return readWhole(r, read, rejectTrailing)
  }
  return (source) =>
    Effect.suspend(() => {
      try {
        const r = new SourceReader(new Pages(asSource(source)), limits)
        return runReading({ r, attempt: decodeFrom(r) }) as Effect.Effect<A, DecodeError | SourceError>
      } catch (thrown) {
        return toError(thrown)
      }
    })
}

const fromGet: typeof toError = (thrown) =>
  (thrown as DecodeError | undefined)?._tag === "DecodeError" ? Effect.fail(thrown as DecodeError) : toError(thrown)

/**
 * The value of a `lazy`, once its bytes are fetched. From then on `get` gives it too.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 * import { decodeSource, load } from "effect-bitcodec/source"
 *
 * const Text = Codec.lazy(Codec.string(Codec.uint(8)))
 * await Effect.runPromise(Effect.flatMap(decodeSource(Text)(new Blob(["\x02hi"])), load)) // => "hi"
 * ```
 */
export const load = <A>(lazy: Lazy<A>): Effect.Effect<A, DecodeError | SourceError> =>
  Effect.suspend(() => {
    const { inner, engine, snapshot } = isDeferred(lazy) ? lazy["~effect-bitcodec/Lazy"] : {}
    if (!isDeferred(lazy) || snapshot === undefined)
      return Effect.catch(Effect.try({ try: () => lazy.get(), catch: (thrown) => thrown }), fromGet)
    const { r, attempt } = snapshot.reading(engine!.reader(inner!))
    return runReading({ r, attempt: () => lazy["~keep"](attempt) }, fromGet) as Effect.Effect<
      A,
      DecodeError | SourceError
    >
  })
