import * as Option from "effect/Option"
import type { Codec } from "../Codec.js"
import { requireEncodable } from "../internal/engines/known.js"
import { type Failure, invalid } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { notAnOption, optionBack } from "../internal/parts/option.js"
import { sameValue } from "../internal/tree/compare.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { around, define, domainOf, nodeOf, RESHAPES } from "../internal/tree/Node.js"
import { emitReadBack, readBack } from "../internal/tree/readBack.js"
import { asSizeOf } from "./sentinelSize.js"

/**
 * An `Option` that is `None` where the bits are those of `value`, as in "255 means not available". `Some` of a value that
 * would be stored as those bits is refused. As a size or a count, it makes an `Option` of what it sizes.
 *
 * @example
 * ```ts
 * import * as Option from "effect/Option"
 * import * as Codec from "effect-bitcodec"
 *
 * const Battery = Codec.sentinel(Codec.uint(8), 255)
 * Codec.decodeSync(Battery)(Uint8Array.of(80)) // => Option.some(80)
 * Codec.encodeSync(Battery)(Option.none()) // => Uint8Array.of(255)
 * ```
 */
export const sentinel = <A>(codec: Codec<A>, value: NoInfer<A>): Codec<Option.Option<A>> => {
  const inner = nodeOf(codec, "sentinel")
  if (inner.isVoid) throw mistake("sentinel", `${inner.label} has no value, so it would always be None`)
  requireEncodable("sentinel", "the value", inner, value)
  const dependent = inner.free.length > 0 || inner.opaque
  // What the sentinel's bits decode as. Where Refs decide that, it is worked out each time.
  const stored = dependent ? value : readBack(inner, value)
  if (typeof value === "number" && stored !== value && !Number.isNaN(value) && domainOf(inner)?.kind !== "Float") {
    throw mistake(
      "sentinel",
      `${inner.label} cannot hold ${value}, and would store ${show(stored)}. Give the value in the codec's units, not as its bits`
    )
  }
  const varies = dependent && inner.mayChange
  // Only in a float do 0 and -0 have different bits.
  const same = domainOf(inner)?.kind === "Float" ? Object.is : sameValue
  const isNone = (decoded: unknown): boolean => same(decoded, varies ? readBack(inner, value) : stored)
  const decode = (decoded: unknown): Option.Option<unknown> => (isNone(decoded) ? Option.none() : Option.some(decoded))
  const reserved = (some: unknown): Failure =>
    invalid(`${show(some)} would be stored as ${show(value)}, which means None`)
  const isNoneSource = (g: Emitter, x: string): string =>
    same === sameValue && typeof stored !== "object" && !Number.isNaN(stored)
      ? `${x} === ${g.literal(stored)}`
      : g.apply(isNone, x)
  const label = `sentinel(${inner.label}, ${show(value)})`
  return define({
    ...around(inner),
    label,
    asSize: asSizeOf({ inner, value, isNone, isNoneSource }, label),
    shape: { kind: "Sentinel", inner, decode },
    traits: RESHAPES,
    readBack: (option, run) => optionBack(inner, option, run),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => decode(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, given) => {
        const option = given as Option.Option<unknown> | undefined
        if (option?._tag === "None") return write(w, value)
        if (option?._tag !== "Some") throw notAnOption(given)
        const some = option.value
        write(w, some)
        if (isNone(readBack(inner, some, w))) throw reserved(some)
      }
    },
    emitRead: (g, self) => {
      if (varies) return g.call(self)
      const decoded = g.read(inner)
      return g.value(`${isNoneSource(g, decoded)} ? ${g.constant(Option.none())} : ${g.apply(Option.some, decoded)}`)
    },
    emitWrite: (g, option, self) => {
      if (varies) return g.call(self, option)
      const tag = g.value(`${option}?._tag`)
      const present = g.value(`${tag} === "Some"`)
      g.failIf(`!${present} && ${tag} !== "None"`, g.apply(notAnOption, option))
      const chosen = g.value(`${present} ? ${option}.value : ${g.literal(value)}`)
      g.write(inner, chosen)
      g.failIf(`${present} && ${isNoneSource(g, emitReadBack(g, inner, chosen))}`, g.apply(reserved, chosen))
    }
  })
}
