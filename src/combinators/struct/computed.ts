import type { Codec, Ref } from "../../Codec.js"
import { exactly } from "../../internal/tree/extent.js"
import { ALTERS, define, refOf } from "../../internal/tree/Node.js"
import { isKnown } from "../../internal/tree/readBack.js"

/**
 * A field of no bits whose value is that of a Ref: a derived size, a `position` or a `compute`. It is readonly, and
 * encoding neither needs nor reads it.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Entry = Codec.struct({ length: Codec.derived(Codec.uint(8)) }).pipe(
 *   Codec.extend(({ length }) => ({ size: Codec.computed(length), name: Codec.string(length) }))
 * )
 * Codec.decodeSync(Entry)(Uint8Array.of(2, 0xc3, 0xa9)) // => { size: 2, name: "é" }
 * Codec.encodeSync(Entry)({ name: "a" }) // => Uint8Array.of(1, 0x61)
 * ```
 */
export const computed = <A>(from: Ref<A>): Codec<A> & { readonly "~Computed": true } => {
  const ref = refOf(from, "computed")
  return define({
    label: `computed(${ref.name})`,
    shape: { kind: "Unstored", ref },
    extent: exactly(0),
    uses: [ref],
    traits: ALTERS,
    // An edit may have outdated it, and that is no reason for a choice to refuse the user's value.
    readBack: (value, run) => (run.trial?.keepsKeys || !isKnown(ref) ? value : ref.get()),
    reader: () => () => ref.get(),
    writer: () => () => {},
    emitRead: (g) => g.value(g.ref(ref)),
    emitWrite: () => {}
  }) as never
}
