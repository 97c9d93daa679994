import type { Codec } from "../Codec.js"
import { emitLookup, requireEncodable } from "../internal/engines/known.js"
import { expected, type Failure } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { around, define, nodeOf } from "../internal/tree/Node.js"

const oneOf = (choices: Iterable<unknown>): ((value: unknown) => Failure) => {
  const all = [...choices]
  return (value) => expected(`one of ${all.slice(0, 12).map(show).join(", ")}${all.length > 12 ? ", …" : ""}`, value)
}

/**
 * Names for the values of a codec. Any other value is an `InvalidValue`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Team = Codec.enumeration(Codec.uint(8), { red: 1, blue: 2 })
 * Codec.decodeSync(Team)(Uint8Array.of(2)) // => "blue"
 * Codec.decodeSync(Team)(Uint8Array.of(3)) // => throws "expected one of 1, 2, got 3"
 * ```
 */
export const enumeration = <
  A extends number | bigint | string | boolean,
  const Names extends Readonly<Record<string, NoInfer<A>>>
>(
  codec: Codec<A>,
  names: Names
): Codec<`${keyof Names & (string | number)}`> => {
  const inner = nodeOf(codec, "enumeration")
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
  const unknownValue = oneOf(nameOf.keys())
  const unknownName = oneOf(valueOf.keys())
  const lookUp = (table: Map<unknown, unknown>, key: unknown, unknown: (key: unknown) => Failure): unknown => {
    const found = table.get(key)
    if (found === undefined) throw unknown(key)
    return found
  }
  return define({
    ...around(inner),
    label: `enumeration(${inner.label})`,
    shape: { kind: "Enumeration", inner, valueOf },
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
  })
}
