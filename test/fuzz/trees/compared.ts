// Where a value is compared with another, or shown to a callback. Neither may see keys that are not in the bytes.
import { optionOf } from "./combinators.js"
import { lenient, untidyKeys, valueFor } from "./keys.js"
import { byte } from "./leaves.js"
import {
  around,
  backOrSame,
  childToCompare,
  extended,
  few,
  hidden,
  listOf,
  part,
  record,
  steered,
  valueWhere
} from "./parts.js"
import { alike, small, sourceOf } from "./values.js"

/** Mostly a struct, with a field that may be left out. */
const keyedChild = (t, inner = childToCompare(t)) => {
  const level = part(
    "C.withDefault(u8, 3)",
    ({ random }) => random.pick([undefined, undefined, 3, 4]),
    (v) => (v === undefined ? 3 : byte().back(v, {}))
  )
  return t.random.pick([inner, record({ inner }), record({ inner, level })])
}

/** A child with one `special` value for the definition. Its values are often that one, with other keys or as it is read. */
const withSpecial = (t) => {
  const [inner, seed] = [keyedChild(t.closed()), t.random.int(0, 2 ** 30)]
  const keys = t.random.int(0, 2) ? undefined : untidyKeys(seed)
  const special = valueFor(inner, seed, { wild: 0, keys })
  if (keys?.changes) t.note("untidyDefinition")
  const value = (env) => {
    if (env.random.int(0, 2)) return inner.value(env)
    const near = valueFor(inner, seed, { wild: 0, keys: env.keys })
    return env.random.int(0, 3) ? near : backOrSame(inner, near, {})
  }
  return { inner: { ...inner, value }, special, literal: sourceOf(special) }
}

/** A field that is absent reads as `usual` does, extra keys and all. Any other value must be one that reads as that. */
const absent = (inner, usual, v, env) => (alike(v, usual) ? usual : inner.back(v, env))

export const comparedCombinators = {
  terminatedBySpecial: (t, { inner, literal } = withSpecial(t)) =>
    listOf(`C.terminated(${inner.source}, ${literal})`, inner, few),
  sentinelOfSpecial: (t, { inner, literal } = withSpecial(t)) =>
    optionOf(`C.sentinel(${inner.source}, ${literal})`, inner),
  constantOfSpecial: (t, { inner, literal } = withSpecial(t)) =>
    record({ fixed: hidden(`C.constant(${inner.source}, ${literal})`), v: t.child() }),
  constantOfField: (t, name = t.name(), inner = keyedChild(t)) =>
    extended(record({ v: inner }), `v: ${name}`, record({ echo: hidden(`C.constant(${inner.source}, ${name})`) })),
  defaultOfSpecial: (t, { inner, special, literal } = withSpecial(t)) =>
    part(
      `C.withDefault(${inner.source}, ${literal})`,
      (env) => (env.random.int(0, 2) ? inner.value(env) : undefined),
      (v, env) => (v === undefined ? inner.back(special, lenient(env)) : inner.back(v, env))
    ),
  whenWithSpecial: (t) =>
    steered(t, (ref, u, { inner, special, literal } = withSpecial(u)) =>
      part(
        `C.when(C.compute([${ref}], (n) => n > 1), ${inner.source}, ${literal})`,
        (env) => (env[ref] > 1 || env.random.bool() ? inner.value(env) : special),
        (v, env) => (env[ref] > 1 ? inner.back(v, env) : absent(inner, special, v, env))
      )
    ),
  whenLeftOut: (t) =>
    steered(t, (ref, u, inner = u.child()) =>
      record({
        v: part(
          `C.when(C.compute([${ref}], (n) => n > 1), ${inner.source})`,
          (env) => (env[ref] > 1 ? inner.value(env) : undefined),
          (v, env) => (env[ref] > 1 ? inner.back(v, env) : v)
        )
      })
    ),
  // The encoder sets the flag if the value is not the usual one.
  flagForSpecial: (t, name = t.name(), { inner, special, literal } = withSpecial(t)) =>
    extended(
      record({ flag: hidden("C.derived(C.bool)") }),
      `flag: ${name}`,
      record({
        v: part(`C.when(${name}, ${inner.source}, ${literal})`, inner.value, (v, env) => absent(inner, special, v, env))
      })
    ),
  refineOfKeys: (t, inner = keyedChild(t, t.child())) => ({
    ...around(inner, `C.refine(${inner.source}, (v) => small(v) % 2 === 1, "even")`),
    value: (env) => valueWhere(inner, env, (v) => small(v) % 2 === 1)
  }),
  sumOfValue: (t, inner = keyedChild(t, t.child())) =>
    around(inner, `C.checksummed(${inner.source}, { sum: u8, algorithm: (bytes, v) => sum8(bytes) ^ small(v) })`)
}
