import type * as Option from "effect/Option"
import type { Codec, Ref, Size } from "../../Codec.js"
import { requireEncodable } from "../../internal/engines/known.js"
import { mistake, requireInteger, requireOneOf } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { growthOf } from "../../internal/layout/reread.js"
import { determinantExtent, narrowed, sizeOf, withDeterminant } from "../../internal/parts/determinant.js"
import { optionBack } from "../../internal/parts/option.js"
import { asStored } from "../../internal/parts/stored.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import {
  ALIGNS,
  asCodec,
  HOLDS,
  LEAVES,
  Node,
  nodeOf,
  type NodeSpec,
  PENDS,
  type ReadBack,
  RESHAPES,
  SPILLS
} from "../../internal/tree/Node.js"
import { checkedAgainstBytes, readBack } from "../../internal/tree/readBack.js"
import { isRef } from "../../internal/tree/refs.js"
import type { FieldSpec } from "../struct/hooks.js"
import type { Around, Holds } from "../struct/types.js"
import { emitPointerWrite } from "./hasty.js"
import { type PointerPlan, positionBehind, type PositionCell } from "./plan.js"
import { emitPointerRead, pointerReader } from "./read.js"
import { seeingThrough } from "./seeThrough.js"
import { pointerWriter } from "./write.js"

const pointerNode = (plan: PointerPlan): Node => {
  const { inner, offset, from, none } = plan
  const own = determinantExtent(offset)
  const { children, uses = [] } = withDeterminant(offset, [inner])
  const pends = uses.some((ref) => ref.cells.some((cell) => cell.derived || cell.boxed))
  const back: ReadBack = (value, run) => (none === undefined ? readBack : optionBack)(inner, value, run)
  return new Node({
    label: "pointer",
    shape: { kind: "Pointer", ...plan },
    children: children!,
    uses: typeof from === "string" ? uses : [...uses, from],
    // The target is part of the output, so the greatest size is open.
    extent: { min: own.min, max: Infinity, phase: own.phase },
    takesRest: "never",
    defers: true,
    kit: from === "input" ? seeingThrough : undefined,
    traits:
      HOLDS |
      (from === "region" ? 0 : LEAVES | SPILLS) |
      (pends ? PENDS | LEAVES : 0) |
      (none === undefined ? 0 : RESHAPES),
    absorbs: offset.kind === "Stored" ? ALIGNS & ~offset.node.traits : ALIGNS,
    readBack: plan.view ? checkedAgainstBytes(back) : back,
    isVoid: inner.isVoid && none === undefined,
    rewrap: none === undefined && !plan.view ? (other) => pointerNode({ ...plan, inner: other }) : undefined,
    reader: (engine) => pointerReader(plan, engine),
    writer: (engine) => pointerWriter(plan, engine),
    emitRead: (g, self) => emitPointerRead(g, plan, self),
    emitWrite: (g, value, self) => emitPointerWrite(g, plan, value, self),
    emitField:
      from === positionBehind(from)
        ? (g, value, self) => (g.hasRoomFor(self.weight) ? emitPointerWrite(g, plan, value, self) : g.call(self, value))
        : undefined
  } satisfies FieldSpec as NodeSpec)
}

interface PointerOptions {
  /** What the offset counts from: the start of the region (the default), of the input, or a place in the input. */
  readonly from?: "region" | "input" | Ref<number | bigint> | undefined
  /** The encoder starts the target on a multiple of this many bytes in its region. */
  readonly align?: number | undefined
  /** Equal targets are stored once. */
  readonly share?: boolean | undefined
  /** Targets go by rising order, and then as their pointers come. By default it is that of the target around, or 0. */
  readonly order?: number | undefined
  /** The target is bytes that another field owns. Encoding writes none, and checks that they give the value. */
  readonly view?: boolean | undefined
}

const planOf = (given: unknown, codec: unknown, options: PointerOptions & { readonly none?: unknown }): PointerPlan => {
  const inner = nodeOf(codec, "pointer")
  const offset = sizeOf(given, "pointer", "the offset")
  const { from = "region", none, order } = options
  if (!isRef(from) && from !== "region" && from !== "input") {
    throw mistake("pointer", `from must be "region", "input" or a Ref, but is ${show(from)}`)
  }
  if (none !== undefined && typeof none !== "bigint" && !Number.isSafeInteger(none)) {
    throw mistake("pointer", `none must be the offset that means no target, but is ${show(none)}`)
  }
  if (none !== undefined && offset.kind === "Stored") {
    requireEncodable("pointer", "none", offset.node, asStored(offset.node, narrowed(none)))
  }
  if (none !== undefined && offset.kind === "Ref" && offset.ref.kind === "Cell") offset.ref.idle = narrowed(none)
  const view = requireOneOf("pointer", "view", options.view, [true, false]) ?? false
  if (view && offset.kind === "Stored") {
    throw mistake("pointer", "a view needs an offset that is given. Store it in a field, and pass that field's Ref")
  }
  const position = positionBehind(from as PointerPlan["from"])
  if (position !== undefined) (position as PositionCell).isOrigin = true
  const share = requireOneOf("pointer", "share", options.share, [true, false]) ?? false
  return {
    inner,
    offset,
    view,
    cells: cellsFor(inner),
    from: from as PointerPlan["from"],
    none: narrowed(none) as PointerPlan["none"],
    align: requireInteger("pointer", "align", options.align ?? 1, 1, 2 ** 28),
    share,
    shortcut: { isOff: false },
    owns: !view,
    growth: share ? growthOf(inner) : undefined,
    order: order === undefined ? undefined : requireInteger("pointer", "order", order, -(2 ** 31), 2 ** 31)
  }
}

/**
 * Data stored elsewhere, at an offset in bytes from the start of the region, or of the input outside any region.
 *
 * If `offset` is a codec or a derived field, the encoder puts the target after the region's other data and stores where.
 * If it is a number or a stored field, the target goes exactly there: zeros fill a gap, and an overlap must hold the same
 * bytes. With `none`, that offset means no target, and the value is an `Option`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Entry = Codec.struct({ name: Codec.pointer(Codec.uint(8), Codec.cstring()), size: Codec.uint(8) })
 * Codec.encodeSync(Entry)({ name: "a", size: 7 }) // => Uint8Array.of(2, 7, 0x61, 0)
 *
 * const Names = Codec.array(Codec.pointer(Codec.uint(8), Codec.cstring(), { share: true, align: 4 }), 2)
 * Codec.encodeSync(Names)(["a", "a"]) // => Uint8Array.of(4, 4, 0, 0, 0x61, 0)
 * ```
 */
export const pointer: {
  <A>(
    offset: Size,
    codec: Codec<A>,
    options: PointerOptions & { readonly none: number | bigint }
  ): Codec<Option.Option<A>>
  <A, F = never>(
    offset: Size,
    codec: Codec<A> & Holds<F>,
    options?: PointerOptions & { readonly none?: undefined }
  ): Around<A, F>
} = (offset: unknown, codec: unknown, options?: PointerOptions): Codec<never> =>
  asCodec(pointerNode(planOf(offset, codec, options ?? {})))
