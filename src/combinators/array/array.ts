import type * as Option from "effect/Option"
import type { Codec, Ref, Size } from "../../Codec.js"
import { determinantExtent, sizeOf, sizeRange, withDeterminant, withSize } from "../../internal/parts/determinant.js"
import { takesTheRest } from "../../internal/parts/restRegion.js"
import { inSequence, repeated } from "../../internal/tree/extent.js"
import { define } from "../../internal/tree/Node.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import { type Copier, copierOf } from "./copy.js"
import { emitArrayRead } from "./emitRead.js"
import { emitArrayWrite } from "./emitWrite.js"
import { itemOf, lengthOf, requireBoundedItem } from "./items.js"
import { arrayBack } from "./readBack.js"
import { type ArrayPlan, arrayReader, arrayWriter } from "./run.js"
import { typedOf } from "./typed.js"

/** An item's codec, or a function that makes it from a Ref to the item's index. */
type Item<A> = Codec<A> | ((index: Ref<number>) => Codec<A>)

type Typed = ArrayBufferView & ArrayLike<number | bigint>
type ClassOf<T> = { readonly prototype: T; new (length: number): unknown }

const shapeOf = (where: string, given: unknown, size: unknown): ArrayShape => {
  const { item, cell } = itemOf(where, given, "index")
  const count = size === undefined ? undefined : sizeOf(size, where)
  if (sizeRange(count)[1] > 1) requireBoundedItem(where, item)
  return { kind: "Array", item, count, index: cell, into: undefined }
}

const defineArray = <A>(label: string, shape: ArrayShape, measure: ArrayPlan["measure"], copier?: Copier): Codec<A> => {
  const { item, count, index } = shape
  const plan: ArrayPlan = { ...shape, measure, copier }
  return define({
    ...withDeterminant(count, [item], measure),
    ...(count === undefined && takesTheRest),
    label,
    shape,
    extent: inSequence([determinantExtent(count), repeated(item, ...sizeRange(count))]),
    binds: index === undefined ? [] : [index],
    readBack: arrayBack(shape),
    reader: (engine) => arrayReader(plan, engine),
    writer: (engine) => arrayWriter(plan, engine),
    emitRead: (g, self) => emitArrayRead(g, plan, self),
    emitWrite: (g, value, self) => emitArrayWrite(g, plan, value, self)
  })
}

/**
 * `count` items, or with no count as many as the rest of the region holds. Such an array refuses to encode where the
 * padding of the last byte would read back as another item. For an item that depends on its index, pass a function of a
 * Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.array(Codec.uint(4), Codec.uint(4)))([10, 11, 12]) // => Uint8Array.of(0x3a, 0xbc)
 * Codec.decodeSync(Codec.array(Codec.uint(4)))(Uint8Array.of(0xab)) // => [10, 11]
 *
 * const Widening = Codec.array((index) => Codec.uint(Codec.compute([index], (i) => i + 1)), 3)
 * Codec.decodeSync(Widening)(Uint8Array.of(0b1_10_100_00)) // => [1, 2, 4]
 * ```
 */
export const array: {
  <A>(item: Item<A>, count: Codec<Option.Option<number | bigint>>): Codec<Option.Option<Array<A>>>
  <A>(item: Item<A>, count?: Size): Codec<Array<A>>
} = (item: unknown, given?: unknown): Codec<never> =>
  withSize(given, (count) => defineArray("array", shapeOf("array", item, count), lengthOf))

/**
 * `array` into a typed array. A fixed-width item that the array cannot hold is refused at definition, and any other
 * integer that does not fit is an `Overflow`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Samples = Codec.typedArray(Uint16Array, Codec.uint(12), 2)
 * Codec.decodeSync(Samples)(Uint8Array.of(0xab, 0xcd, 0xef)) // => Uint16Array.of(0xabc, 0xdef)
 * ```
 */
export const typedArray: {
  <T extends Typed>(
    type: ClassOf<T>,
    item: Item<NoInfer<T[number]>>,
    count: Codec<Option.Option<number | bigint>>
  ): Codec<Option.Option<T>>
  <T extends Typed>(type: ClassOf<T>, item: Item<NoInfer<T[number]>>, count?: Size): Codec<T>
} = (type: unknown, item: unknown, given?: unknown): Codec<never> =>
  withSize(given, (count) => {
    const shape = shapeOf("typedArray", item, count)
    const { name, item: checked, into, measure } = typedOf("typedArray", type, shape.item)
    return defineArray(`typedArray(${name})`, { ...shape, item: checked, into }, measure, copierOf(name, checked))
  })
