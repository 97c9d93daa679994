// What the encoder shares reads back under the default limits, however often each target is read.
import * as Effect from "effect/Effect"
import { demand, outcomeOf, succeeded } from "../trees/outcomes.js"
import { evaluate, same } from "../trees/values.js"

const shared = (target, offset = "C.uint(32)") => `C.pointer(${offset}, ${target}, { share: true })`
const letters = (length, k) => "abc"[k].repeat(length)

/** The source of a target, and its value of about `length` bytes. */
const targets = [
  ["C.string(C.varint)", letters],
  ["C.cstring()", letters],
  ["C.bytes(C.uint(32))", (length, k) => new Uint8Array(length).fill(k)],
  [
    "C.struct({ n: u8, text: C.lengthPrefixed(C.varint, C.string()) })",
    (length, k) => ({ n: k, text: letters(length, k) })
  ],
  [`C.struct({ n: u8, text: ${shared("C.cstring()")} })`, (length, k) => ({ n: k, text: letters(length, 0) })]
]

const brief = (outcome) => (succeeded(outcome) ? "a value" : outcome)

export const checkSharing = ({ library }, random, tally) => {
  const [target, valueOf] = random.pick(targets)
  const pointers = `C.array(${shared(target, random.pick(["C.uint(32)", "C.varint"]))}, C.uint(32))`
  // The size of the input raises the limit, also where a source does not fetch it.
  const source = `C.sequence([${pointers}, C.padding(${random.pick([0, 0, 8 * 12e6])})])`
  const codec = evaluate(source, library)
  // Together on either side of `maxRereadBytes`.
  const count = random.pick([3, 40, 2000, 60_000])
  const length = Math.ceil(random.pick([3e6, 6e6, 9e6]) / count)
  const pool = random.list(random.int(1, 3), (k) => valueOf(length, k))
  const value = [random.list(count, () => random.pick(pool))]
  const options = { compile: random.pick([true, false, undefined]) }
  const facts = { source, count, length, ...options }
  tally("cases", 2)
  const encoded = outcomeOf(() => library.C.encodeSync(codec, options)(value))
  demand(succeeded(encoded), "shared targets encode", { ...facts, encoded: brief(encoded) })
  const bytes = encoded.value
  const read = outcomeOf(() => library.C.decodeSync(codec, options)(bytes))
  // Sharing earns room in proportion to the input, so a small file that swells is still refused.
  const swells = count * length > bytes.length * (source.includes("struct") ? 32 : 256)
  if (!swells || read.error?.reason.limit !== "maxRereadBytes")
    demand(same(read, { value }), "shared targets read back", { ...facts, read: brief(read) })
  const file = { size: bytes.length, read: (at, size) => bytes.slice(at, at + size) }
  const fetched = outcomeOf(() => Effect.runSync(library.Sources.decodeSource(codec, options)(file)))
  demand(same(fetched, read), "shared targets read back from a source", { ...facts, fetched: brief(fetched) })
}
