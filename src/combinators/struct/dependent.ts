import { dual } from "effect/Function"
import type { Codec, Ref } from "../../Codec.js"
import { ComputedRef } from "../../internal/parts/refClasses.js"
import { mistake, requireFunctions } from "../../internal/failure/mistakes.js"
import { inScope } from "../../internal/tree/inScope.js"
import { asCodec, nodeOf, refOf } from "../../internal/tree/Node.js"
import { unusedRef } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { deriving } from "./deriving.js"
import { FieldRefs, fill } from "./fieldRefs.js"
import { flatteningScopeOf } from "./flatten.js"
import type { Derived, Fields, Struct } from "./struct.js"
import { type DerivedField, DerivedTypeId, fieldsOf, structNode } from "./structNode.js"
import type { Refs } from "./types.js"

const extendStruct = (self: unknown, more: (refs: object) => unknown): Codec<unknown> => {
  const base = nodeOf(self, "extend")
  const { shape } = base
  if (shape.kind !== "Struct" || shape.tuple) {
    throw mistake(
      "extend",
      `it adds fields to a struct, but got ${base.label}. Extend the struct first, and wrap it afterwards`
    )
  }
  const given = new FieldRefs(shape.fields)
  const { refs, paths, taken } = given
  const added = fieldsOf(
    "extend",
    inScope([...paths.keys(), ...given.aliased], () => more(refs))
  )
  given.closed = true
  const repeated = added.find(({ key }) => Object.hasOwn(refs, key))
  if (repeated !== undefined)
    throw mistake("extend", `the struct already has a field "${repeated.key}". Rename one of them`)
  // What suspend and dynamic will use is not known yet, so then any Ref may be needed.
  const opaque = added.some(({ node }) => node.opaque)
  const used = new Set(added.flatMap(({ node }) => node.free))
  let earlier = shape.fields
  for (const [cell, path] of paths) {
    if (opaque || used.has(cell)) earlier = fill(earlier, path, cell, used.has(cell))
    else if (taken.has(cell)) throw unusedRef("extend", cell)
  }
  const guards = [...paths.keys()].filter(({ guard }) => guard !== undefined)
  const guarded = (field: Field): Field => {
    const cells = field.derived ? [] : guards.filter((cell) => field.node.opaque || field.node.free.includes(cell))
    return { ...field, node: cells.reduce((node, cell) => cell.guard!(node), field.node) }
  }
  const fields = [...earlier, ...added.map(guarded)]
  return asCodec(structNode("extend", { ...shape, scopeOf: flatteningScopeOf, fields }))
}

/**
 * Adds fields that depend on earlier ones. The callback runs once, at definition, with a `Ref` for each earlier field. A
 * Ref is not its value: one that is coerced, or taken and never used, throws. `ref.fields` has the Refs of a nested struct.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Message = Codec.struct({ length: Codec.derived(Codec.uint(7)), urgent: Codec.bool }).pipe(
 *   Codec.extend(({ length }) => ({ text: Codec.string(length) }))
 * )
 * Codec.encodeSync(Message)({ urgent: true, text: "hi" }) // => Uint8Array.of(0b0000010_1, 0x68, 0x69)
 * ```
 */
export const extend: {
  <F extends Fields, G extends Fields>(more: (refs: Refs<F>) => G): (self: Struct<F>) => Struct<F & G>
  <F extends Fields, G extends Fields>(self: Struct<F>, more: (refs: Refs<F>) => G): Struct<F & G>
} = /* @__PURE__ */ dual(2, extendStruct)

/**
 * Marks a field of a struct as one that the encoder works out, so that it is absent from the value. A later field must
 * use it as a size, a count, a flag, a tag or an offset. A size may go through a `compute` that rises with it.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Datagram = Codec.struct({ length: Codec.derived(Codec.uint(8)) }).pipe(
 *   Codec.extend(({ length }) => ({ data: Codec.bytes(Codec.compute([length], (n) => n - 1)) }))
 * )
 * Codec.encodeSync(Datagram)({ data: Uint8Array.of(7, 8) }) // => Uint8Array.of(3, 7, 8)
 * ```
 */
export const derived = <A>(codec: Codec<A>): Derived<A> =>
  ({
    [DerivedTypeId]: DerivedTypeId,
    node: nodeOf(codec, "derived"),
    ...deriving
  }) satisfies DerivedField as unknown as Derived<A>

/**
 * A new Ref from other Refs. `f` runs when its inputs have changed, and must be pure.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Image = Codec.struct({ width: Codec.uint(4), height: Codec.uint(4) }).pipe(
 *   Codec.extend(({ width, height }) => ({
 *     pixels: Codec.array(Codec.uint(2), Codec.compute([width, height], (w, h) => w * h))
 *   }))
 * )
 * Codec.decodeSync(Image)(Uint8Array.of(0x22, 0x1b)).pixels // => [0, 1, 2, 3]
 * ```
 */
export const compute = <const Inputs extends ReadonlyArray<Ref<unknown>>, A>(
  inputs: Inputs,
  f: (...values: { -readonly [K in keyof Inputs]: Inputs[K]["~Value"] }) => A
): Ref<A> => {
  if (!Array.isArray(inputs))
    throw mistake("compute", "the first argument must be an array of Refs, as in compute([a], (a) => a + 1)")
  requireFunctions("compute", { "the second argument": f })
  return new ComputedRef(
    inputs.map((input) => refOf(input, "compute")),
    f as never
  ) as unknown as Ref<A>
}
