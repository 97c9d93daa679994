import type { Codec, Ref } from "../../Codec.js"
import { mistake, requireOneOf } from "../../internal/failure/mistakes.js"
import { scanning } from "../../internal/layout/reread.js"
import { CellRef, ComputedRef } from "../../internal/parts/refClasses.js"
import { inSequence, isFixed, wholeBytes } from "../../internal/tree/extent.js"
import { inScope } from "../../internal/tree/inScope.js"
import { asCodec, HOLDS, LAZY, Node, nodeOf, PENDS, SKIPS } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import { type Cell, isRef, type RefNode } from "../../internal/tree/refs.js"
import type { Around, Holds } from "../struct/types.js"
import { sumElsewhere } from "./elsewhere.js"
import { pathTo, placeholder, sumInside } from "./inside.js"
import { type Algorithm, type Behaviour, type Plan, takesValue } from "./sum.js"
import { emitTrailingRead, emitTrailingWrite, trailingReader, trailingWriter } from "./trailing.js"

/** Where the sum is: in a field that the Ref stands for, in the slot that the cell finds, or else after the data. */
interface Where {
  readonly ref?: RefNode
  readonly cell?: Cell
}

const behaviourOf = (plan: Plan, { ref, cell }: Where): Behaviour => {
  const sum = plan.sum!
  if (ref !== undefined) return sumElsewhere(plan, ref)
  if (cell !== undefined) return sumInside(plan, sum, cell)
  return {
    reader: (engine) => trailingReader(plan, sum, engine),
    writer: (engine) => trailingWriter(plan, sum, engine),
    emitRead: (g, self) => emitTrailingRead(g, plan, sum, self),
    emitWrite: (g, value, self) => emitTrailingWrite(g, plan, sum, value, self)
  }
}

const checksumNode = (plan: Plan, where: Where, name: string): Node => {
  const { inner, sum, algorithm, pad } = plan
  const { ref, cell } = where
  const trailing = cell === undefined ? sum : undefined
  const data = pad ? wholeBytes(Math.ceil(inner.min / 8), Math.ceil(inner.max / 8)) : inner
  const usesValue = algorithm.cells.length > 0 || takesValue(algorithm.get() as Algorithm)
  const behaviour = behaviourOf(plan, where)
  const maySkip = inner.opaque || (inner.traits & (SKIPS | LAZY)) !== 0
  return new Node({
    ...behaviour,
    ...valueOfChild(inner),
    ...(maySkip && { reader: (engine) => scanning(behaviour.reader(engine)) }),
    label: "checksummed",
    shape: { kind: "Checksummed", inner, sum: trailing, name, usesValue },
    extent: trailing === undefined ? data : inSequence([data, trailing]),
    children: sum === undefined ? [inner] : [inner, sum],
    uses: ref === undefined ? [algorithm] : [algorithm, ref],
    binds: cell === undefined ? [] : [cell],
    takesRest: inner.takesRest,
    isVoid: inner.isVoid,
    traits: HOLDS | (ref?.cells.some((one) => one.derived) ? PENDS : 0),
    rewrap: (other) => checksumNode({ ...plan, inner: other }, where, name)
  })
}

/** Builds the data around the field for its sum, and finds that field's path if it is always in one place. */
const aroundSlot = (build: (slot: Codec<void>) => unknown, sum: Node, cell: Cell): [Node, Plan["path"] | undefined] => {
  const dataWith = (slot: Codec<void>): Node =>
    nodeOf(
      inScope([cell], () => build(slot)),
      "checksummed"
    )
  const slot = placeholder(sum, cell, false)
  const inner = dataWith(slot)
  const path = pathTo(nodeOf(slot, "checksummed"), inner)
  if (path !== undefined) return [inner, path]
  if (!inner.opaque && !inner.free.includes(cell)) {
    throw mistake("checksummed", "the function must put the sum that it gets into a struct, as a field")
  }
  // A field that may lie in a region or a target must tell the codecs around it so, as they are built.
  return [dataWith(placeholder(sum, cell, true)), undefined]
}

/**
 * A checksum of some bytes, which it must not keep or change. It also gets their value, for formats such as gzip that sum
 * what the bytes stand for. With `pad: false` it gets their number of bits too, and the last byte holds what is left of
 * them as a number. To be worked out in pieces over a large file, it needs `start`, which gives an object such as that of
 * Node's `createHash`. `crc`, `crc32` and `adler32` have one.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const xor: Codec.ChecksumAlgorithm<number> = (bytes) => bytes.reduce((sum, byte) => sum ^ byte, 0)
 * const Checked = Codec.checksummed(Codec.uint(16), { sum: Codec.uint(8), algorithm: xor })
 * Codec.encodeSync(Checked)(0x0305) // => Uint8Array.of(3, 5, 6)
 * ```
 */
export type ChecksumAlgorithm<S extends number | bigint | Uint8Array, A = unknown> = ((
  bytes: Uint8Array,
  value: A,
  bits?: number
) => S) & { readonly start?: (() => { update(bytes: Uint8Array): unknown; digest(): S }) | undefined }

/**
 * Data with a checksum, which encoding works out and decoding checks. The data is padded to whole bytes, unless
 * `pad` is false. `sum` is the codec of the stored checksum, or the Ref of an earlier field that holds it. `algorithm` may
 * be a Ref. The sum leaves out pointer targets, unless the data is a region that holds them, as `sized` makes.
 *
 * Given a codec, the sum follows the data, and `name` is its key in an error's path. Given a function, the sum sits inside
 * the data, where the function puts the void field that it gets, and counts as zeros.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Trailing = Codec.checksummed(Codec.string(9), { sum: Codec.uint(32), algorithm: Codec.crc32, name: "crc" })
 * Codec.encodeSync(Trailing)("123456789").slice(9) // => Uint8Array.of(0xcb, 0xf4, 0x39, 0x26)
 *
 * const Inside = Codec.checksummed((sum) => Codec.struct({ sum, a: Codec.uint(8), b: Codec.uint(8) }), {
 *   sum: Codec.uint(8),
 *   algorithm: (bytes) => bytes[1] ^ bytes[2]
 * })
 * Codec.encodeSync(Inside)({ a: 3, b: 5 }) // => Uint8Array.of(6, 3, 5)
 * ```
 */
export const checksummed = <A, S extends number | bigint | Uint8Array, F = never>(
  codec: (Codec<A> & Holds<F>) | ((sum: Codec<void>) => Codec<A> & Holds<F>),
  options: {
    readonly sum: Codec<S> | Ref<S>
    readonly algorithm: ChecksumAlgorithm<NoInfer<S>, NoInfer<A>> | Ref<ChecksumAlgorithm<NoInfer<S>, NoInfer<A>>>
    readonly name?: string | undefined
    readonly pad?: boolean | undefined
  }
): Around<A, F> => {
  const { algorithm: given, name } = options
  const ref = isRef(options.sum) ? (options.sum as RefNode) : undefined
  const sum = ref === undefined ? nodeOf(options.sum, "checksummed's sum") : undefined
  if (typeof given !== "function" && !isRef(given))
    throw mistake("checksummed", "algorithm must be a function of the bytes, such as crc32")
  const algorithm = isRef(given) ? given : new ComputedRef([], () => given)
  const pad = requireOneOf("checksummed", "pad", options.pad, [true, false]) ?? true
  const cell = typeof codec === "function" ? new CellRef("checksum") : undefined
  if (cell !== undefined && sum === undefined) {
    throw mistake("checksummed", "the sum is either a field inside the data or a Ref to one before it, but not both")
  }
  const [inner, path] = typeof codec === "function" ? aroundSlot(codec, sum!, cell!) : [nodeOf(codec, "checksummed")]
  const needsWidth = cell !== undefined || (sum !== undefined && inner.takesRest === "always")
  if (needsWidth && !(isFixed(sum!) && (cell !== undefined || sum!.phase === 0))) {
    const unit = cell === undefined ? " of whole bytes" : ""
    throw mistake("checksummed", `here the sum needs a fixed width${unit}, but is ${sum!.label}`)
  }
  if (!pad && inner.takesRest === "always") {
    throw mistake("checksummed", "with pad: false the data cannot take the rest of its region, which ends in padding")
  }
  const plan: Plan = { inner, sum, algorithm, pad, path: path ?? (name === undefined ? [] : [name]) }
  const where = { ...(ref && { ref }), ...(cell && { cell }) }
  return asCodec(checksumNode(plan, where, name ?? "(checksum)")) as Around<A, F>
}
