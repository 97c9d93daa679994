// Version 0.2.0 and today's library on the same codecs, values and bytes. Every byte and every part of an error counts,
// but for the rewordings.
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { mutate, randomFrom } from "../random.js"
import { demand, limits, outcomeOf, runnersOf, split, succeeded } from "../trees/outcomes.js"
import { expectedOf, samplesOf } from "../trees/readsBack.js"
import { alike, evaluate, forced, same } from "../trees/values.js"
import { inOldWords, reworded } from "./rewordings.js"

const uses = (made, ...kinds) => kinds.some((kind) => made.used.has(kind))

/** Whether a callback or a comparison sees a value while it is encoded. */
const looksAtValues = (made) =>
  /small|C\.(oneOf|peek|terminated|sentinel|when)|view: true/.test(made.source) || uses(made, "constantOfField")

const hasOtherKeys = (made, { isUntidy }) => isUntidy && looksAtValues(made)

/**
 * The only results of 0.2.0 that may change. Each is asked about a tree and `{ isUntidy, before, now }`, and only where
 * 0.2.0 refused the value or wrote bytes that did not read back.
 */
const corrections = {
  "a callback or a comparison saw an extra key, or missed one that was left out": hasOtherKeys,
  "a value in a definition had an extra key, or left one out": (made) => made.traits.has("untidyDefinition"),
  "oneOf took an alternative that drops a key": (made, { before, now }) =>
    made.source.includes("C.oneOf") && (succeeded(before) || (uses(made, "oneOfByKey") && !now.thrown)),
  "the key of a void codec behind a transform was required": (made, { before }) =>
    uses(made, "voidField") && before.error?.message.includes("the field is missing"),
  "oneOf refused a void codec behind suspend or transform": (made, { now }) =>
    uses(made, "voidItems", "voidOption", "voidField") && made.source.includes("C.oneOf") && succeeded(now),
  "only the first of two fields could set their flag": (made, { before }) =>
    uses(made, "flagOfTwo") && before.error?.message.includes("because the field is absent"),
  "a trailer in a shared target was said to lack its signature": (made, { before, now }) =>
    uses(made, "shared") && before.error?.message.includes("does not start with its signature") && succeeded(now),
  "of a peek and a check in the bytes that it sees, which both fail, the other was reported": (made, { before, now }) =>
    uses(made, "peek") &&
    /the data (that follows|at offset)|holds a marker/.test(before.error?.message) &&
    /the data that follows/.test(now.error?.message) &&
    !same(before.error.path, now.error.path)
}

const withoutCounts = ({ value }) => value.replace(/( =)?( Some)*( an object| \d+ items?)?$/gm, "")

const countsItems = (made, ...texts) =>
  made.source.includes("new Map") &&
  texts.every(({ value }) => typeof value === "string") &&
  same(...texts.map(withoutCounts))

/** Both lack room at the same field. What they need counts from where each has met the end of the buffer. */
const overflowsElsewhere = (made, before, now) =>
  // A modelled codec has no source to look at.
  (made.source === "" || /C\.(pointer|trailer)/.test(made.source)) &&
  [before, now].every(({ error }) => error?.tag === "BufferFull") &&
  same(before.error.path, now.error.path)

/** The runners of `runnersOf`, and those that only 0.2.0 and later have. */
const allRunnersOf = (library, codec, compile) => {
  const { C, Inspect, Sources } = library
  const options = { compile, limits }
  return {
    ...runnersOf(library, codec, compile),
    bitLength: (value) => outcomeOf(() => C.bitLength(codec)(value)),
    encodeInto: ([value, size]) =>
      outcomeOf((buffer = new Uint8Array(size)) => [C.encodeInto(codec, options)(value, buffer, 1), buffer]),
    write: ([value, offset, bitOrder]) =>
      outcomeOf((writer = new C.BitWriter({ bitOrder })) => {
        writer.writeBits(0, offset)
        C.write(codec, options)(writer, value)
        return writer.toBytes()
      }),
    inspect: (bytes) => outcomeOf(() => reworded(Inspect.toText(Inspect.inspect(codec, { limits })(bytes)))),
    decodeSource: (bytes) => {
      const source = { size: bytes.length, read: (at, length) => bytes.slice(at, at + length) }
      return outcomeOf(() => forced(Effect.runSync(Sources.decodeSource(codec, options)(source))))
    }
  }
}

const compare = (libraries, codecs, made, samples, random, tally) => {
  const compile = random.pick([true, false, undefined])
  const runs = codecs.map((codec, k) => allRunnersOf(libraries[k], codec, compile))
  const bounds = codecs.map((codec, k) => libraries[k].C.sizeBounds(codec))
  demand(same(...bounds), "the bounds of the size stay", { bounds })

  /** Gives the outcome if both have it. `excuse` may name the correction that parts them. */
  const both = (name, input, excuse?) => {
    tally("cases")
    const [before, now] = runs.map((run) => inOldWords(run[name](input)))
    if (same(before, now)) return (tally(`same ${succeeded(now) ? "result" : "error"} of ${name}`), now)
    const correction = excuse?.(before, now)
    demand(correction && !now.thrown, `${name} gives what it did`, { compile, input, before, now })
    tally(`corrected: ${correction}`)
    return undefined
  }
  const correctionFor = (facts) => Object.keys(corrections).find((name) => corrections[name](made, facts))
  // What is decoded has exactly its codec's keys, so only a value in the definition can change how it is read.
  const inDefinition = () => made.traits.has("untidyDefinition") && Object.keys(corrections)[1]

  const accepted = samples.filter(({ value, isUntidy }) => {
    const readsBack = (run, { value: bytes }, read = run.decode(bytes)) => same(read, expectedOf(made, value, read))
    const encoded = both("encode", value, (before, now) => {
      if (succeeded(now) && !readsBack(runs[1], now)) return undefined
      if (!succeeded(before) || !readsBack(runs[0], before)) return correctionFor({ isUntidy, before, now })
      // The model lets a `transform` drop a key, but an alternative that keeps it is better.
      if (succeeded(now) && uses(made, "oneOfByKey") && made.source.includes("C.transform")) {
        const [then, kept] = [before, now].map(({ value: bytes }, k) => runs[k].decode(bytes))
        if (!same(then, kept)) return "oneOf took an alternative that drops a key behind a transform"
      }
      const isRefused = now.error?.message.includes("no alternative reads")
      if (isRefused && Option.isOption(value) && made.source.startsWith("C.oneOf([C.struct("))
        return "oneOf took an Option for a struct"
      if (inDefinition() && now.error?.message.includes("which means None")) return inDefinition()
      if (isRefused && uses(made, "oneOfByKey") && made.source.includes("C.transform")) {
        const then = runs[0].decode(before.value)
        if (succeeded(then) && !alike(then.value, value)) return "oneOf dropped a key behind a transform"
      }
      // Bytes that read back may change only if that was luck, or if the value has become the usual one of a `when`.
      const steers = made.source.includes("small") || uses(made, "flagForSpecial")
      return steers && (isUntidy || inDefinition()) && "a key steered the layout, though the bytes read back"
    })
    if (encoded === undefined || !succeeded(encoded)) return false
    const bytes = encoded.value
    const [name, input] = random.pick([
      ["bitLength", value],
      ["encodeInto", [value, bytes.length + random.int(0, 2)]],
      ["write", [value, random.int(0, 9), random.pick(["msb", "lsb"])]]
    ])
    both(
      name,
      input,
      (before, now) =>
        (overflowsElsewhere(made, before, now) && "BufferFull counts otherwise where targets overflow") ||
        (hasOtherKeys(made, { isUntidy }) && Object.keys(corrections)[0]) ||
        inDefinition()
    )
    for (const damaged of [bytes, mutate(random, bytes), mutate(random, bytes)]) {
      both("decode", damaged, inDefinition)
      both(random.pick(["reencode", "inspect", "decodeSource"]), damaged, (before, now) => {
        if (countsItems(made, before, now)) return "the inspector did not count the items of a Map"
        const read = runs[0].decode(damaged)
        const wasRight =
          succeeded(before) && (typeof before.value === "string" || same(runs[0].decode(before.value), read))
        return inDefinition() || (succeeded(read) && !wasRight && correctionFor({ before, now }))
      })
    }
    return !isUntidy && readsBack(runs[0], encoded)
  })
  const frames = accepted.slice(0, 3).map(({ value }) => value)
  const stream = both("encodeAll", frames, inDefinition)
  if (stream === undefined || !succeeded(stream)) return
  for (const bytes of [stream.value, mutate(random, stream.value)])
    both("decodeAll", split(random, bytes), inDefinition)
}

/** A tree of combinators in any nesting. */
export const compareTree = (libraries, made, random, tally) => {
  const [before, now] = libraries.map((library) => inOldWords(outcomeOf(() => evaluate(made.source, library))))
  if (succeeded(before) && succeeded(now))
    return compare(libraries, [before.value, now.value], made, samplesOf(made, random), random, tally)
  // The values in a definition are encoded when it is made.
  if (!same(before, now) && made.traits.has("untidyDefinition") && made.source.includes("small"))
    return tally(`corrected: ${Object.keys(corrections)[1]}`)
  if (succeeded(now) && uses(made, "voidField") && before.thrown?.includes("the field is missing"))
    return tally("corrected: the key of a void codec behind a transform was required")
  demand(same(before, now), "a definition is refused as it was", { before: before.thrown, now: now.thrown })
  tally("definitions refused")
}

/** A codec from the modelled fuzzer, which has every primitive. Its values are all valid. */
export const compareModelled = (libraries, seed, tally) => {
  const randoms = libraries.map(() => randomFrom(seed))
  const [before, now] = libraries.map(({ randomCodec }, k) => randomCodec(randoms[k], 1 + (seed % 3)))
  // The maker asks a node whether it may wait for the linker, which is no part of the API.
  if (!same(before.value(), now.value()) || randoms[0].next() !== randoms[1].next())
    return tally("seeds that give the releases different codecs")
  const made = { source: "", used: new Set(), traits: new Set(), back: (value) => value }
  const samples = [0, 1, 2].map(() => ({ value: before.value() }))
  compare(libraries, [before.codec, now.codec], made, samples, randomFrom(~seed), tally)
}
