import type { Codec } from "../Codec.js"
import type { Encodable } from "../Encodable.js"
import { requireEncodable } from "../internal/engines/known.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { ALTERS, around, define, nodeOf } from "../internal/tree/Node.js"
import { emitReadBack, readBack } from "../internal/tree/readBack.js"
import { forMadeValue } from "../internal/tree/Trial.js"

/**
 * A field that a value may leave out when it is encoded: then `value` is written. Decoding always gives the field.
 * It goes outermost, as the struct's field itself.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Packet = Codec.struct({ kind: Codec.uint(8), ttl: Codec.withDefault(Codec.uint(8), 64) })
 * Codec.encodeSync(Packet)({ kind: 5 }) // => Uint8Array.of(5, 64)
 * ```
 */
export const withDefault = <A>(
  codec: Codec<A>,
  value: NoInfer<Encodable<A>>
): Codec<A> & { readonly "~Default": true } => {
  const inner = nodeOf(codec, "withDefault")
  requireEncodable("withDefault", "the default", inner, value)
  const filled = (given: unknown): unknown => (given === undefined ? value : given)
  const emitFilled = (g: Emitter, given: string): string =>
    g.value(`${given} === undefined ? ${g.literal(value)} : ${given}`)
  return define<A>({
    ...around(inner),
    label: inner.label,
    shape: { kind: "Default", inner, value },
    traits: ALTERS,
    readBack: (given, run) =>
      given === undefined ? readBack(inner, value, forMadeValue(run)) : readBack(inner, given, run),
    reader: (engine) => engine.reader(inner),
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, given) => write(w, filled(given))
    },
    emitRead: (g) => g.read(inner),
    emitWrite: (g, given) => g.write(inner, emitFilled(g, given)),
    emitReadBack: (g, given) => emitReadBack(g, inner, emitFilled(g, given))
  }) as never
}
