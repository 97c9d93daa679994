import type { Codec } from "../../Codec.js"
import type { Frame, Reader } from "../../internal/cursor/Reader.js"
import { trailOf } from "../../internal/cursor/Trail.js"
import { expected, invalid, isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { claimAll, frameOf, inputOf, Place } from "../../internal/layout/frames.js"
import { mayLookOut } from "../../internal/layout/regions.js"
import { creditSkipped } from "../../internal/layout/reread.js"
import { agrees } from "../../internal/parts/determinant.js"
import { emitTrail } from "../../internal/parts/named.js"
import { mayHave } from "../../internal/tree/below.js"
import { surelySame } from "../../internal/tree/compare.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import {
  around,
  CUSTOM,
  define,
  type Engine,
  LAZY,
  LEAVES,
  type Node,
  nodeOf,
  type Read,
  type ReadBack,
  RESHAPES,
  type Write
} from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { type Cell, isLate, saveCells, valueOf, withCells } from "../../internal/tree/refs.js"
import type { Shape } from "../../internal/tree/shape.js"
import { asInside, isMisfit, WRONG_KIND } from "../../internal/tree/Trial.js"
import { Deferred, finish, isDeferred, lazyOf } from "./Deferred.js"
import { type Skip, skipperOf } from "./skip.js"
import { Snapshot } from "./Snapshot.js"
import { type Twin, twinOf } from "./twin.js"

/**
 * A value that is decoded at the first call of `get`, and then kept. `get` throws a `DecodeError` for bad data.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const seven: Codec.Lazy<number> = { get: () => 7 }
 * Codec.encodeSync(Codec.lazy(Codec.uint(8)))(seven) // => Uint8Array.of(7)
 * ```
 */
export interface Lazy<out A> {
  get(): A
}

/** The regions around the present one that the codec's pointers may enter. */
const framesInReach = (r: Reader, cells: ReadonlyArray<Cell>): Array<Frame> => [
  inputOf(r),
  ...cells.flatMap(({ value }) => (value instanceof Place ? [value.frame] : []))
]

const lazyReader = (inner: Node, cells: ReadonlyArray<Cell>, skip: Skip, engine: Engine): Read => {
  const read = engine.reader(inner)
  let traits: { readonly leaves: boolean; readonly looksOut: boolean } | undefined
  return (r) => {
    const { leaves, looksOut } = (traits ??= { leaves: mayHave(inner, LEAVES), looksOut: mayLookOut(inner) })
    const frames = leaves ? framesInReach(r, cells) : []
    // Where its targets end must be known now, if a frame ends with them or the bytes between them are kept.
    const counts = r.framed || r.frame?.claims !== undefined || frames.some(({ claims }) => claims !== undefined)
    if (counts && (leaves || inner.defers)) return new Deferred(inner, engine, undefined, read(r))
    const snapshot = new Snapshot(r, cells, looksOut)
    skip(r)
    if (r.copies && !inner.defers && !mayHave(inner, LEAVES | CUSTOM)) snapshot.keepCopy(r)
    creditSkipped(r, Math.floor((r.position - snapshot.position) / 8))
    // Any byte after this may belong to its targets, so none is left over.
    if (inner.defers) frameOf(r).reach = r.base + (r.end + r.reserved) * 8
    for (const frame of frames) claimAll(frame)
    return new Deferred(inner, engine, snapshot)
  }
}

/** A lazy value that cannot be read is a value that cannot be encoded. */
const orInvalid = <A>(get: () => A): A => {
  try {
    return get()
  } catch (thrown) {
    const error = (isFailure(thrown) ? toDecodeError(thrown) : thrown) as
      { _tag?: unknown; message?: unknown } | undefined
    if (error?._tag !== "DecodeError" && error?._tag !== "SourceError") throw thrown
    throw invalid(`the lazy value cannot be read: ${error.message}`)
  }
}

const holdsTheSame = (cell: Cell, { cells, values }: Snapshot): boolean => {
  // The content fills this one itself.
  if (!cells.includes(cell)) return true
  if (isLate(cell.value) && cell.value.isPending) return false
  const [now, then] = [valueOf(cell.value), valueOf(values[cells.indexOf(cell)])]
  return agrees(now, then) || surelySame(now, then)
}

/** Whether both are one codec, or one `withContext` of the same value. */
const isSameCodec = (a: Shape | undefined, b: Shape): boolean => {
  if (a === b) return true
  if (a?.kind !== "Context" || b.kind !== "Context" || a.inner !== b.inner) return false
  return a.ref.cells.length + b.ref.cells.length === 0 && surelySame(a.ref.get(), b.ref.get())
}

const hasGet = (value: unknown): value is Lazy<unknown> =>
  typeof (value as Partial<Lazy<unknown>> | undefined)?.get === "function"

/** The content is left unread where it is known to be of this codec, or while nothing asks for it. */
const lazyBack =
  (inner: Node, cells: ReadonlyArray<Cell>): ReadBack =>
  (value, run) => {
    if (!hasGet(value)) return WRONG_KIND
    const { inner: source, snapshot } = isDeferred(value) ? value["~effect-bitcodec/Lazy"] : {}
    if (snapshot !== undefined && isSameCodec(source?.shape, inner.shape) && (run.trial || cells.length === 0))
      return value
    const values = saveCells(cells)
    const work = (): unknown => withCells(cells, values, () => readBack(inner, value.get(), run))
    if (run.trial === undefined) return lazyOf(work)
    const seen = work()
    return isMisfit(seen) ? asInside(seen) : lazyOf(() => seen)
  }

const lazyWriter = (inner: Node, engine: Engine): Write => {
  const write = engine.writer(inner)
  return (w, value) => {
    if (!hasGet(value)) throw expected("an object with get()", value)
    const { inner: source, snapshot, engine: reading } = isDeferred(value) ? value["~effect-bitcodec/Lazy"] : {}
    const unread = isSameCodec(source?.shape, inner.shape) && snapshot?.mark.lsb === w.lsb
    const twin = unread ? inner.once(twinOf, (): Twin | null => twinOf(inner) ?? null) : null
    if (twin === null || !twin.cells.every((cell) => holdsTheSame(cell, snapshot!))) {
      return write(
        w,
        orInvalid(() => (value as Lazy<unknown>).get())
      )
    }
    engine.writer(twin.node)(
      w,
      orInvalid(() => finish(snapshot!.reading(reading!.reader(twin.node))))
    )
  }
}

/**
 * Passes over `codec`, and decodes it when `get` is first called. It must be of fixed size, a region, `bytes` with a size,
 * or a pointer. Encoding takes any `{ get }`, and copies the bytes of a value that was never read wherever they must mean
 * the same in their new place. `get` sees an object behind a Ref as it is then, so edit a copy of one that it depends on.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Entry = Codec.struct({ text: Codec.lazy(Codec.string(Codec.uint(8))), id: Codec.uint(8) })
 * const entry = Codec.decodeSync(Entry)(Uint8Array.of(2, 0x68, 0x69, 7))
 * entry.id // => 7
 * entry.text.get() // => "hi"
 * ```
 */
export const lazy = <A>(codec: Codec<A>): Codec<Lazy<A>> => {
  const inner = nodeOf(codec, "lazy")
  const skipper = skipperOf(inner)
  if (skipper === undefined) {
    throw mistake(
      "lazy",
      `only decoding finds the end of ${inner.label}. Put it in a region, as sized does, or behind a pointer`
    )
  }
  const cells = cellsFor(inner)
  return define({
    ...around(inner),
    isVoid: false,
    label: `lazy(${inner.label})`,
    shape: { kind: "Lazy", inner },
    kit: { trailOf, emitTrail },
    traits: LAZY | RESHAPES,
    readBack: lazyBack(inner, cells),
    reader: (engine) => lazyReader(inner, cells, skipper(engine), engine),
    writer: (engine) => lazyWriter(inner, engine)
  })
}
