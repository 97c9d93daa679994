import type { Codec, Ref } from "../Codec.js"
import { memoisedOn } from "../internal/build/memo.js"
import { nested } from "../internal/build/nested.js"
import { requireFunctions } from "../internal/failure/mistakes.js"
import { between } from "../internal/tree/extent.js"
import { define, type Node, nodeOf, type NodeSpec, type Read, refOf, type Write } from "../internal/tree/Node.js"

const unknownLayout: Pick<NodeSpec, "extent" | "opaque" | "takesRest"> = {
  extent: /* @__PURE__ */ between(0, Infinity),
  opaque: true,
  takesRest: "sometimes"
}

/**
 * A codec that is defined later, for recursion. TypeScript needs a type annotation on a codec that refers to itself.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * interface Tree {
 *   children: Array<Tree>
 * }
 * const Tree: Codec.Codec<Tree> = Codec.struct({ children: Codec.array(Codec.suspend(() => Tree), Codec.uint(2)) })
 * Codec.encodeSync(Tree)({ children: [{ children: [] }, { children: [] }] }) // => Uint8Array.of(0b10_00_00_00)
 * ```
 */
export const suspend = <A>(get: () => Codec<A>): Codec<A> => {
  requireFunctions("suspend", { "the argument": get })
  let resolved: Node | undefined
  const resolve = (): Node => (resolved ??= nodeOf(get(), "suspend"))
  return define({
    ...unknownLayout,
    label: "suspend",
    shape: { kind: "Suspend", resolve },
    reader: (engine) => {
      let read: Read | undefined
      return (r) => nested(r, resolve().free, (read ??= engine.reader(resolve())))
    },
    writer: (engine) => {
      let write: Write | undefined
      return (w, value) => nested(w, resolve().free, (write ??= engine.writer(resolve())), value)
    }
  })
}

/**
 * A layout chosen at run time from the value of a Ref. The codec is made once for each value; for an object, once in
 * each run. The value is untrusted data, so `choose` must return a codec for any value: `refine` the field first.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Sample = Codec.struct({ wide: Codec.bool }).pipe(
 *   Codec.extend(({ wide }) => ({ value: Codec.dynamic(wide, (isWide) => (isWide ? Codec.varint : Codec.uint(7))) }))
 * )
 * Codec.decodeSync(Sample)(Uint8Array.of(5)) // => { wide: false, value: 5 }
 * ```
 */
export const dynamic = <S, C extends Codec<unknown>>(from: Ref<S>, choose: (value: S) => C): Codec<C["Type"]> => {
  const ref = refOf(from, "dynamic")
  requireFunctions("dynamic", { "the second argument": choose })
  const make = (value: unknown): Node => nodeOf(choose(value as S), "dynamic")
  const current = memoisedOn(ref, make)
  return define({
    ...unknownLayout,
    label: `dynamic(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose: make },
    uses: [ref],
    reader: (engine) => (r) => {
      const node = current(r)
      return nested(r, node.free, engine.reader(node))
    },
    writer: (engine) => (w, value) => {
      const node = current(w)
      nested(w, node.free, engine.writer(node), value)
    }
  })
}
