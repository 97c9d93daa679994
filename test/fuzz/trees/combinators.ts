// The combinators of version 0.1.0. Each takes any child at all, also where that makes no sense.
import * as Option from "effect/Option"
import { lenient, requireKept, withKeys } from "./keys.js"
import { between, byte, filler, noNegativeZero } from "./leaves.js"
import {
  around,
  backOrSame,
  childToCompare,
  childUsing,
  extended,
  few,
  hidden,
  lengthCodec,
  listOf,
  mostlyEnclosed,
  part,
  record,
  size,
  steered,
  suspended,
  transformed,
  twoAlike,
  valueWhere
} from "./parts.js"
import { Box, Entity, small } from "./values.js"

export const wrapping = (wrap) => (t) => {
  const inner = t.child()
  return around(inner, wrap(inner.source, t))
}

export const optionOf = (source, inner, isSome = ({ random }) => random.int(0, 2) > 0) =>
  part(
    source,
    (env) => (isSome(env) ? Option.some(inner.value(env)) : Option.none()),
    (v, env) => (v._tag === "None" ? Option.none() : Option.some(inner.back(v.value, env)))
  )

/** Items whose codec depends on a state from 0 to 3, which `next` works out from the item as it is read. */
export const stateful = (source, name, item, count, next) =>
  part(
    source,
    (env) => {
      let state = 0
      return env.random.list(count(env), (k) => {
        const inner = { ...env, [name]: state }
        const value = item.value(inner)
        state = next(env.random.int(0, 5) ? backOrSame(item, value, inner) : value, k)
        return value
      })
    },
    (v, env) => {
      let state = 0
      return Array.from(v, (one, k) => {
        const read = item.back(one, { ...env, [name]: state })
        state = next(read, k)
        return read
      })
    }
  )

const classes = {
  Box: ["(v) => new Box(v)", "(box) => box instanceof Box ? Result.succeed(box.v)", (v) => new Box(v), (box) => box.v],
  Entity: [
    "(v) => new Entity({ v })",
    "(entity) => entity instanceof Entity ? Result.succeed(entity.v)",
    (v) => new Entity({ v }),
    (entity) => entity.v
  ],
  Map: [
    "(v) => new Map([[0, v]])",
    "(map) => map instanceof Map ? Result.succeed(map.get(0))",
    (v) => new Map([[0, v]]),
    (map) => map.get(0)
  ]
}

const instance = (t) => {
  const [inner, [decode, encode, wrap, unwrap]] = [t.child(), t.random.pick(Object.values(classes))]
  return part(
    `C.transformOrFail(${inner.source}, { decode: (v) => Result.succeed((${decode})(v)), encode: ${encode} : Result.fail("another class") })`,
    (env) => wrap(inner.value(env)),
    (v, env) => wrap(inner.back(unwrap(v), lenient(env)))
  )
}

const unionOf = (tag, cases, pickCase, fallback?) => {
  const listed = cases.map(({ source }, k) => `${"AB"[k]}: [${k}, ${source}]`).join(", ")
  const tagged = (k, fields, raw) => Object.assign(fields, k < 2 ? { _tag: "AB"[k] } : { _tag: "Unknown", tag: raw })
  return part(
    `C.union(${tag}, { ${listed} }${fallback ? `, { fallback: ${fallback.source} }` : ""})`,
    (env, k = pickCase(env)) => {
      const fields = (cases[k] ?? fallback ?? cases[0]).value(env)
      return tagged(k, fields, k)
    },
    (v, env, k = ["A", "B", "Unknown"].indexOf(v._tag)) => {
      const fields = k === 2 ? { ...v, tag: undefined } : v
      return tagged(k, (cases[k] ?? fallback).back(fields, env), v.tag)
    }
  )
}

export const plainCase = (t) => record({ v: t.child() })
const eitherCase = ({ random }) => random.int(0, 1)
const behind = (t, inner) =>
  t.random.pick([
    around(inner, suspended(inner.source)),
    around(inner, `C.refine(${inner.source}, () => true, "never")`),
    transformed(inner, `C.transform(${inner.source}, { decode: (v) => v, encode: (v) => v })`)
  ])
export const anyCase = (t, inner = plainCase(t)) =>
  t.random.pick([
    inner,
    inner,
    behind(t, inner),
    around(inner, `C.lengthPrefixed(${lengthCodec(t)}, ${inner.source})`),
    around(inner, `C.pointer(${lengthCodec(t)}, ${inner.source})`)
  ])

export const sumOptions = ({ random }) =>
  random.pick(["sum: u8, algorithm: sum8", "sum: C.uint(32), algorithm: C.crc32"])

export const combinators = {
  struct: (t) => record({ a: t.child(), b: t.child() }),
  padded: (t) => record({ x: filler(t), a: t.child(), y: filler(t) }),
  sequence: (t, members = [t.child(), t.child()]) =>
    part(
      `C.sequence([${members[0].source}, ${filler(t).source}, ${members[1].source}])`,
      (env) => members.map((member) => member.value(env)),
      (v, env) => Array.from(v, (one, k) => members[k].back(one, env))
    ),
  array: (t, item = t.child(), { source, count } = size(t)) =>
    listOf(`C.array(${item.source}, ${source})`, item, count),
  restArray: (t, item = t.child()) => mostlyEnclosed(t, listOf(`C.array(${item.source})`, item, few)),
  indexed: (t, name = t.name(), item = childUsing(t, name)) =>
    stateful(`C.array((${name}) => ${item.source}, C.uint(2))`, name, item, few, (_, k) => k + 1),
  loop: (t, name = t.name(), item = childUsing(t, name)) =>
    mostlyEnclosed(
      t,
      stateful(
        `C.loop({ initial: 0, item: (${name}) => ${item.source}, next: (_, item) => small(item) })`,
        name,
        item,
        few,
        small
      )
    ),
  arrayUntil: (t, item = t.child()) => {
    const isLast = (v) => small(v) < 2
    const source = t.random.pick([
      `C.arrayUntil(${item.source}, (item) => small(item) < 2)`,
      `C.loop({ initial: 3, item: () => ${item.source}, next: (_, item) => small(item), done: (state) => state < 2 })`
    ])
    return {
      ...listOf(source, item, few),
      value: (env) => [
        ...env.random.list(env.random.int(0, 2), () => valueWhere(item, env, (v) => !isLast(v))),
        valueWhere(item, env, isLast)
      ]
    }
  },
  terminated: (t, item = t.child()) =>
    listOf(`C.terminated(${item.source}, C.magic(${t.random.pick(["[0, 0]", "[10]", "[254]"])}))`, item, few),
  terminatedByValue: (t, item = t.leaf(["byte", "half", "single", "quantized", "angle", "code"])) =>
    listOf(`C.terminated(${item.source}, 0)`, item, few),
  optional: (t, inner = t.child()) => optionOf(`C.optional(${inner.source}, C.bool)`, inner),
  optionalByRef: (t) =>
    steered(t, (ref, u, inner = u.child()) =>
      optionOf(`C.optional(${inner.source}, C.compute([${ref}], (n) => n > 1))`, inner, (env) => env[ref] > 1)
    ),
  when: (t) =>
    steered(t, (ref, u, inner = u.child()) =>
      part(
        `C.when(C.compute([${ref}], (n) => n > 1), ${inner.source}, null)`,
        (env) => (env[ref] > 1 ? inner.value(env) : null),
        // A key that is left out stands for an absent field.
        (v, env) => (env[ref] > 1 ? inner.back(v, env) : (v ?? null))
      )
    ),
  dynamic: (t) =>
    steered(t, (ref, u, choices = [u.child(), byte()]) =>
      part(
        `((even, odd) => C.dynamic(${ref}, (n) => (n % 2 ? odd : even)))(${choices[0].source}, ${choices[1].source})`,
        (env) => choices[env[ref] % 2].value(env),
        (v, env) => choices[env[ref] % 2].back(v, env)
      )
    ),
  width: (t) =>
    steered(t, (ref) => part(`C.uint(C.compute([${ref}], (n) => 3 * n + 2))`, between(0, 3), noNegativeZero)),
  rules: (t) =>
    steered(t, (ref, u) =>
      record({
        rule: hidden(`C.ensure(C.compute([${ref}], (n) => n < 3), "three")`),
        echo: hidden(`C.constant(C.uint(2), ${ref})`),
        v: u.child()
      })
    ),
  union: (t) => unionOf(t.random.pick(["C.uint(1)", "u8", "C.varint"]), [anyCase(t), anyCase(t)], eitherCase),
  unionByRef: (t) => steered(t, (ref, u) => unionOf(ref, [anyCase(u), record({})], (env) => env[ref], plainCase(u))),
  unionByPeek: (t) => {
    const starting = (k) => record({ tag: hidden(`C.constant(u8, ${k})`), v: t.child() })
    return unionOf("C.peek(u8)", [starting(0), starting(1)], eitherCase)
  },
  unionOfInstances: (t) => unionOf("C.uint(1)", [instance(t), record({ n: byte() })], eitherCase),
  unionOfUnion: (t) => {
    const inner = unionOf("C.uint(1)", [plainCase(t), record({ w: byte() })], eitherCase)
    return unionOf("C.uint(1)", [record({ n: byte() }), behind(t, inner)], eitherCase)
  },
  instance,
  transform: (t, inner = t.child()) =>
    part(
      `C.transform(${inner.source}, { decode: (v) => [v], encode: (v) => v?.[0] })`,
      (env) => [inner.value(env)],
      (v, env) => [inner.back(v?.[0], lenient(env))]
    ),
  refine: (t, inner = t.child()) => ({
    ...around(inner, `C.refine(${inner.source}, (v) => small(v) > 0, "zero")`),
    value: (env) => valueWhere(inner, env, (v) => small(v) > 0)
  }),
  suspend: wrapping(suspended),
  recursive: (t, label = t.child()) => {
    const tree = (env, levels) =>
      withKeys({ label: label.value(env), next: levels > 0 ? Option.some(tree(env, levels - 1)) : Option.none() }, env)
    const back = (v, env) => {
      requireKept(v, ["label", "next"], env)
      return { label: label.back(v.label, env), next: Option.map(v.next, (one) => back(one, env)) }
    }
    const link = t.random.pick(["again", `C.pointer(${lengthCodec(t)}, again)`, `C.lengthPrefixed(C.varint, again)`])
    return part(
      `((label, again = C.suspend(() => list), list = C.struct({ label, next: C.optional(${link}, C.bool) })) => list)(${label.source})`,
      (env) => tree(env, env.random.int(0, 2)),
      back
    )
  },
  lsbFirst: wrapping((inner) => `C.lsbFirst(${inner})`),
  msbFirst: wrapping((inner) => `C.msbFirst(${inner})`),
  lengthPrefixed: wrapping(
    (inner, t) => `C.lengthPrefixed(${lengthCodec(t)}, ${inner}${t.random.int(0, 3) ? "" : ", { adjust: 2 }"})`
  ),
  sized: wrapping((inner, t) => `C.sized(${t.random.int(1, 3)}, ${inner})`),
  tunnel: (t) => mostlyEnclosed(t, wrapping((inner) => `C.tunnel(${inner}, { decode: flip, encode: flip })`)(t)),
  upTo: (t) => {
    const body = wrapping((inner) => `C.upTo({ lookahead: 2, isMarker: (next) => next === 0x0a0a }, ${inner})`)(t)
    return t.random.int(0, 2) ? record({ body, end: hidden("C.magic([10, 10])") }) : body
  },
  checksummed: wrapping((inner, t) => `C.checksummed(${inner}, { ${sumOptions(t)} })`),
  sumInside: (t, inner = record({ a: t.child(), sum: hidden("sum"), b: t.child() })) =>
    around(inner, `C.checksummed((sum) => ${inner.source}, { ${sumOptions(t)} })`),
  derivedCount: (t) => {
    const name = t.name()
    const u = t.with(name, "derived")
    const [item, plus] = [u.child(), t.random.pick([0, 0, 3])]
    const items = listOf(`C.array(${item.source}, ${name})`, item, (env) => env[name])
    const rest = record({ between: u.child(), items })
    const whole = extended(record({ n: hidden(`C.derived(${lengthCodec(t)})`) }), "n", {
      ...rest,
      source: `C.struct((${name}) => ${rest.source.slice("C.struct".length)})`
    })
    const count = plus ? `C.compute([n], (n) => Number(n) - ${plus})` : "n"
    return {
      ...whole,
      source: `${whole.source.slice(0, -1)}(${count}))`,
      value: (env) => whole.value({ ...env, [name]: few(env) })
    }
  },
  derivedSize: (t, name = t.name(), body = t.child()) =>
    extended(
      record({ size: hidden(`C.derived(${lengthCodec(t)})`), between: t.child() }),
      `size: ${name}`,
      record({ body: around(body, `C.sized(${name}, ${body.source})`) })
    ),
  pointer: wrapping((inner, t) => `C.pointer(${lengthCodec(t)}, ${inner})`),
  pointers: (t, target = t.child()) =>
    listOf(`C.array(C.pointer(${lengthCodec(t)}, ${target.source}), u8)`, target, few),
  derivedOffset: (t, name = t.name(), target = t.child()) => {
    const offset = t.random.pick([
      name,
      name,
      `C.compute([${name}], (o) => Number(o) * 4)`,
      `C.compute([${name}], (o) => Number(o) + 1)`
    ])
    return extended(
      record({ at: hidden(`C.derived(${lengthCodec(t)})`), between: t.child() }),
      `at: ${name}`,
      record({ target: around(target, `C.pointer(${offset}, ${target.source})`) })
    )
  },
  storedOffset: (t, name = t.name(), target = t.child()) =>
    extended(
      record({ at: part("u8", ({ random }) => random.pick([0, 1, 2, 8, 40, 41, 90]), noNegativeZero) }),
      `at: ${name}`,
      record({ target: around(target, `C.pointer(${name}, ${target.source})`) })
    ),
  peek: (t, inner = childToCompare(t)) => ({
    ...record({ ahead: around(inner, `C.peek(${inner.source})`), v: inner }),
    value: (env, [v, ahead] = twoAlike(inner, env)) => ({ ahead, v })
  })
}
