// Version 0.1.0 and today's library on the same codecs, values and bytes.
import { mutate, randomFrom } from "../random.js"
import { demand, runnersOf, split, succeeded } from "../trees/outcomes.js"
import { define, expectedOf, valuesOf } from "../trees/readsBack.js"
import { same } from "../trees/values.js"

const uses = (made, ...kinds) => kinds.some((kind) => made.used.has(kind))

const rounding = ["half", "single", "quantized", "angle"]

/** The only trees on which a result of 0.1.0 may change, and only where that result was wrong. */
export const corrections = {
  "a Ref, a predicate or a terminator saw a value before rounding": (made) =>
    uses(made, ...rounding, "terminatedByValue"),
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

const compareFailure = (made, name, before, now, tally, facts) => {
  if (succeeded(now)) return tally(`lifted: ${name} failed and now succeeds`)
  demand(!now.thrown, `${name} fails with a typed error`, facts)
  if (same(gist(before), gist(now))) return tally("same error")
  // Of two faults in one value, the encoder may meet either first. A target may now lie behind a checksum.
  const mayDiffer =
    name === "encoding" || before.thrown || (uses(made, "checksummed") && made.source.includes("pointer"))
  demand(mayDiffer, "decoding fails as it did", facts)
  tally(`another error in ${name}`)
}

const compareDecoding = (made, decode, input, tally) => {
  tally("cases")
  const [before, now] = decode.map((run) => run(input))
  const facts = { input, before, now }
  if (same(gist(before), gist(now))) return tally(succeeded(now) ? "same value" : "same error")
  if (uses(made, "unionOfInstances", "unionOfUnion")) return tally(`corrected: ${Object.keys(corrections)[2]}`)
  demand(!succeeded(before), "bytes decode to the same value", facts)
  compareFailure(made, "decoding", before, now, tally, facts)
}

/** Returns the bytes of 0.1.0, if it gave any. */
const compareEncoding = (made, encode, value, { wasRight, isRounded }, tally) => {
  tally("cases")
  const [before, now] = encode.map((run) => run(value))
  const facts = { value, before, now }
  if (!succeeded(before)) compareFailure(made, "encoding", before, now, tally, facts)
  else if (same(before, now)) tally("same bytes")
  else if (!wasRight(before.value)) corrected(made, tally, facts)
  else {
    // 0.1.0 took a `peek` of a value that rounds only where it checked none.
    if (isRounded && uses(made, "peek") && now.error?.message.includes("the data that follows")) {
      tally("corrected: a peek that was unchecked must now be given the rounded value")
      return before.value
    }
    // A field of the wrong width can still read back, if it is zeros and so is what follows it.
    const byLuck = uses(made, ...rounding) && made.source.includes("small") && isRounded
    demand(byLuck, "a value encodes to the same bytes", facts)
    tally("corrected: steered before rounding, though the bytes happened to read back")
  }
  return before.value
}

const compare = (libraries, codecs, made, values, random, tally) => {
  const runs = codecs.map((codec, k) => runnersOf(libraries[k], codec, k === 1 && random.bool()))
  const both = (name) => runs.map((run) => run[name])
  const rounds = (value) => !same(expectedOf(made, value), { value })
  const accepted = values.filter((value) => {
    const wasRight = (bytes) => same(runs[0].decode(bytes), expectedOf(made, value))
    const bytes = compareEncoding(made, both("encode"), value, { wasRight, isRounded: rounds(value) }, tally)
    if (bytes === undefined) return false
    for (const input of [bytes, mutate(random, bytes), mutate(random, bytes)])
      compareDecoding(made, both("decode"), input, tally)
    return wasRight(bytes)
  })
  const frames = accepted.slice(0, 3)
  const wereRight = (bytes) =>
    same(runs[0].decodeAll([bytes]), { value: frames.map((value) => expectedOf(made, value).value) })
  const bytes = compareEncoding(
    made,
    both("encodeAll"),
    frames,
    { wasRight: wereRight, isRounded: frames.some(rounds) },
    tally
  )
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
  const randoms = libraries.map(() => randomFrom(seed))
  const [before, now] = libraries.map(({ randomCodec }, k) => randomCodec(randoms[k], 1 + (seed % 3)))
  // The maker asks a node whether it may wait for the linker, which the releases do not always answer alike.
  if (!same(before.value(), now.value()) || randoms[0].next() !== randoms[1].next())
    return tally("seeds that give the releases different codecs")
  const made = { used: new Set(), back: (value) => value }
  const values = [before.value(), before.value(), before.value()]
  compare(libraries, [before.codec, now.codec], made, values, randomFrom(~seed), tally)
}
