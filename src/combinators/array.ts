import * as Result from "effect/Result"
import type { Codec, Ref, Size } from "../Codec.js"
import { emitArrayRead } from "../internal/array/emitRead.js"
import { emitArrayWrite } from "../internal/array/emitWrite.js"
import { itemOf, lengthOf, requireBoundedItem, typedLengthOf } from "../internal/array/items.js"
import { type ArrayPlan, arrayReader, arrayWriter } from "../internal/array/run.js"
import { typedArrayName } from "../internal/bits.js"
import { mistake } from "../internal/definition.js"
import { inSequence, isFixed, repeated } from "../internal/extent.js"
import { overflow } from "../internal/failure.js"
import { mappedNode } from "../internal/mapped.js"
import { define, domainOf, type Node } from "../internal/node.js"
import type { ArrayShape, TypedArrayClass } from "../internal/shape.js"
import { show } from "../internal/show.js"
import { sizeOf, sizeRange, sourceExtent, withSource } from "../internal/source.js"

/** An item's codec, or a function that makes it from a Ref to the item's index. */
type Item<A> = Codec<A> | ((index: Ref<number>) => Codec<A>)

const shapeOf = (where: string, given: unknown, size: unknown, into: TypedArrayClass | undefined): ArrayShape => {
  const { item, cell } = itemOf(where, given, "index")
  const count = size === undefined ? undefined : sizeOf(size, where)
  if (sizeRange(count)[1] > 1) requireBoundedItem(where, item)
  return { kind: "Array", item, count, index: cell, into }
}

const defineArray = <A>(label: string, shape: ArrayShape, measure: ArrayPlan["measure"]): Codec<A> => {
  const { item, count, index } = shape
  const plan: ArrayPlan = { ...shape, measure }
  return define({
    ...withSource(count, [item], measure),
    ...(count === undefined && { takesRest: "always" }),
    label,
    shape,
    extent: inSequence([sourceExtent(count), repeated(item, ...sizeRange(count))]),
    binds: index === undefined ? [] : [index],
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
export const array = <A>(item: Item<A>, count?: Size): Codec<Array<A>> =>
  defineArray("array", shapeOf("array", item, count, undefined), lengthOf)

const keptBy = (into: TypedArrayClass, name: string): ((value: unknown) => boolean) => {
  const probe = new into(1) as Array<unknown>
  const type = name.startsWith("Big") ? "bigint" : "number"
  return (value) => {
    if (typeof value !== type) return false
    probe[0] = value
    return probe[0] === value
  }
}

/** The item, failing for a value that the typed array would change. */
const fitting = (into: TypedArrayClass, name: string, item: Node): Node => {
  const kept = keptBy(into, name)
  const decode = (value: unknown): unknown => {
    if (kept(value)) return Result.succeed(value)
    throw overflow(`${show(value)} does not fit in a ${name}`)
  }
  return mappedNode(item.label, item, decode, Result.succeed, true)
}

/** Whether items must be read back to see that the typed array kept them. It throws where some plainly cannot be kept. */
const needsFitCheck = (into: TypedArrayClass, name: string, item: Node): boolean => {
  const domain = domainOf(item)
  const refuse = (): never => {
    throw mistake("typedArray", `${name} cannot hold every value of ${item.label}. Use a wider typed array, or array`)
  }
  const isFloat = name.startsWith("Float")
  if (domain === undefined) return !isFloat
  if (domain.kind === "Float") return isFloat && domain.bits <= Number.parseInt(name.slice(5)) ? false : refuse()
  // A quantized value is approximate already, so a float array may round it.
  if (domain.kind === "Steps") return isFloat ? false : refuse()
  const kept = keptBy(into, name)
  if (domain.kind === "OneOf") return domain.values.every(kept) ? false : refuse()
  if ((domain.kind === "BigInt") !== name.startsWith("Big")) refuse()
  return kept(domain.min) && kept(domain.max) ? false : isFixed(item) ? refuse() : true
}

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
export const typedArray = <T extends ArrayBufferView & ArrayLike<number | bigint>>(
  type: { readonly prototype: T; new (length: number): unknown },
  item: Item<NoInfer<T[number]>>,
  count?: Size
): Codec<T> => {
  const into = type as unknown as TypedArrayClass
  const name = typeof type === "function" && "BYTES_PER_ELEMENT" in type ? typedArrayName(new into(0)) : undefined
  if (name === undefined)
    throw mistake("typedArray", "the first argument must be a typed array class, such as Uint16Array")
  const shape = shapeOf("typedArray", item, count, into)
  const checked = needsFitCheck(into, name, shape.item) ? fitting(into, name, shape.item) : shape.item
  return defineArray(`typedArray(${name})`, { ...shape, item: checked }, typedLengthOf(name))
}
