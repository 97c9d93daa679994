// The offsets, regions and checksums that came after version 0.1.0.
import { optionOf, sumOptions, wrapping } from "./combinators.js"
import { lenient } from "./keys.js"
import {
  around,
  childToCompare,
  extended,
  few,
  hidden,
  lengthCodec,
  listOf,
  mostlyEnclosed,
  part,
  record,
  twoAlike
} from "./parts.js"

/** Some of a pointer's options. `from` may be any position in scope. */
const placement = ({ random, scope }, ...always) => {
  const positions = scope.filter(({ type }) => type === "position").map(({ name }) => name)
  const options = [
    `from: ${random.pick(['"input"', ...positions, ...positions])}`,
    `align: ${random.pick([2, 4, 3])}`,
    "share: true",
    `order: ${random.pick([-1, 1, 2])}`
  ]
  return `{ ${[...options.filter(() => random.int(0, 2) === 0), ...always].join(", ")} }`
}

const pointerTo = (t, target, offset = lengthCodec(t), ...always) =>
  around(target, `C.pointer(${offset}, ${target.source}, ${placement(t, ...always)})`)

/** A struct with a derived field, in one of the wrappers that a Ref reaches through. */
const header = (t, codec = lengthCodec(t)) => {
  const inner = record({ n: hidden(`C.derived(${codec})`), other: t.child() })
  const { source } = inner
  const wrapped = [
    `C.lsbFirst(${source})`,
    `C.lengthPrefixed(${lengthCodec(t)}, ${source})`,
    `C.pointer(${lengthCodec(t)}, ${source})`,
    `C.checksummed(${source}, { ${sumOptions(t)} })`
  ]
  return record({ header: around(inner, t.random.bool() ? source : t.random.pick(wrapped)) })
}

const skippable = (t, inner) =>
  t.random.pick([
    inner,
    around(inner, `C.lengthPrefixed(${lengthCodec(t)}, ${inner.source})`),
    around(inner, `C.lengthPrefixed(${lengthCodec(t)}, ${inner.source})`),
    pointerTo(t, inner)
  ])

export const offsetCombinators = {
  placed: (t) => pointerTo(t, t.child()),
  nullable: (t, target = t.child()) =>
    optionOf(pointerTo(t, target, lengthCodec(t), `none: ${t.random.pick([0, 0, 3])}`).source, target),
  shared: (t, target = t.child()) => ({
    ...listOf(`C.array(${pointerTo(t, target, lengthCodec(t), "share: true").source}, u8)`, target, few),
    value: (env, pool = [target.value(env), target.value(env)]) => env.random.list(3, () => env.random.pick(pool))
  }),
  fromPosition: (t, name = t.name(), u = t.with(name, "position"), target = u.child()) =>
    extended(
      record({ before: t.child(), start: hidden("C.position") }),
      `start: ${name}`,
      record({ target: pointerTo(u, target, lengthCodec(t), `from: ${name}`), after: u.child() })
    ),
  storedPosition: (t, name = t.name()) =>
    extended(
      record({ before: t.child(), at: hidden("C.position"), after: t.child() }),
      `at: ${name}`,
      record({ echo: hidden(`C.constant(${t.random.pick(["C.uint(16)", "C.varint"])}, ${name})`) })
    ),
  placedByField: (t, name = t.name(), target = t.child()) => {
    const offset = t.random.pick([name, name, `C.compute([${name}], (o) => Number(o) * 2)`])
    return extended(header(t), `header: { fields: { n: ${name} } }`, record({ target: pointerTo(t, target, offset) }))
  },
  // As in a directory: where a region is, and how long.
  offsetAndSize: (t, [at, size] = [t.name(), t.name()], body = t.child()) =>
    extended(
      record({ at: hidden(`C.derived(${lengthCodec(t)})`), size: hidden(`C.derived(${lengthCodec(t)})`) }),
      `at: ${at}, size: ${size}`,
      record({ body: pointerTo(t, around(body, `C.sized(${size}, ${body.source})`), at), after: t.child() })
    ),
  sizeInHeader: (t, name = t.name(), body = t.child()) =>
    extended(
      header(t, t.random.pick(["u8", "C.uint(13)", "C.varint"])),
      `header: { fields: { n: ${name} } }`,
      record({
        body: around(body, `C.sized(${name}, ${body.source})`),
        ...(t.random.bool() && { echo: hidden(`C.constant(C.varint, ${name})`) })
      })
    ),
  view: (t, name = t.name(), inner = childToCompare(t)) => {
    const owner = extended(
      record({ start: hidden("C.position") }),
      `start: ${name}`,
      record({ v: inner, seen: around(inner, `C.pointer(0, ${inner.source}, { from: ${name}, view: true })`) })
    )
    return {
      ...owner,
      value: (env, [v, seen] = twoAlike(inner, env)) => ({ v, seen })
    }
  },
  trailer: (t) => {
    const last = t.random.bool() ? t.leaf(["byte", "uint", "half"]) : pointerTo(t, t.child(), "C.uint(16)")
    return mostlyEnclosed(t, record({ last: around(last, `C.trailer(${last.source})`), v: t.child() }))
  },
  searchedTrailer: (t, end = record({ signature: hidden("C.magic([10, 1])"), v: t.child() })) =>
    mostlyEnclosed(t, record({ end: around(end, `C.trailer(${end.source}, { signature: [10, 1] })`), v: t.child() })),
  roomy: wrapping((inner, t) =>
    t.random.bool()
      ? `C.sized(${t.random.pick([2, 9, 40])}, ${inner}, { trailing: "ignore" })`
      : `C.lengthPrefixed(${lengthCodec(t)}, ${inner}, { trailing: "ignore" })`
  ),
  restRegion: (t) => mostlyEnclosed(t, wrapping((inner) => `C.sized("rest", ${inner})`)(t)),
  // Gaps are unclaimed too, so the value only says whether a mark is there. A field may hold part of it by chance.
  unclaimed: (t, inner = t.child(), at = t.random.pick([1, 3, 8, 30])) => {
    const decode = `({ value, unclaimed }) => [value, unclaimed.some(({ offset, bytes }) => [0, 1, 2].some((k) => bytes[${at} + k - offset] === 0xe1 + k))]`
    const encode = `(v) => ({ value: v?.[0], unclaimed: v?.[1] ? [{ offset: ${at}, bytes: Uint8Array.of(0xe1, 0xe2, 0xe3) }] : [] })`
    return mostlyEnclosed(
      t,
      part(
        `C.transform(C.keepUnclaimed(${inner.source}), { decode: ${decode}, encode: ${encode} })`,
        (env) => [inner.value(env), env.random.bool()],
        (v, env) => [inner.back(v?.[0], lenient(env)), Boolean(v?.[1])]
      )
    )
  },
  sumElsewhere: (t, name = t.name(), data = t.child()) => {
    const summed = around(data, `C.checksummed(${data.source}, { sum: ${name}, algorithm: sum8 })`)
    return extended(
      header(t, t.random.pick(["u8", "C.uint(13)", "C.varint"])),
      `header: { fields: { n: ${name} } }`,
      record({ data: t.random.bool() ? summed : pointerTo(t, summed) })
    )
  },
  sumFarInside: (t) => {
    const slot = record({ sum: hidden("sum"), v: t.child() })
    const holder = t.random.pick([slot, around(slot, `C.lengthPrefixed(${lengthCodec(t)}, ${slot.source})`)])
    const inner = record({ a: t.child(), holder })
    return around(inner, `C.checksummed((sum) => ${inner.source}, { ${sumOptions(t)} })`)
  },
  sumOfBits: wrapping((inner, t) => `C.checksummed(${inner}, { ${sumOptions(t)}, pad: false })`),
  lazy: (t, inner = skippable(t, t.child())) =>
    part(
      `C.lazy(${inner.source})`,
      (env, v = inner.value(env)) => ({ get: () => v }),
      (v, env, read = inner.back(v.get(), env)) => ({ get: () => read })
    )
}
