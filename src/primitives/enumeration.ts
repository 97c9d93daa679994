import type { Codec } from "../Codec.js"
import { emitLookup, requireEncodable } from "../internal/engines/known.js"
import { expected, type Failure, invalid } from "../internal/failure/Failure.js"
import { mistake, requireOneOf } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { around, define, type Node, nodeOf, type NodeSpec } from "../internal/tree/Node.js"
import { decodeBack, emitReadBack, readBack } from "../internal/tree/readBack.js"
import type { Shape } from "../internal/tree/shape.js"
import { OUT_OF_RANGE, WRONG_KIND } from "../internal/tree/Trial.js"

/** `unnamed` is set where it is open, and gives the value for one of the inner codec. */
export type EnumerationShape = Extract<Shape, { readonly kind: "Enumeration" }> & {
  readonly unnamed?: ((value: unknown) => unknown) | undefined
}

type Table = ReadonlyMap<unknown, unknown>
type Behaviour = Pick<NodeSpec, "shape" | "readBack" | "reader" | "writer" | "emitRead" | "emitWrite">

const notAmong = (choices: Iterable<unknown>): ((value: unknown) => Failure) => {
  const all = [...choices]
  return (value) => expected(`one of ${all.slice(0, 12).map(show).join(", ")}${all.length > 12 ? ", …" : ""}`, value)
}

const closed = (inner: Node, valueOf: Table, nameOf: Table): Behaviour => {
  const unknownValue = notAmong(nameOf.keys())
  const unknownName = notAmong(valueOf.keys())
  const lookUp = (table: Table, key: unknown, unknown: (key: unknown) => Failure): unknown => {
    const found = table.get(key)
    if (found === undefined) throw unknown(key)
    return found
  }
  return {
    shape: { kind: "Enumeration", inner, valueOf },
    readBack: (name, run) =>
      valueOf.has(name)
        ? decodeBack(inner, valueOf.get(name), run, (seen) => lookUp(nameOf, seen, unknownValue))
        : typeof name === "string"
          ? OUT_OF_RANGE
          : WRONG_KIND,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => lookUp(nameOf, read(r), unknownValue)
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, name) => write(w, lookUp(valueOf, name, unknownName))
    },
    emitRead: (g) => {
      const value = g.read(inner)
      g.flush()
      return emitLookup(g, nameOf, value, unknownValue)
    },
    emitWrite: (g, name) => g.write(inner, emitLookup(g, valueOf, name, unknownName))
  }
}

/** Emits a look-up that gives `undefined` for a key that the table lacks. */
const emitFind = (g: Emitter, table: Table, key: string): string =>
  g.value(
    table.size > 12 || table.has(NaN)
      ? `${g.constant(table)}.get(${key})`
      : `${[...table].map(([from, to]) => `${key} === ${g.literal(from)} ? ${g.literal(to)} : `).join("")}undefined`
  )

const open = (inner: Node, valueOf: Table, nameOf: Table): Behaviour => {
  const ofText = [...nameOf.keys()].some((value) => typeof value === "string")
  const unknownName = notAmong(valueOf.keys())
  const looksNamed = (value: unknown): Failure => invalid(`${show(value)} has no name, but is itself a name`)
  const hasName = (value: unknown): Failure =>
    invalid(`${show(value)} would read back as ${show(nameOf.get(value))}. Give the name`)
  const decode = (value: unknown): unknown => {
    const name = nameOf.get(value)
    if (name === undefined && valueOf.has(value)) throw looksNamed(value)
    return name ?? value
  }
  const shape: EnumerationShape = { kind: "Enumeration", inner, valueOf, unnamed: decode }
  return {
    shape,
    readBack: (given, run) => decodeBack(inner, valueOf.get(given) ?? given, run, decode),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => decode(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, given) => {
        const named = valueOf.get(given)
        if (named !== undefined) return write(w, named)
        if (!ofText && typeof given === "string") throw unknownName(given)
        write(w, given)
        const seen = readBack(inner, given, w)
        if (nameOf.has(seen)) throw hasName(seen)
      }
    },
    emitRead: (g) => {
      const value = g.read(inner)
      if (!ofText) return g.value(`${emitFind(g, nameOf, value)} ?? ${value}`)
      g.flush()
      return g.attempt(g.apply(decode, value))
    },
    emitWrite: (g, given) => {
      const named = emitFind(g, valueOf, given)
      if (!ofText) g.failIf(`${named} === undefined && typeof ${given} === "string"`, g.apply(unknownName, given))
      const value = g.value(`${named} ?? ${given}`)
      g.write(inner, value)
      const seen = emitReadBack(g, inner, value)
      g.failIf(`${named} === undefined && ${g.constant(nameOf)}.has(${seen})`, g.apply(hasName, seen))
    }
  }
}

type Primitive = number | bigint | string | boolean

/**
 * Names for the values of a codec. Any other value is an `InvalidValue`, unless the enumeration is `open`: then it stays
 * as it is, in both directions. A value that has a name is always given by its name.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Team = Codec.enumeration(Codec.uint(8), { red: 1, blue: 2 })
 * Codec.decodeSync(Team)(Uint8Array.of(2)) // => "blue"
 * Codec.decodeSync(Team)(Uint8Array.of(3)) // => throws "expected one of 1, 2, got 3"
 *
 * const Protocol = Codec.enumeration(Codec.uint(8), { tcp: 6, udp: 17 }, { open: true })
 * Codec.decodeSync(Protocol)(Uint8Array.of(9)) // => 9
 * ```
 */
export const enumeration = <
  A extends Primitive,
  const Names extends Readonly<Record<string, NoInfer<A>>>,
  const Open extends boolean = false
>(
  codec: Codec<A>,
  names: Names,
  options?: { readonly open?: Open | undefined }
): Codec<`${keyof Names & (string | number)}` | (true extends NoInfer<Open> ? A : never)> => {
  const inner = nodeOf(codec, "enumeration")
  const isOpen = requireOneOf("enumeration", "open", options?.open, [true, false]) === true
  const valueOf = new Map<unknown, unknown>(Object.entries(names))
  const nameOf = new Map<unknown, unknown>()
  if (valueOf.size === 0) throw mistake("enumeration", "it needs at least one name")
  for (const [name, value] of valueOf) {
    if (nameOf.has(value)) {
      throw mistake(
        "enumeration",
        `${show(nameOf.get(value))} and ${show(name)} are both ${show(value)}. Give each value one name`
      )
    }
    requireEncodable("enumeration", `the value of ${show(name)}`, inner, value)
    nameOf.set(value, name)
  }
  // A codec that rounds decodes a name's value as a near one. Of names that round alike, the exact or the first is read.
  if (inner.lossy && inner.free.length === 0 && !inner.opaque) {
    for (const [name, value] of valueOf) {
      const rounded = readBack(inner, value)
      if (!nameOf.has(rounded)) nameOf.set(rounded, name)
    }
  }
  return define({
    ...around(inner),
    ...(isOpen ? open : closed)(inner, valueOf, nameOf),
    label: `enumeration(${inner.label})`
  })
}
