import * as Effect from "effect/Effect"
import type { Codec } from "../Codec.js"
import type { Encodable } from "../Encodable.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { makeEngine } from "../internal/engines/interpreter.js"
import { rootOf } from "../internal/engines/runners.js"
import type { EncodeError } from "../internal/failure/errors.js"
import { invalid, isFailure, toEncodeError } from "../internal/failure/Failure.js"
import { resolveLimits } from "../internal/failure/limits.js"
import { requireOneOf } from "../internal/failure/mistakes.js"
import { linkerOf } from "../internal/layout/Linker.js"
import { writeScope } from "../internal/layout/scope.js"
import type { Engine, Node, Write } from "../internal/tree/Node.js"
import type { EncodeOptions } from "../run.js"
import { type Findings, GappedWriter } from "./GappedWriter.js"
import { Joined } from "./Joined.js"
import { refer } from "./payload.js"
import type { Source, SourceError } from "./Source.js"
import { inRound, Lacking, presentWants, Wants } from "./Wants.js"

const isLacking = (): boolean => (presentWants()?.jobs.length ?? 0) > 0

/** In a round that is lost anyway, a list goes on to its other items. So one round finds what all of them lack. */
const goingOn =
  (write: Write): Write =>
  (w, item) => {
    try {
      write(w, item)
    } catch (thrown) {
      if (!isLacking()) throw thrown
      // A list refuses items of no size.
      w.bits(0, 8)
    }
  }

const writerOf = ({ shape, spec }: Node, engine: Engine): Write => {
  if (!("item" in shape)) return spec.writer(engine)
  const writer = (node: Node): Write => (node === shape.item ? goingOn(engine.writer(node)) : engine.writer(node))
  return spec.writer({ ...engine, writer })
}

const engine: Engine = /* @__PURE__ */ makeEngine((node, self) => node.spec.reader(self), writerOf)

const MADE_ANEW =
  "a function makes a new Source or lazy value each time it is called, so its bytes can never be there. Make it once"

/** How many reads may be under way at once. */
const AT_ONCE = 8

const orEncodeError = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E | EncodeError> =>
  Effect.catchDefect(effect, (thrown) => (isFailure(thrown) ? Effect.fail(toEncodeError(thrown)) : Effect.die(thrown)))

/**
 * Encodes the structure of a value in memory, and leaves its payloads and its unread lazy values where they are. The result
 * reads them as it is read, so their files must stay open until then. It waits for whatever it must read first: lazy values
 * that cannot be copied, and the bytes under a checksum.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 * import { encodeSource, payload, type Source } from "effect-bitcodec/source"
 *
 * const ones: Source = { size: 2 ** 40, read: (_offset, length) => new Uint8Array(length).fill(1) }
 * const file = Effect.runSync(encodeSource(payload(Codec.uint(48)))(ones))
 * file.size // => 6 + 2 ** 40
 * await file.read(4, 4) // => Uint8Array.of(0, 0, 1, 1)
 * ```
 */
export const encodeSource = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((value: Encodable<A>) => Effect.Effect<Source, EncodeError | SourceError>) => {
  requireOneOf("encodeSource", "compile", options?.compile, [true, false])
  const write = engine.writer(rootOf(codec, "encodeSource"))
  const limits = resolveLimits(options?.limits)
  const walk = (w: Writer, value: unknown): void => {
    write(w, value)
    if (isLacking()) throw new Lacking()
  }
  const round = (value: unknown, findings: Findings): GappedWriter => {
    const w = new GappedWriter(limits, findings)
    linkerOf(w).refer = refer
    try {
      inRound(findings.wants, () => writeScope(w, walk, value, "nothing"))
    } catch (thrown) {
      if (w.jobs.length === 0) throw thrown
    }
    return w
  }
  return (value) =>
    orEncodeError(
      Effect.gen(function* () {
        const wants = new Wants()
        const findings: Findings = { wants, digests: new Map() }
        for (let hasWanted = false; ; hasWanted = wants.jobs.length > 0) {
          const w = round(value, findings)
          const { jobs } = w
          if (jobs.length === 0) return new Joined(w.spansBetween(0, Math.ceil(w.position / 8)))
          if (hasWanted && !wants.hasAdvanced) throw invalid(MADE_ANEW)
          yield* Effect.all(jobs, { concurrency: AT_ONCE, discard: true })
        }
      })
    )
}
