// The everyday fields that came after version 0.1.0.
import * as Option from "effect/Option"
import { optionOf, wrapping } from "./combinators.js"
import { between, byte, bytesOf, noNegativeZero, text, toHalf } from "./leaves.js"
import { around, childUsing, extended, few, hidden, mostlyEnclosed, part, record, size, steered } from "./parts.js"

const quarters = (env) => env.random.pick([0, 0.01, 1, env.random.next() * 60, between(0, 60)(env)])

export const fieldLeaves = {
  paddedText: (t, { source, count } = size(t)) => {
    const options = `pad: ${t.random.pick([0, 0x20])}, encoding: "${t.random.pick(["utf-8", "latin1", "utf-16le"])}"`
    return part(`C.string(${source}, { ${options} })`, (env) => text(env, env.random.int(0, count(env))))
  },
  charset: ({ random }) => {
    const encoding = `{ encoding: C.charset("${random.pick(["ibm437", "windows-1252", "shift_jis"])}") }`
    const source = random.pick([`C.cstring(${encoding})`, `C.string(C.uint(5), ${encoding})`])
    return part(source, (env) => text(env) + env.random.pick(["", "", "", "€", "░", "日"]))
  },
  openEnumeration: () =>
    part(
      "C.enumeration(C.uint(2), { a: 0, b: 1 }, { open: true })",
      ({ random }) => random.pick(["a", "b", 2, 3, 3, 1]),
      noNegativeZero
    ),
  // Steps of a quarter keep the arithmetic exact.
  scaled: ({ random }) =>
    part(
      `C.scaled(${random.pick(["u8", "C.varint", "C.int(11)"])}, { factor: 0.25, offset: -1 })`,
      quarters,
      (v) => Math.round((v + 1) * 4) / 4 - 1
    ),
  defaulted: () =>
    part(
      "C.withDefault(C.float(16), 0.1)",
      ({ random }) => random.pick([undefined, 0, 1e-9, 3]),
      (v) => toHalf(v === undefined ? 0.1 : v)
    )
}

export const fieldCombinators = {
  sentinel: (t, inner = t.leaf(["byte", "half", "single", "quantized", "angle", "code", "scaled"])) =>
    optionOf(`C.sentinel(${inner.source}, ${t.random.int(0, 1)})`, inner),
  sentinelOfAny: (t, inner = t.child(), option = optionOf(`C.optional(${inner.source}, C.bool)`, inner)) =>
    optionOf(`C.sentinel(${option.source}, Option.none())`, option),
  withDefault: (t, inner = t.child(), option = optionOf(`C.optional(${inner.source}, C.bool)`, inner)) =>
    part(
      `C.withDefault(${option.source}, Option.none())`,
      (env) => (env.random.int(0, 2) ? option.value(env) : undefined),
      (v, env) => (v === undefined ? Option.none() : option.back(v, env))
    ),
  optionalAtEnd: (t, inner = t.child()) => mostlyEnclosed(t, optionOf(`C.optional(${inner.source})`, inner)),
  footer: (t) => {
    const body = t.random.bool() ? t.child() : wrapping((inner) => `C.sized("rest", ${inner})`)(t)
    const rest = body.source.startsWith('C.sized("rest"') ? { body } : { body, rest: bytesOf("C.bytes()", few) }
    return mostlyEnclosed(t, record({ ...rest, footer: t.leaf(["byte", "uint", "half", "bool"]) }))
  },
  gapByRef: (t) =>
    steered(t, (ref, u) => {
      const gap = `C.${t.random.pick(["padding", "align"])}(C.compute([${ref}], (n) => 5 * n + 1), { fill: 1 })`
      return record({ gap: hidden(gap), v: u.child() })
    }),
  whenWithRefDefault: (t) =>
    steered(t, (ref, u, inner = u.child()) =>
      part(
        `C.when(C.compute([${ref}], (n) => n > 1), ${inner.source}, ${ref})`,
        (env) => (env[ref] > 1 ? inner.value(env) : env[ref]),
        (v, env) => (env[ref] > 1 ? inner.back(v, env) : noNegativeZero(v === undefined ? env[ref] : v))
      )
    ),
  tunnelByRef: (t) =>
    steered(t, (ref, u) => {
      const transform = `C.compute([${ref}], (n, mask = (bytes) => bytes.map((b) => b ^ n)) => ({ decode: mask, encode: mask }))`
      return mostlyEnclosed(u, wrapping((inner) => `C.tunnel(${inner}, ${transform})`)(u))
    }),
  withContext: (t, name = t.name(), inner = childUsing(t, name)) => {
    const bound = (source, contextIn) =>
      part(
        `C.withContext((${name}) => ${inner.source})(${source})`,
        (env) => inner.value({ ...env, [name]: contextIn(env) }),
        (v, env) => inner.back(v, { ...env, [name]: contextIn(env) })
      )
    const constant = t.random.int(0, 3)
    return t.random.bool() ? bound(constant, () => constant) : steered(t, (ref) => bound(ref, (env) => env[ref]))
  },
  derivedFlag: (t, name = t.name(), inner = t.child()) => {
    const header = record({ flag: hidden("C.derived(C.bool)"), n: byte() })
    const boxed = record({ inner })
    const whole = record({
      header,
      v: part(
        "",
        (env) => (env.random.bool() ? boxed.value(env) : undefined),
        (v, env) => (v === undefined ? v : boxed.back(v, env))
      )
    })
    return around(
      whole,
      `C.extend(C.struct({ header: ${header.source} }), ({ header: { fields: { flag: ${name} } } }) => ({ v: C.when(${name}, ${boxed.source}) }))`
    )
  },
  // Either field may be the one that sets the flag.
  flagOfTwo: (t, name = t.name()) => {
    const header = record({ flag: hidden("C.derived(C.bool)"), n: byte() })
    const field = (usual) =>
      part(`C.when(${name}, u8, ${usual})`, ({ random }) => random.pick([usual, usual, 7]), noNegativeZero)
    return extended(
      record({ header, between: t.child() }),
      `header: { fields: { flag: ${name} } }`,
      record({ first: field(1), second: field(2) })
    )
  }
}
