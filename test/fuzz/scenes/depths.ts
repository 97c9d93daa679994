// `maxDepth` levels nest on every engine and in both directions, however wide a level is.
import * as Option from "effect/Option"
import { demand, outcomeOf, succeeded } from "../trees/outcomes.js"
import { leafOf } from "../trees/tree.js"
import { evaluate, forced, same } from "../trees/values.js"

const leaves = "byte bool uint int code code code vlc half bigint cstring enumeration scaled".split(" ")

const maybe = { of: Option.fromUndefinedOr, in: Option.getOrUndefined }
const listed = { of: (next) => (next ? [next] : []), in: (list) => list[0] }

/** The field that leads to the next level, which is `again`. */
const links = [
  { ...maybe, source: "C.optional(again, C.bool)" },
  { ...maybe, source: "C.optional(again, C.transform(u8, { decode: Boolean, encode: Number }))" },
  { ...maybe, source: "C.optional(C.lengthPrefixed(C.uint(32), again), C.bool)" },
  { ...maybe, source: "C.pointer(C.uint(32), again, { none: 0 })" },
  { ...listed, source: "C.array(again, u8)" }
]

/** A level: its source, a value with a link in it, and what that reads back as. */
const levelOf = (random, link) => {
  const isUnion = random.bool()
  const width = random.pick([2, 20, 100, 250])
  const leaf = () => leafOf(random, leaves)
  const cases = random.list(isUnion ? width : 1, () => random.list(isUnion ? 2 : width, leaf))
  const structOf = (fields) => {
    const members = fields.map(({ source }, k) => `f${k}: ${source}`)
    return `C.struct({ ${members.toSpliced(random.int(0, members.length), 0, `next: ${link.source}`)} })`
  }
  return {
    source: isUnion
      ? `C.union(u8, { ${cases.map((fields, k) => `K${k}: [${k}, ${structOf(fields)}]`)} })`
      : structOf(cases[0]),
    about: `${isUnion ? "a union" : "a struct"} of ${width} with ${link.source}`,
    // Each reads back as it is.
    value: (k = random.int(0, cases.length - 1)) => ({
      ...(isUnion && { _tag: `K${k}` }),
      ...Object.fromEntries(cases[k].map((field, n) => [`f${n}`, field.back(field.value({ random, wild: 0 }), {})]))
    })
  }
}

/** The levels as a list, which can be compared without recursion. */
const unrolled = (value, link) => {
  const levels = []
  for (let level = value; level !== undefined; level = link.in(level.next)) {
    const { next: _, ...fields } = level
    levels.push(forced(fields))
  }
  return levels
}

const brief = (outcome) => (succeeded(outcome) ? "a value" : (outcome.thrown ?? outcome.error.message.slice(-100)))

const MAX_DEPTH = 512

export const checkDepths = ({ library }, random, tally) => {
  const link = random.pick(links)
  const level = levelOf(random, link)
  const codec = evaluate(`((again = C.suspend(() => level), level = ${level.source}) => level)()`, library)
  const maxDepth = random.pick([MAX_DEPTH, MAX_DEPTH, 100, random.int(120, 136)])
  // The first level is behind no `suspend`.
  const levels = random.list(maxDepth + 2, () => level.value())
  const nest = (list) => list.reduceRight((next, fields) => ({ ...fields, next: link.of(next) }), undefined)
  const [deepest, tooDeep] = [nest(levels.slice(1)), nest(levels)]
  const { decodeSync, encodeSync } = library.C
  const interpreted = encodeSync(codec, { compile: false, limits: { maxDepth: maxDepth + 1 } })
  const written = outcomeOf(() => [deepest, tooDeep].map((value) => interpreted(value)))
  demand(succeeded(written), "maxDepth levels encode", { level: level.about, maxDepth, encoded: brief(written) })
  const [bytes, tooDeepBytes] = written.value

  // One direction, so that a fault in it does not hide one in the other.
  const [property, run, inputs, expected] = random.pick([
    ["maxDepth levels encode", encodeSync, [deepest, tooDeep], bytes],
    [
      "maxDepth levels read back",
      (...args) =>
        (input) =>
          unrolled(decodeSync(...args)(input), link),
      [bytes, tooDeepBytes],
      levels.slice(1)
    ]
  ])
  let first
  // With the default, the later rounds run on what the earlier ones have made hot.
  for (const compile of [false, true, undefined, undefined, undefined]) {
    tally("cases", 2)
    const runner = run(codec, { compile, ...(maxDepth !== MAX_DEPTH && { limits: { maxDepth } }) })
    const [within, beyond] = inputs.map((input) => outcomeOf(() => runner(input)))
    const facts = { level: level.about, maxDepth, compile, within: brief(within), beyond: brief(beyond) }
    demand(same(within, { value: expected }), property, facts)
    demand(beyond.error?.reason.limit === "maxDepth", "one level more is over the limit", facts)
    demand(same(beyond, (first ??= beyond)), "the engines agree on what is too deep", facts)
  }
}
