import type * as Option from "effect/Option"
import type { Codec, Size } from "../../Codec.js"
import { MAX_SAFE } from "../../internal/cursor/bits.js"
import { requireInteger, requireOneOf } from "../../internal/failure/mistakes.js"
import { regionReader } from "../../internal/layout/regions.js"
import {
  determinantExtent,
  headed,
  sizeOf,
  sizeRange,
  withDeterminant,
  withSize
} from "../../internal/parts/determinant.js"
import { restRegion } from "../../internal/parts/restRegion.js"
import { inSequence, wholeBytes } from "../../internal/tree/extent.js"
import { ALIGNS, asCodec, HOLDS, LINKS, Node, nodeOf, SKIPS } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import type { Around, Holds } from "../struct/types.js"
import { emitRegionRead, emitRegionWrite } from "./emit.js"
import { lengthReader } from "./length.js"
import type { RegionPlan } from "./plan.js"
import { regionWriter } from "./write.js"

const regionNode = (label: string, plan: RegionPlan): Node => {
  const { inner, size, adjust, mustFill } = plan
  const [least, most] = sizeRange(size)
  // Pointer targets lie in the region too, and are not part of the inner codec's own size.
  const longest = inner.mayDefer || !mustFill ? Infinity : Math.ceil(inner.max / 8)
  const shortest = Math.ceil(inner.min / 8)
  const content =
    size.kind === "Constant"
      ? wholeBytes(least, most)
      : wholeBytes(shortest, Math.max(shortest, Math.min(longest, most - adjust)))
  const prefix = size.kind === "Stored" ? size.node : undefined
  return new Node({
    ...withDeterminant(size, [inner]),
    ...valueOfChild(inner),
    label,
    shape: { kind: "Region", inner, size, adjust, mustFill },
    extent: inSequence([determinantExtent(size), content]),
    takesRest: "never",
    defers: prefix?.defers ?? false,
    traits: HOLDS | (mustFill && !inner.mayDefer ? 0 : SKIPS) | (prefix?.traits ?? 0),
    absorbs: LINKS | ALIGNS,
    isVoid: inner.isVoid,
    rewrap: (other) => regionNode(label, { ...plan, inner: other }),
    reader: (engine) => headed(lengthReader(size, adjust, engine), regionReader(inner, engine.reader(inner), mustFill)),
    writer: (engine) => regionWriter(plan, engine),
    emitRead: (g, self) => emitRegionRead(g, plan, self),
    emitWrite: (g, value, self) => emitRegionWrite(g, plan, value, self)
  })
}

interface RegionOptions {
  /** With `"ignore"`, the content need not fill the region, and encoding fills a given size with zeros. */
  readonly trailing?: "reject" | "ignore" | undefined
}

interface PrefixOptions extends RegionOptions {
  readonly adjust?: number | undefined
}

const mustFillBy = (where: string, options: RegionOptions | undefined): boolean =>
  requireOneOf(where, "trailing", options?.trailing, ["reject", "ignore"]) !== "ignore"

/**
 * A region with its length in bytes in front. `codec` must fill it, up to the padding of the last byte. The stored length
 * is the number of bytes plus `adjust`, for formats whose length counts itself or leaves something out.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Frame = Codec.lengthPrefixed(Codec.uint(8), Codec.array(Codec.uint(16)))
 * Codec.encodeSync(Frame)([1, 2]) // => Uint8Array.of(4, 0, 1, 0, 2)
 *
 * const Segment = Codec.lengthPrefixed(Codec.uint(16), Codec.string(), { adjust: 2 })
 * Codec.encodeSync(Segment)("a") // => Uint8Array.of(0, 3, 0x61)
 * ```
 */
export const lengthPrefixed: {
  <A>(prefix: Codec<Option.Option<number | bigint>>, codec: Codec<A>, options?: PrefixOptions): Codec<Option.Option<A>>
  <A, F = never>(
    prefix: Codec<number> | Codec<bigint>,
    codec: Codec<A> & Holds<F>,
    options?: PrefixOptions
  ): Around<A, F>
} = (given: unknown, codec: unknown, options?: PrefixOptions): never => {
  const adjust = requireInteger("lengthPrefixed", "adjust", options?.adjust ?? 0, -MAX_SAFE, MAX_SAFE)
  const region = (prefix: unknown): Codec<unknown> =>
    asCodec(
      regionNode("lengthPrefixed", {
        size: sizeOf(nodeOf(prefix, "lengthPrefixed"), "lengthPrefixed"),
        inner: nodeOf(codec, "lengthPrefixed"),
        adjust,
        mustFill: mustFillBy("lengthPrefixed", options)
      })
    )
  return withSize(given, region, adjust) as never
}

/**
 * A region of `size` bytes, which `codec` must fill, up to the padding of the last byte, unless `trailing` is
 * `"ignore"`. With `"rest"` it is all that is left of the region around it.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Row = Codec.struct({ samples: Codec.sized(2, Codec.array(Codec.uint(4))), end: Codec.uint(8) })
 * Codec.decodeSync(Row)(Uint8Array.of(0x12, 0x34, 9)) // => { samples: [1, 2, 3, 4], end: 9 }
 * ```
 */
export const sized = <A, F = never>(
  size: Size | "rest",
  codec: Codec<A> & Holds<F>,
  options?: RegionOptions
): Around<A, F> => {
  const inner = nodeOf(codec, "sized")
  const mustFill = mustFillBy("sized", options)
  return asCodec(
    size === "rest"
      ? restRegion("sized", inner, 0, mustFill)
      : regionNode("sized", { inner, size: sizeOf(size, "sized"), adjust: 0, mustFill })
  ) as Around<A, F>
}
