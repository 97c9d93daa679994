// What the kinds of trees are made from. A kind gives a part:
//   source        the codec, as JavaScript
//   value(env)    a value to encode, which need not be valid
//   back(v, env)  what must be read back if `v` encodes, worked out without the library
// `env` has `random`, `wild` (how often to leave the range), `isValid`, `keys` (see keys.ts), and the value of each Ref
// in scope under its name.
import { lenient, requireKept, valueFor, withKeys } from "./keys.js"
import { small } from "./values.js"

export const part = (source, value, back = (v) => v) => ({ source, value, back })

/** The same values in another layout. */
export const around = (inner, source) => ({ ...inner, source })

export const record = (fields) => {
  const entries = Object.entries(fields)
  const shown = entries.filter(([, field]) => field.value !== undefined)
  const kept = shown.map(([key]) => key)
  const others = Object.keys(fields).filter((key) => !kept.includes(key))
  return {
    fields,
    source: `C.struct({ ${entries.map(([key, field]) => `${key}: ${field.source}`).join(", ")} })`,
    value: (env) => withKeys(Object.fromEntries(shown.map(([key, field]) => [key, field.value(env)])), env, others),
    back: (v, env) => {
      requireKept(v, kept, env)
      return Object.fromEntries(shown.map(([key, field]) => [key, field.back(v[key], env)]))
    }
  }
}

/** A field that is not in the value. */
export const hidden = (source) => ({ source })

/** `first`, and then the fields of `rest`, which may use the Refs that `pattern` names. */
export const extended = (first, pattern, rest) =>
  around(
    record({ ...first.fields, ...rest.fields }),
    `C.extend(${first.source}, ({ ${pattern} }) => ${rest.source.slice("C.struct".length)})`
  )

/** The same values behind a `transform`. */
export const transformed = (inner, source) => part(source, inner.value, (v, env) => inner.back(v, lenient(env)))

/** Two values of `inner` that mostly differ in their keys alone. */
export const twoAlike = (inner, env, seed = env.random.int(0, 2 ** 30)) =>
  [seed, env.random.int(0, 5) ? seed : seed + 1].map((one) => valueFor(inner, one, env))

export const listOf = (source, item, count) =>
  part(
    source,
    (env) => env.random.list(count(env), () => item.value(env)),
    (v, env) => Array.from(v, (one) => item.back(one, env))
  )

export const few = ({ random }) => random.pick([0, 1, 1, 2, 2, 3])

/** A codec for a length or an offset. The narrow ones overflow, and those of variable width move what follows. */
export const lengthCodec = ({ random, basic }) =>
  random.pick([
    "u8",
    "u8",
    "C.uint(16)",
    'C.uint(32, { endian: "little" })',
    "C.uint(13)",
    "C.varint",
    "C.varint",
    "C.gamma",
    "C.nibble",
    ...(basic ? [] : ["C.bigUint(64)", "C.bigVarint"])
  ])

/** A constant, a stored size or a Ref, with the count that suits it. */
export const size = (t) => {
  const refs = t.scope.filter(({ type }) => type === "small" || type === "derived")
  if (refs.length > 0 && t.random.int(0, 2) > 0) {
    const { name } = t.random.pick(refs)
    return { source: name, count: (env) => env[name] }
  }
  const constant = t.random.int(0, 3)
  return t.random.int(0, 2) ? { source: lengthCodec(t), count: few } : { source: `${constant}`, count: () => constant }
}

/** Most parts that take the rest get a region, or few trees with them could be defined. */
export const mostlyEnclosed = (t, inner) =>
  t.random.int(0, 2) ? around(inner, `C.lengthPrefixed(${lengthCodec(t)}, ${inner.source})`) : inner

/** Gives `use` a Ref to a number from 0 to 3: one from further out, or one that is computed from a new field. */
export const steered = (t, use) => {
  const outer = t.scope.filter(({ type }) => type === "small")
  if (outer.length > 0 && t.random.bool()) return use(t.random.pick(outer).name, t)
  const [name, by] = [t.name(), t.child()]
  const body = use(name, t.with(name, "small"))
  return part(
    `C.extend(C.struct({ by: ${by.source} }), ({ by }) => ((${name}) => ({ body: ${body.source} }))(C.compute([by], small)))`,
    (env) => {
      const value = by.value(env)
      // Now and then the rest suits the value as it was given, and not as it will be read.
      const seen = env.isValid || env.random.int(0, 3) ? backOrSame(by, value, env) : value
      return withKeys({ by: value, body: body.value({ ...env, [name]: small(seen) }) }, env)
    },
    (v, env) => {
      requireKept(v, ["by", "body"], env)
      const read = by.back(v.by, env)
      return { by: read, body: body.back(v.body, { ...env, [name]: small(read) }) }
    }
  )
}

/** For making values: a stranger has no reading. */
export const backOrSame = (inner, value, env) => {
  try {
    return inner.back(value, env)
  } catch {
    return value
  }
}

/** A value of `inner` that passes `test`, if a few tries find one. */
export const valueWhere = (inner, env, test) => {
  const heedsKeys = env.keys?.random.bool()
  for (let tries = 0; ; tries++) {
    const value = inner.value(env)
    if (tries === 6 || test(env.random.int(0, 5) && !heedsKeys ? backOrSame(inner, value, env) : value)) return value
  }
}

/** A child that uses the Ref `name`, since one that is taken and not used is a mistake. */
export const childUsing = (t, name) => {
  const inner = t.with(name, "small").child()
  if (new RegExp(`\\b${name}\\b`).test(inner.source)) return inner
  return record({ rule: hidden(`C.ensure(C.compute([${name}], (n) => n < 4), "too large")`), v: inner })
}

/** `inner` is defined at once, so that a mistake in it is refused at once. */
export const suspended = (inner) => `((inner) => C.suspend(() => inner))(${inner})`

/** A child for what is read twice. There 0 passes for -0, so it has no floats. */
export const childToCompare = (t, inner = t.child()) => (inner.source.includes("C.float") ? t.leaf(["angle"]) : inner)
