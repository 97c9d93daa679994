// By default a codec turns to compiled code while it runs, and a runtime may begin to refuse `new Function` at any time.
import { mutate } from "../random.js"
import { demand, outcomeOf, runnersOf, succeeded } from "../trees/outcomes.js"
import { define } from "../trees/readsBack.js"
import { same } from "../trees/values.js"

// Work is counted in bytes, so a few items with this are enough to make what holds them hot.
const ballast = "ballast: C.padding(8 * 300_000)"

/** Each gives the source of a codec of items, and its value from a maker of items. */
const arrangements = [
  (item) => [`C.array(C.struct({ v: ${item}, ${ballast} }), u8)`, (v, random) => random.list(7, () => ({ v: v() }))],
  (item) => [
    `C.loop({ initial: 0, item: () => C.struct({ ${ballast}, v: ${item} }), next: (n) => n + 1, done: (n) => n === 7 })`,
    (v, random) => random.list(7, () => ({ v: v() }))
  ],
  // A level that began interpreted ends after compiled ones.
  (item) => [
    `((again = C.suspend(() => level), level = C.struct({ below: C.array(again, u8), v: ${item}, ${ballast} })) => level)()`,
    (v, random) => {
      const level = (depth) => ({ below: random.list(depth && 2, () => level(depth - 1)), v: v() })
      return level(2)
    }
  ]
]

/** A `Function` that counts its calls, and throws once `allowed` more have been made. */
const newMaker = () => {
  const state = { made: 0, allowed: Infinity }
  const construct = (target, args) => {
    if (state.allowed-- <= 0) throw new EvalError("Code generation from strings disallowed for this context")
    state.made++
    return new target(...args)
  }
  return { state, maker: new Proxy(Function, { construct }) }
}

const brief = (outcome) => (succeeded(outcome) ? "a value" : outcome)

export const checkTiers = ({ load }, made, random, tally) => {
  const item = random.bool() ? made.source : `C.lengthPrefixed(C.varint, ${made.source})`
  const [items, itemsOf] = random.pick(arrangements)(item)
  const bits = `C.padding(${random.pick([0, 0, 3])})`
  const whole = `C.extend(C.struct({ key: u8, bits: ${bits} }), ({ key }) => ({ items: ${items}, echo: C.constant(u8, key) }))`
  const source = random.int(0, 3) ? whole : `C.lsbFirst(${whole})`
  // A refusal is remembered, so it must not reach the library that other checks use.
  const { state, maker } = newMaker()
  const library = load(maker)
  const codec = define({ source }, library)
  if (codec === undefined) return tally("definitions refused")
  const interpreted = runnersOf(library, codec, false)
  const key = random.int(0, 3)
  const value = { key, items: itemsOf(() => made.value({ random, wild: 0, isValid: true, key }), random) }
  const encoded = interpreted.encode(value)

  const isRefused = random.bool()
  const compile = isRefused && random.bool() ? true : undefined
  if (isRefused) state.allowed = random.pick([1, 1, 2, 3, 5])
  const property = isRefused ? "a refusal to compile changes nothing" : "turning to compiled code changes nothing"
  const agree = (name, input, expected = interpreted[name](input)) => {
    tally("cases")
    const before = state.made
    const tiered = runnersOf(library, codec, compile)[name](input)
    if (state.made > before && !compile) tally("runs that turned to compiled code")
    demand(same(tiered, expected), property, { source, name, tiered: brief(tiered), expected: brief(expected) })
  }
  const madeRunners = outcomeOf(() => runnersOf(library, codec, compile))
  demand(succeeded(madeRunners), property, { source, compile, madeRunners })
  for (let round = 0; round < 2; round++) agree("encode", value, encoded)
  if (succeeded(encoded)) {
    const bytes = encoded.value
    const damaged = bytes.slice()
    damaged.set(mutate(random, bytes.subarray(-16)).subarray(0, 16), bytes.length - 16)
    for (const input of [bytes, damaged, bytes]) agree(random.pick(["decode", "decode", "reencode"]), input)
  }
  if (state.allowed < 0) tally("refusals to compile")
}
