import type * as Option from "effect/Option"
import type { Codec, Ref, Size } from "../../Codec.js"
import { sizeOf, withSize } from "../../internal/parts/determinant.js"
import { CellRef, ComputedRef } from "../../internal/parts/refClasses.js"
import { mistake, requireFunctions } from "../../internal/failure/mistakes.js"
import { asCodec, nodeOf } from "../../internal/tree/Node.js"
import { isRef } from "../../internal/tree/refs.js"
import { itemOf, lengthOf, requireBoundedItem } from "./items.js"
import { loopNode } from "./loopNode.js"
import { typedOf } from "./typed.js"

interface Steps<S, A> {
  readonly initial: Ref<S> | S
  readonly item: Codec<A> | ((state: Ref<S>) => Codec<A>)
  readonly next: (state: S, item: A) => NoInfer<S>
  readonly done?: ((state: S) => boolean) | undefined
}

/**
 * Items that depend on those before them. A state starts as `initial`, which may be a Ref. Until it is `done`, an item is
 * read or written with a Ref to the state, and `next` gives the state after it. Decoding and encoding run the same steps,
 * so `next` must return a new state and leave the old one as it is. In place of `done` it takes a `count`, as `array`
 * does. With neither, items go on while a whole byte of the region is left.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * // Runs that must add up to exactly 6: each takes only the bits that what is left needs.
 * const Runs = Codec.loop({
 *   initial: 6,
 *   item: (left) => Codec.uint(Codec.compute([left], (n) => 32 - Math.clz32(n))),
 *   next: (left, run) => left - run,
 *   done: (left) => left <= 0
 * })
 * Codec.encodeSync(Runs)([3, 2, 1]) // => Uint8Array.of(0b011_10_1_00)
 * ```
 */
export const loop: {
  <S, A>(
    options: Steps<S, A> & { readonly count: Codec<Option.Option<number | bigint>> }
  ): Codec<Option.Option<Array<A>>>
  <S, A>(options: Steps<S, A> & { readonly count?: Size | undefined }): Codec<Array<A>>
} = <S, A>(options: Steps<S, A> & { readonly count?: unknown }): Codec<never> => {
  const { initial, next, done } = options
  requireFunctions("loop", done === undefined ? { next } : { next, done })
  const { item, cell } = itemOf("loop", options.item, "state")
  if (options.count !== undefined && done !== undefined)
    throw mistake("loop", "it ends by count or by done, but not by both")
  requireBoundedItem("loop", item)
  const start = isRef(initial) ? initial : new ComputedRef([], () => initial)
  return withSize(options.count, (count) =>
    asCodec(
      loopNode(
        "loop",
        {
          kind: "Loop",
          item,
          into: undefined,
          measure: lengthOf,
          state: cell ?? new CellRef("state"),
          initial: start,
          next: next as never,
          done: done as never,
          count: count === undefined ? undefined : sizeOf(count, "loop", "the count")
        },
        0
      )
    )
  )
}

/**
 * Items up to and including the first for which `isLast` is true. With `into` they go into a typed array, as in
 * `typedArray`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Lacing = Codec.arrayUntil(Codec.uint(8), (size) => size < 255)
 * Codec.decodeSync(Lacing)(Uint8Array.of(255, 255, 7)) // => [255, 255, 7]
 * ```
 */
export const arrayUntil: {
  <A>(item: Codec<A>, isLast: (item: A) => boolean): Codec<Array<A>>
  <T extends ArrayBufferView & ArrayLike<number | bigint>>(
    item: Codec<NoInfer<T[number]>>,
    isLast: (item: NoInfer<T[number]>) => boolean,
    options: { readonly into: { readonly prototype: T; new (length: number): unknown } }
  ): Codec<T>
} = (item: unknown, isLast: (item: never) => boolean, options?: { readonly into: unknown }): Codec<never> => {
  const node = nodeOf(item, "arrayUntil")
  requireFunctions("arrayUntil", { isLast })
  requireBoundedItem("arrayUntil", node)
  const typed = options && typedOf("arrayUntil", options.into, node)
  const next = (_: unknown, value: unknown): boolean => isLast(value as never)
  return asCodec(
    loopNode(
      "arrayUntil",
      {
        kind: "Loop",
        item: typed?.item ?? node,
        into: typed?.into,
        measure: typed?.measure ?? lengthOf,
        state: new CellRef("done"),
        initial: new ComputedRef([], () => false),
        next,
        done: Boolean,
        count: undefined
      },
      1
    )
  )
}
