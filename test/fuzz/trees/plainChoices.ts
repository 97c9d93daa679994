// The ways to say a choice, a look ahead or a collection that came after version 0.2.0.
import { oneOf } from "./choices.js"
import { anyCase, optionOf, plainCase, stateful, wrapping } from "./combinators.js"
import { lenient } from "./keys.js"
import { byte, bytesOf, filler, noNegativeZero, text } from "./leaves.js"
import {
  backOrSame,
  childUsing,
  extended,
  few,
  hidden,
  listOf,
  mostlyEnclosed,
  part,
  record,
  size,
  steered
} from "./parts.js"
import { small } from "./values.js"

/** Tag 0 is a case of its own, 1 and 5 are listed, 2 to 4 are a range, and the rest is unknown. */
const groupedUnion = (t, tagSource, pickTag) => {
  const cases = { One: record({}), Listed: anyCase(t), Ranged: anyCase(t), Unknown: plainCase(t) }
  const names = ["One", "Listed", "Ranged", "Ranged", "Ranged", "Listed"]
  const { One, Listed, Ranged, Unknown } = cases
  const tagged = (_tag, tag, fields) => ({ ...fields, _tag, ...(_tag !== "One" && { tag }) })
  return part(
    `C.union(${tagSource}, { One: [0, ${One.source}], Listed: [[1, 5], ${Listed.source}], ` +
      `Ranged: [{ min: 2, max: 4 }, ${Ranged.source}] }, { fallback: ${Unknown.source} })`,
    (env, tag = pickTag(env), name = names[tag] ?? "Unknown") =>
      tagged(name, env.random.next() < env.wild ? env.random.int(0, 7) : tag, cases[name].value(env)),
    (v, env) =>
      tagged(v._tag, noNegativeZero(v.tag), cases[v._tag].back(v._tag === "One" ? v : { ...v, tag: undefined }, env))
  )
}

const anyTag = ({ random }) => random.int(0, 7)

const nullableSize = ({ random }) =>
  random.pick([
    "C.sentinel(C.int(16), -1)",
    "C.sentinel(u8, 255)",
    "C.sentinel(C.uint(13), 8191)",
    "C.sentinel(C.varint, 100000)",
    "C.sentinel(C.bigInt(64), -1n)"
  ])

const entries = (key, item, count) => ({
  // Keys that read back as one would be refused.
  make: (env) => {
    const wanted = count(env)
    const found = new Map()
    for (let tries = 0; found.size < wanted && tries < 40; tries++) {
      const one = key.value(env)
      const read = backOrSame(key, one, env)
      found.set(env.isValid ? read : one, [one, item.value(env)])
    }
    return [...found.values()]
  },
  back: (pairs, env) => pairs.map(([one, value]) => [key.back(one, env), item.back(value, env)])
})

const mapOf = (key, item, { source, count }, { make, back } = entries(key, item, count)) =>
  part(
    `C.record(${key.source}, ${item.source}, ${source}, { into: Map })`,
    (env) => new Map(make(env)),
    (v, env) => new Map(back([...v], env))
  )

/** A value in a box of its own `kind`, by which `is` knows it. */
const boxed = (kind, inner, mark) =>
  part(
    `C.transform(C.only([${mark}, ${inner.source}]), { decode: (v) => ["${kind}", v], encode: (box) => box[1], ` +
      `is: (box) => Array.isArray(box) && box[0] === "${kind}" })`,
    (env) => [kind, inner.value(env)],
    (v, env) => {
      if (v[0] !== kind) throw new Error("another kind of box")
      return [kind, inner.back(v[1], lenient(env))]
    }
  )

export const plainChoiceCombinators = {
  only: wrapping((inner, t) => {
    const voids = () => t.random.list(t.random.int(0, 2), () => filler(t).source)
    return `C.only([${[...voids(), inner, ...voids()].join(", ")}])`
  }),
  groups: (t) => groupedUnion(t, t.random.pick(["C.uint(3)", "u8", "C.varint"]), anyTag),
  groupsByRef: (t) => steered(t, (ref, u) => groupedUnion(u, ref, (env) => env[ref])),
  groupsOfDerivedTag: (t, name = t.name()) =>
    extended(
      record({ kind: hidden(`C.derived(${t.random.pick(["C.uint(3)", "C.varint"])})`), n: byte() }),
      `kind: ${name}`,
      record({ body: groupedUnion(t, name, anyTag) })
    ),
  nullableRegion: (t, inner = t.child()) => optionOf(`C.lengthPrefixed(${nullableSize(t)}, ${inner.source})`, inner),
  nullableArray: (t, item = t.child(), list = listOf("", item, few)) =>
    optionOf(`C.array(${item.source}, ${nullableSize(t)})`, list),
  nullableLoop: (t, item = t.child()) =>
    optionOf(
      `C.loop({ initial: 0, count: ${nullableSize(t)}, item: ${item.source}, next: (n) => n + 1 })`,
      listOf("", item, few)
    ),
  nullableData: (t) => {
    const data = t.random.pick([bytesOf("C.bytes", few), part("C.string", (env) => text(env))])
    return record({ data: optionOf(`${data.source}(${nullableSize(t)})`, data), v: t.child() })
  },
  endsAtLook: (t, inner = t.child()) => {
    const item = t.random.int(0, 2) ? record({ mark: hidden("C.constant(C.uint(3), 1)"), v: inner }) : inner
    const items = listOf(`C.terminated(${item.source}, C.peek(C.uint(3), (next) => next > 5))`, item, few)
    return t.random.int(0, 3) ? record({ items, end: hidden("C.constant(C.uint(3), 7)") }) : items
  },
  countedLoop: (t, name = t.name(), item = childUsing(t, name), { source, count } = size(t)) =>
    stateful(
      `C.loop({ initial: 0, count: ${source}, item: (${name}) => ${item.source}, next: (_, item) => small(item) })`,
      name,
      item,
      count,
      small
    ),
  object: (t, item = t.child(), { source, count } = size(t)) => {
    const key = part("C.cstring()", ({ random }) => random.pick(["a", "b", "", "7", "constructor", "toString"]))
    const { make, back } = entries(key, item, count)
    return part(
      `C.record(${key.source}, ${item.source}, ${source})`,
      (env) => Object.fromEntries(make(env)),
      (v, env) => Object.fromEntries(back(Object.entries(v), env))
    )
  },
  map: (t) => mapOf(t.leaf(["byte", "code", "angle", "quantized"]), t.child(), size(t)),
  restMap: (t) => mostlyEnclosed(t, mapOf(t.leaf(["byte", "half"]), t.child(), { source: "undefined", count: few })),
  prefixTunnel: wrapping((inner) => `C.tunnel(${inner}, escaped)`),
  oneOfByTest: (t, width = t.random.pick([1, 3, 8])) =>
    oneOf(["a", "b"].map((kind, k) => boxed(kind, t.child(), `C.constant(C.uint(${width}), ${k})`)))
}
