import type { Codec, Ref } from "../../Codec.js"
import { CellRef, ComputedRef } from "../../internal/build/refClasses.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { inSequence, isFixed, wholeBytes } from "../../internal/tree/extent.js"
import { define, nodeOf } from "../../internal/tree/Node.js"
import { isRef } from "../../internal/tree/refs.js"
import { pathTo, placeholder, sumInside } from "./inside.js"
import type { Plan } from "./sum.js"
import { trailingReader, trailingWriter } from "./trailing.js"

/**
 * A checksum of some bytes, which it must not keep or change. It also gets their value, for formats such as gzip that sum
 * what the bytes stand for.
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
export type ChecksumAlgorithm<S extends number | bigint, A = unknown> = (bytes: Uint8Array, value: A) => S

/**
 * Data with a checksum, which encoding works out and decoding checks. The data is padded to whole bytes. `sum` is the
 * codec of the stored checksum, and `algorithm` may be a Ref.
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
export const checksummed = <A, S extends number | bigint>(
  codec: Codec<A> | ((sum: Codec<void>) => Codec<A>),
  options: {
    readonly sum: Codec<S>
    readonly algorithm: ChecksumAlgorithm<NoInfer<S>, NoInfer<A>> | Ref<ChecksumAlgorithm<NoInfer<S>, NoInfer<A>>>
    readonly name?: string | undefined
  }
): Codec<A> => {
  const sum = nodeOf(options.sum, "checksummed's sum")
  const given = options.algorithm
  if (typeof given !== "function" && !isRef(given))
    throw mistake("checksummed", "algorithm must be a function of the bytes, such as crc32")
  const algorithm = isRef(given) ? given : new ComputedRef([], () => given)
  const cell = typeof codec === "function" ? new CellRef("checksum") : undefined
  const slot = cell && placeholder(sum, cell)
  const inner = nodeOf(typeof codec === "function" ? codec(slot!) : codec, "checksummed")
  const path =
    slot === undefined ? (options.name === undefined ? [] : [options.name]) : pathTo(nodeOf(slot, "checksummed"), inner)
  if (path === undefined)
    throw mistake(
      "checksummed",
      "the function must put the sum that it gets into a struct, as a field that is always there"
    )
  if (slot !== undefined ? !isFixed(sum) : inner.takesRest === "always" && !(isFixed(sum) && sum.phase === 0)) {
    throw mistake(
      "checksummed",
      `here the sum needs a fixed width${slot === undefined ? " of whole bytes" : ""}, but is ${sum.label}`
    )
  }
  const plan: Plan = { inner, sum, algorithm, path }
  const data = wholeBytes(Math.ceil(inner.min / 8), Math.ceil(inner.max / 8))
  return define({
    label: "checksummed",
    shape: {
      kind: "Checksummed",
      inner,
      sum: cell === undefined ? sum : undefined,
      name: options.name ?? "(checksum)"
    },
    extent: cell === undefined ? inSequence([data, sum]) : data,
    children: [inner, sum],
    uses: [algorithm],
    binds: cell === undefined ? [] : [cell],
    takesRest: inner.takesRest,
    isVoid: inner.isVoid,
    ...(cell === undefined
      ? { reader: (engine) => trailingReader(plan, engine), writer: (engine) => trailingWriter(plan, engine) }
      : sumInside(plan, cell))
  })
}
