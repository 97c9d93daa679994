// Runs a codec in each way there is. An outcome is `{ value }`, `{ error }` for a typed error, or `{ thrown }`.
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { forced, same, show } from "./values.js"

/** A property that does not hold. Shrinking keeps to the same `property`. */
export class Violation extends Error {
  constructor(
    public property,
    facts = {}
  ) {
    super([property, ...Object.entries(facts).map(([name, fact]) => `  ${name}: ${show(fact)}`)].join("\n"))
  }
}

export const demand = (holds, property, facts) => {
  if (!holds) throw new Violation(property, facts)
}

export const outcomeOf = (run) => {
  try {
    return { value: run() }
  } catch (error) {
    if (error?._tag !== "DecodeError" && error?._tag !== "EncodeError") return { thrown: String(error) }
    const { reason, path, bitOffset, message } = error
    return { error: { tag: reason._tag, reason: { ...reason }, path, bitOffset, message } }
  }
}

export const succeeded = (outcome) => "value" in outcome

export const split = (random, bytes) => {
  const most = Math.max(random.pick([1, 3, 20]), bytes.length >> 6)
  const chunks = []
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) chunks.push(bytes.slice(at, at + random.int(0, most)))
  return chunks
}

const collect = (stream) => Effect.runSync(Stream.runCollect(stream))

// Damage can make a count huge, or a loop endless but for these.
export const limits = { maxDepth: 100, maxArrayLength: 2000, maxEmptyItems: 2000, maxRereadBytes: 100_000 }

/** The runners of one codec on one engine. */
export const runnersOf = ({ C, Streams }, codec, compile) => {
  const options = { compile, limits }
  const [encode, decode] = [C.encodeSync(codec, options), C.decodeSync(codec, options)]
  return {
    encode: (value) => outcomeOf(() => encode(value)),
    decode: (bytes) => outcomeOf(() => forced(decode(bytes))),
    reencode: (bytes) => outcomeOf(() => encode(decode(bytes))),
    encodeAll: (values) =>
      outcomeOf(
        () => new Uint8Array(Buffer.concat(collect(Streams.encode(codec, options)(Stream.fromIterable(values)))))
      ),
    decodeAll: (chunks) => outcomeOf(() => forced(collect(Streams.decode(codec, options)(Stream.fromIterable(chunks)))))
  }
}

/** Runners that use both engines, demand that they agree, and let no raw exception pass. */
export const checkedRunnersOf = (library, codec) => {
  const engines = [true, false].map((compile) => runnersOf(library, codec, compile))
  const checked = (name) => (input) => {
    const [compiled, interpreted] = engines.map((engine) => engine[name](input))
    demand(same(compiled, interpreted), `the engines agree in ${name}`, { input, compiled, interpreted })
    demand(!compiled.thrown, `${name} fails with a typed error`, { input, ...compiled })
    return compiled
  }
  return Object.fromEntries(Object.keys(engines[0]).map((name) => [name, checked(name)]))
}
