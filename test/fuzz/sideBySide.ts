// Version 0.1.0 and today's library on the same codecs, values and bytes.
import { mutate, randomFrom } from "./random.js"
import { demand, runnersOf, split, succeeded } from "./trees/outcomes.js"
import { define, expectedOf, valuesOf } from "./trees/readsBack.js"
import { same } from "./trees/values.js"

const uses = (made, ...kinds) => kinds.some((kind) => made.used.has(kind))

/** The only trees on which a result of 0.1.0 may change, and only where that result was wrong. */
export const corrections = {
  "a Ref, a predicate or a terminator saw a value before rounding": (made) =>
    uses(made, "half", "single", "quantized", "angle", "terminatedByValue"),
  "look-ahead went unchecked at the end of a target or a frame": (made) =>
    uses(made, "line", "nextBit", "upTo", "peek", "unionByPeek"),
  "a union made a plain object of an instance, or lost its tag to another union": (made) =>
    uses(made, "unionOfInstances", "unionOfUnion"),
  "a target that takes the rest of the input took in the frames after it": (made) =>
    made.source.includes("C.pointer") && uses(made, "restBytes", "restArray", "loop", "tunnel")
}

const corrected = (made, tally, facts) => {
  const kind = Object.keys(corrections).find((name) => corrections[name](made))
  demand(kind !== undefined, "a result changes only by a listed correction", facts)
  tally(`corrected: ${kind}`)
}

// The wording of a message may change.
const gist = ({ error, ...rest }) => (error ? { tag: error.tag, path: error.path, bitOffset: error.bitOffset } : rest)

const compareFailure = (name, before, now, tally, facts) => {
  if (succeeded(now)) return tally(`lifted: ${name} failed and now succeeds`)
  demand(!now.thrown, `${name} fails with a typed error`, facts)
  // Of two faults in one value, the encoder may meet either first.
  if (name === "decoding" && !before.thrown) demand(same(gist(before), gist(now)), "decoding fails as it did", facts)
  tally(same(gist(before), gist(now)) ? "same error" : "another error in encoding")
}

const compareDecoding = (made, decode, input, tally) => {
  tally("cases")
  const [before, now] = decode.map((run) => run(input))
  const facts = { input, before, now }
  if (same(gist(before), gist(now))) return tally(succeeded(now) ? "same value" : "same error")
  if (uses(made, "unionOfInstances", "unionOfUnion")) return tally(`corrected: ${Object.keys(corrections)[2]}`)
  demand(!succeeded(before), "bytes decode to the same value", facts)
  compareFailure("decoding", before, now, tally, facts)
}

/** Returns the bytes of 0.1.0, if it gave any. */
const compareEncoding = (made, encode, value, wasRight, tally) => {
  tally("cases")
  const [before, now] = encode.map((run) => run(value))
  const facts = { value, before, now }
  if (!succeeded(before)) compareFailure("encoding", before, now, tally, facts)
  else if (same(before, now)) tally("same bytes")
  else {
    demand(!wasRight(before.value), "a value encodes to the same bytes", facts)
    corrected(made, tally, facts)
  }
  return before.value
}

const compare = (libraries, codecs, made, values, random, tally) => {
  const runs = codecs.map((codec, k) => runnersOf(libraries[k], codec, k === 1 && random.bool()))
  const both = (name) => runs.map((run) => run[name])
  const accepted = values.filter((value) => {
    const wasRight = (bytes) => same(runs[0].decode(bytes), expectedOf(made, value))
    const bytes = compareEncoding(made, both("encode"), value, wasRight, tally)
    if (bytes === undefined) return false
    for (const input of [bytes, mutate(random, bytes), mutate(random, bytes)])
      compareDecoding(made, both("decode"), input, tally)
    return wasRight(bytes)
  })
  const frames = accepted.slice(0, 3)
  const wereRight = (bytes) =>
    same(runs[0].decodeAll([bytes]), { value: frames.map((value) => expectedOf(made, value).value) })
  const bytes = compareEncoding(made, both("encodeAll"), frames, wereRight, tally)
  if (bytes !== undefined) compareDecoding(made, both("decodeAll"), split(random, bytes), tally)
}

/** A tree of combinators in any nesting. */
export const compareTree = (libraries, made, random, tally) => {
  const codecs = libraries.map((library) => define(made, library))
  if (codecs[0] === undefined) return tally("definitions that 0.1.0 refused")
  if (codecs[1] === undefined) {
    demand(uses(made, "unionOfUnion"), "a definition stays accepted")
    return corrected(made, tally)
  }
  compare(libraries, codecs, made, valuesOf(made, random), random, tally)
}

/** A codec from the fuzzer of 0.1.0, which has every primitive. Its values are all valid. */
export const compareModelled = (libraries, seed, tally) => {
  const [before, now] = libraries.map(({ randomCodec }) => randomCodec(randomFrom(seed), 1 + (seed % 3)))
  const made = { used: new Set(), back: (value) => value }
  const values = [before.value(), before.value(), before.value()]
  compare(libraries, [before.codec, now.codec], made, values, randomFrom(~seed), tally)
}
