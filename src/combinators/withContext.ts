import type { Codec, Ref } from "../Codec.js"
import { CellRef, ComputedRef } from "../internal/build/refClasses.js"
import { requireFunctions } from "../internal/failure/mistakes.js"
import { inScope } from "../internal/tree/inScope.js"
import { around, define, nodeOf } from "../internal/tree/Node.js"
import { isRef, withCells } from "../internal/tree/refs.js"

/**
 * A codec with a parameter that is not in the bytes, such as a key or a baseline. The tree is built and compiled once,
 * whatever is bound to it. The parameter may be a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Sample = Codec.withContext((depth: Codec.Ref<number>) => Codec.uint(depth))
 * Codec.encodeSync(Sample(12))(0xabc) // => Uint8Array.of(0xab, 0xc0)
 * ```
 */
export const withContext = <C, A>(build: (context: Ref<C>) => Codec<A>): ((context: C | Ref<C>) => Codec<A>) => {
  requireFunctions("withContext", { "the argument": build })
  const cells = [new CellRef("context")]
  const inner = nodeOf(
    inScope(cells, () => build(cells[0] as never)),
    "withContext"
  )
  return (context) => {
    const ref = isRef(context) ? context : new ComputedRef([], () => context)
    return define({
      ...around(inner),
      label: inner.label,
      shape: { kind: "Mapped", inner, decode: (value) => value },
      uses: [ref],
      binds: cells,
      reader: (engine) => {
        const read = engine.reader(inner)
        return (r) => withCells(cells, [ref.get()], () => read(r))
      },
      writer: (engine) => {
        const write = engine.writer(inner)
        return (w, value) => withCells(cells, [ref.get()], () => write(w, value))
      }
    })
  }
}
