import type { Codec } from "../../Codec.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { asCodec, nodeOf } from "../../internal/tree/Node.js"
import type { Field } from "../../internal/tree/shape.js"
import { fieldsOf, structNode } from "./structNode.js"
import type { ComputedOf, DefaultsOf, IsHidden, IsVoid, TellsRefOnly } from "./types.js"

/**
 * A field that the encoder works out, as `derived` makes it.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const length: Codec.Derived<number> = Codec.derived(Codec.uint(8))
 * const Blob = Codec.struct({ length }).pipe(Codec.extend((refs) => ({ data: Codec.bytes(refs.length) })))
 * Codec.encodeSync(Blob)({ data: Uint8Array.of(9) }) // => Uint8Array.of(1, 9)
 * ```
 */
export interface Derived<out A> {
  readonly "~effect-bitcodec/Derived": "~effect-bitcodec/Derived"
  readonly Type: A
}

/**
 * The fields of a struct, in their order on the wire.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const withVersion = <F extends Codec.Fields>(fields: F) => Codec.struct({ version: Codec.uint(8), ...fields })
 * Codec.decodeSync(withVersion({ on: Codec.bool }))(Uint8Array.of(1, 0x80)) // => { version: 1, on: true }
 * ```
 */
export type Fields = { readonly [key: string]: Codec<unknown> | Derived<unknown> }

// Without `Extract`, the declarations of a helper whose field is a type parameter do not check.
type Shown<F extends Fields> = [
  { -readonly [K in keyof F as IsHidden<F[Extract<K, keyof F>]> extends true ? never : K]: F[K]["Type"] }
][0]

/**
 * A codec made by `struct`, which `extend` can add fields to.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Header: Codec.Struct<{ size: Codec.Codec<number> }> = Codec.struct({ size: Codec.uint(8) })
 * const Message = Codec.extend(Header, ({ size }) => ({ text: Codec.string(size) }))
 * Codec.decodeSync(Message)(Uint8Array.of(1, 0x61)) // => { size: 1, text: "a" }
 * ```
 */
export interface Struct<F extends Fields> extends Codec<Shown<F> & DefaultsOf<F> & ComputedOf<F>>, TellsRefOnly<F> {
  readonly "~Fields": F
}

/**
 * A record whose fields follow each other with no gaps. Void fields, such as `padding`, are left out of the value. A
 * field that takes the rest of its region leaves room for fields of fixed size after it.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Pixel = Codec.struct({ red: Codec.uint(5), green: Codec.uint(6), blue: Codec.uint(5) })
 * Codec.decodeSync(Pixel)(Uint8Array.of(0xf8, 0x01)) // => { red: 31, green: 0, blue: 1 }
 * ```
 */
export const struct = <F extends Fields>(fields: F): Struct<F> =>
  asCodec(
    structNode("struct", { kind: "Struct", fields: fieldsOf("struct", fields), tuple: false, caseName: undefined })
  ) as Struct<F>

// Exported, so that declarations which cannot spell it out ask for an annotation, and do not make it `any`.
export type SequenceValue<Items, Done extends Array<unknown> = []> = Items extends readonly [
  infer Head extends Codec<unknown>,
  ...infer Tail
]
  ? SequenceValue<Tail, IsVoid<Head> extends true ? Done : [...Done, Head["Type"]]>
  : Items extends readonly []
    ? Done
    : Items extends ReadonlyArray<Codec<infer A>>
      ? [...Done, ...Array<A>]
      : never

/**
 * A tuple. Void members are left out of the value. Paths count the members of the value, and name a void one by its
 * place in the definition, as `"#1"`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Pair = Codec.sequence([Codec.uint(4), Codec.padding(3), Codec.bool])
 * Codec.decodeSync(Pair)(Uint8Array.of(0x71)) // => [7, true]
 * ```
 */
export const sequence = <const Items extends ReadonlyArray<Codec<unknown>>>(
  items: Items
): Codec<SequenceValue<Items>> => {
  if (!Array.isArray(items)) throw mistake("sequence", "expected an array of codecs")
  let visible = 0
  const fields = items.map((item, place): Field => {
    const node = nodeOf(item, `sequence member ${place}`)
    return { key: node.isVoid ? `#${place}` : visible++, node, derived: undefined, cells: [] }
  })
  return asCodec(structNode("sequence", { kind: "Struct", fields, tuple: true, caseName: undefined }))
}
