// `oneOf`, whose alternatives may differ only far inside.
import { byte } from "./leaves.js"
import { around, hidden, lengthCodec, part, record } from "./parts.js"

/** The value is that of an alternative that drops no key. Where several keep all, `env.choose` says which. */
export const oneOf = (choices) =>
  part(
    `C.oneOf([${choices.map(({ source }) => source).join(", ")}])`,
    // Most values with an extra key have no alternative at all.
    (env) => env.random.pick(choices).value(env.isValid || env.random.bool() ? { ...env, keys: undefined } : env),
    (v, env) => {
      const [readings, refusals] = [[], []]
      for (const choice of choices) {
        try {
          readings.push(choice.back(v, { ...env, keepsKeys: true }))
        } catch (refusal) {
          refusals.push(refusal)
        }
      }
      if (readings.length === 0) throw refusals[0]
      return readings[readings.length > 1 && env.choose?.() ? 1 : 0]
    }
  )

const keyed = (key, inner) => around(inner, `C.refine(${inner.source}, (v) => "${key}" in Object(v), "no ${key}")`)

const tagged = (v, k) => record({ mark: hidden(`C.magic([${k + 1}])`), v })

export const choiceCombinators = {
  oneOf: (t) => {
    const mark = hidden(t.random.pick(["C.magic([10])", "C.constant(C.uint(3), 5)", "C.padding(0)"]))
    const first = t.random.bool() ? record({ mark, a: t.child() }) : record({ a: t.child(), mark })
    return oneOf([keyed("a", first), keyed("b", record({ b: t.child(), n: byte() }))])
  },
  // Any kind stands between the choice and the key that decides it.
  oneOfByKey: (t, both = t.narrowAndWide()) => oneOf((t.random.int(0, 3) ? both : both.toReversed()).map(tagged)),
  // With no `transform` around it, which would excuse a dropped key. Without targets there are no gaps.
  allClaimed: (t, child = t.child(), inner = /pointer|trailer|Unclaimed/.test(child.source) ? byte() : child) => {
    const whole = record({ value: inner, unclaimed: part("", () => []) })
    return around(whole, `C.lengthPrefixed(${lengthCodec(t)}, C.keepUnclaimed(${inner.source}))`)
  }
}
