// A source that answers later makes the decoder stop and go on. That must change nothing.
import * as Effect from "effect/Effect"
import { mutate, randomFrom } from "../random.js"
import { acrossPages } from "./otherWays.js"
import { demand, limits, outcomeOf, succeeded } from "./outcomes.js"
import { define } from "./readsBack.js"
import * as today from "./today.js"
import { partOf, treeOf } from "./tree.js"
import { forced, isLazy, same } from "./values.js"

const { C, Sources } = today

const loadAll = async (value) => {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return
  if (isLazy(value)) return loadAll(await Effect.runPromise(Sources.load(value)))
  for (const member of value instanceof Map ? value.values() : Object.values(value)) await loadAll(member)
}

const fetchAll = async (codec, bytes, compile) => {
  const source = { size: bytes.length, read: async (at, length) => bytes.slice(at, at + length) }
  try {
    const value = await Effect.runPromise(Sources.decodeSource(codec, { compile, limits })(source))
    await loadAll(value)
    return { value: forced(value) }
  } catch (error) {
    return outcomeOf(() => Effect.runSync(Effect.fail(error)))
  }
}

/** Checks the tree of a seed, and returns the number of cases. */
export const checkSlowSource = async (seed) => {
  const [made, random] = [partOf(treeOf(seed)), randomFrom(~seed)]
  const codec = define(made, today)
  // A function that calls `get` while decoding cannot wait.
  if (codec === undefined || (made.used.has("lazy") && made.source.includes("small"))) return 0
  const encoded = outcomeOf(() => C.encodeSync(codec)(made.value({ random, wild: 0, isValid: true })))
  if (!succeeded(encoded)) return 0
  const inputs = [encoded.value, encoded.value, mutate(random, encoded.value)]
  for (const bytes of inputs) {
    const placed = acrossPages(C, codec, bytes, random)
    const fetched = await fetchAll(placed.codec, placed.bytes, random.bool())
    const facts = { codec: made.source, bytes, ...placed.facts, fetched }
    demand(same(fetched, placed.read), "a slow source decodes as its bytes do", facts)
  }
  return inputs.length
}
