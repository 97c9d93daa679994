// The fields that the encoder works out or remembers, as they came after version 0.2.0.
import { requireKept } from "./keys.js"
import { between, byte, bytesOf, noNegativeZero } from "./leaves.js"
import { around, extended, few, hidden, lengthCodec, listOf, part, record, steered } from "./parts.js"

const ebml =
  "C.oneOf([1, 2, 3].map((n) => C.only([C.constant(C.uint(n - 1), 0), C.constant(C.uint(1), 1), C.uint(7 * n)])))"

/** A struct of `keepWidth`. Each of the numbers has seven bits in a byte. */
const keepingWidth = (t, name, fields, numberOf) => {
  const rest = record(fields)
  const widthFor = (v, least = 0) => Math.max(least, Math.ceil((numberOf(v) ?? 0).toString(2).length / 7))
  return part(
    `C.keepWidth(${t.random.pick(["C.varint", "C.vlq", ebml])}, (${name}) => ${rest.source.slice("C.struct".length)})`,
    (env, v = rest.value(env), least = env.random.pick([undefined, 0, 1, 2, 3])) => ({
      ...v,
      width: env.mayBeOutdated ? least : widthFor(v, least)
    }),
    (v, env) => {
      requireKept(v, ["width", ...Object.keys(fields)], env)
      const read = rest.back({ ...v, width: undefined }, env)
      return { width: widthFor(read, v.width), ...read }
    }
  )
}

/** Long enough to need both fields of a split length. */
const data = (source) => bytesOf(source, ({ random }) => random.pick([0, 1, 7, 8, 9, 127, 128]))

const digestOptions = "sum: C.bytes(2), algorithm: sum16"

export const workedOutLeaves = {
  keptNumber: (t, name = t.name()) =>
    keepingWidth(t, name, { n: part(name, between(0, 20_000), noNegativeZero) }, ({ n }) => n),
  keptSize: (t, name = t.name()) =>
    keepingWidth(t, name, { data: data(`C.bytes(${name})`) }, (read) => read.data?.length)
}

export const workedOutCombinators = {
  keptCount: (t, name = t.name(), item = t.child()) =>
    keepingWidth(
      t,
      name,
      { items: listOf(`C.array(${item.source}, ${name})`, item, few) },
      ({ items }) => items?.length
    ),
  computed: (t) =>
    steered(t, (ref, u) => {
      const shown = part(
        `C.computed(${ref})`,
        (env) => env.random.pick([undefined, env[ref], 9]),
        (_, env) => env[ref]
      )
      return record({ shown, v: u.child() })
    }),
  computedCount: (t, name = t.name(), item = t.child()) => {
    const whole = extended(
      record({ n: hidden(`C.derived(${lengthCodec(t)})`) }),
      `n: ${name}`,
      record({
        count: part(`C.computed(C.compute([${name}], Number))`, () => undefined),
        items: listOf(`C.array(${item.source}, ${name})`, item, few)
      })
    )
    return part(
      whole.source,
      (env, v = whole.value(env)) => (env.mayBeOutdated ? v : { ...v, count: v.items?.length }),
      (v, env, read = whole.back(v, env)) => ({ ...read, count: read.items.length })
    )
  },
  digest: (t, inner = t.child()) => around(inner, `C.checksummed(${inner.source}, { ${digestOptions} })`),
  digestInside: (t, inner = record({ a: t.child(), sum: hidden("sum"), b: t.child() })) =>
    around(inner, `C.checksummed((sum) => ${inner.source}, { ${digestOptions} })`),
  digestInFront: (t, name = t.name(), inner = t.child()) =>
    extended(
      record({ sum: hidden("C.derived(C.bytes(2))"), n: byte() }),
      `sum: ${name}`,
      record({ data: around(inner, `C.checksummed(${inner.source}, { sum: ${name}, algorithm: sum16 })`) })
    ),
  bigWidth: (t, kind = t.random.pick(["bigUint", "bigInt"])) =>
    steered(t, (ref) =>
      part(`C.${kind}(C.compute([${ref}], (n) => 23 * n + 2))`, (env) => {
        const half = 1n << BigInt(23 * env[ref] + 1)
        return env.random.big(23 * env[ref] + (env.wild ? 3 : 2)) - (kind === "bigInt" ? half : 0n)
      })
    ),
  splitLength: (t, [high, low] = [t.name(), t.name()], body = t.child()) => {
    const length = `C.compute([${high}, ${low}], (h, l) => Number(h) * 8 + l)`
    const sized = t.random.int(0, 2) ? around(body, `C.sized(${length}, ${body.source})`) : data(`C.bytes(${length})`)
    return extended(
      record({ high: hidden(`C.derived(${lengthCodec(t)})`), between: t.child(), low: hidden("C.derived(C.uint(3))") }),
      `high: ${high}, low: ${low}`,
      record({ body: sized })
    )
  },
  tableOfLengths: (t, [table, index] = [t.name(), t.name()], body = t.child()) => {
    const length = `C.compute([${table}, ${index}], (all, k) => Number(all[k]))`
    const item = t.random.int(0, 2) ? around(body, `C.sized(${length}, ${body.source})`) : data(`C.bytes(${length})`)
    const count = `C.compute([${table}], (all) => all.length)`
    return extended(
      record({ lengths: hidden(`C.derived(C.array(${lengthCodec(t)}, ${lengthCodec(t)}))`), between: t.child() }),
      `lengths: ${table}`,
      record({ items: listOf(`C.array((${index}) => ${item.source}, ${count})`, item, few) })
    )
  }
}
