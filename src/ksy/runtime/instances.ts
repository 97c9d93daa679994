import type { Codec } from "../../Codec.js"
import type { Lazy } from "../../combinators/lazy/lazy.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { exactly } from "../../internal/tree/extent.js"
import { asCodec, asItIs, Node, nodeOf } from "../../internal/tree/Node.js"
import type { Expression } from "./scope.js"
import type { Declared, Whereabouts } from "./whereabouts.js"

/** The fields that `struct` sets up before it reads any other. */
export const declarations: WeakMap<Node, Declared> = /* @__PURE__ */ new WeakMap()

const misplaced = (): never => {
  throw mistake("Ksy.instance", "an instance must be a field of Ksy.struct, with nothing around it")
}

const declare = <A>(declared: Declared): Codec<A> => {
  const inner = declared.target
  const node = new Node({
    label: inner === undefined ? "value" : "instance",
    shape: inner === undefined ? { kind: "Leaf", domain: undefined } : { kind: "Enclosed", inner, transformed: false },
    extent: exactly(0),
    readBack: asItIs,
    reader: () => misplaced,
    writer: () => misplaced
  })
  declarations.set(node, declared)
  return asCodec(node)
}

/**
 * An instance that is stored at `pos` in `io`, which are by default where the struct's own stream stands. It is read at
 * the first `get`. Encoding takes any `{ get }`, the value itself, or `undefined` to write nothing.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Far = Ksy.struct<{ third: Codec.Lazy<number> }>("far", { third: Ksy.instance({ pos: 2 }, Codec.uint(8)) })
 * Codec.encodeSync(Far)({ third: { get: () => 7 } }) // => Uint8Array.of(0, 0, 7)
 * ```
 */
export const instance: {
  <A>(where: Whereabouts & { readonly if?: undefined }, codec: Codec<A>): Codec<Lazy<A>>
  <A>(where: Whereabouts, codec: Codec<A>): Codec<Lazy<A | undefined>>
} = (where: Whereabouts, codec: unknown): Codec<never> =>
  declare({ if: where.if, io: where.io, pos: where.pos, target: nodeOf(codec, "Ksy.instance") })

/**
 * A value instance that is worked out at the first `get`, because it may fail or needs what is read later.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Sized = { size: Codec.Lazy<number> }
 * const Sized = Ksy.struct<Sized>("sized", { size: Ksy.lazyValue(({ io }: Ksy.Scope) => io.size) })
 * Codec.decodeSync(Ksy.substream({}, Sized))(new Uint8Array(5)).size.get() // => 5
 * ```
 */
export const lazyValue = <A>(value: Expression<A>): Codec<Lazy<A>> => declare({ value })
