import type { Codec } from "../../Codec.js"
import type { Frame, Reader } from "../../internal/cursor/Reader.js"
import { trailOf } from "../../internal/cursor/Trail.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { expected, invalid, isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { claimAll, frameOf, inputOf, Place } from "../../internal/layout/frames.js"
import type { Links } from "../../internal/layout/linking.js"
import { mayLookOut } from "../../internal/layout/regions.js"
import { creditSkipped } from "../../internal/layout/reread.js"
import { emitBranches } from "../../internal/parts/control.js"
import { agrees } from "../../internal/parts/determinant.js"
import { emitTrail } from "../../internal/parts/named.js"
import { mayHave } from "../../internal/tree/below.js"
import { surelySame } from "../../internal/tree/compare.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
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
  PENDS,
  type Read,
  type ReadBack,
  RESHAPES,
  type Write
} from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { type Cell, isLate, saveCells, valueOf, withCells } from "../../internal/tree/refs.js"
import type { Shape } from "../../internal/tree/shape.js"
import { asInside, isMisfit, type Trial, WRONG_KIND } from "../../internal/tree/Trial.js"
import { Deferred, isDeferred, lazyOf } from "./Deferred.js"
import type { Content } from "./Site.js"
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

const NO_FRAMES: ReadonlyArray<Frame> = []

const hasClaims = ({ claims }: Frame): boolean => claims !== undefined

const lazyReader = (inner: Node, cells: ReadonlyArray<Cell>, skip: Skip, engine: Engine): Read => {
  const read = engine.reader(inner)
  let known: (Content & { readonly leaves: boolean }) | undefined
  return (r) => {
    const content = (known ??= { read, cells, looksOut: mayLookOut(inner), leaves: mayHave(inner, LEAVES) })
    const { leaves } = content
    const frames = leaves ? framesInReach(r, cells) : NO_FRAMES
    // Where its targets end must be known now, if a frame ends with them or the bytes between them are kept.
    if ((leaves || inner.defers) && (r.framed || r.frame?.claims !== undefined || frames.some(hasClaims)))
      return new Deferred(inner, engine, undefined, read(r))
    const snapshot = new Snapshot(r, content)
    skip(r)
    snapshot.bits = r.position - snapshot.position
    if (r.copies && !inner.defers && !mayHave(inner, LEAVES | CUSTOM)) snapshot.keepCopy(r)
    creditSkipped(r, Math.floor(snapshot.bits / 8))
    // Any byte after this may belong to its targets, so none is left over.
    if (inner.defers) frameOf(r).reach = r.base + (r.end + r.reserved) * 8
    if (leaves) frames.forEach(claimAll)
    return new Deferred(inner, engine, snapshot)
  }
}

/** A lazy value that cannot be read is a value that cannot be encoded. */
const asInvalid = (thrown: unknown): unknown => {
  const error = (isFailure(thrown) ? toDecodeError(thrown) : thrown) as
    { _tag?: unknown; message?: unknown } | undefined
  if (error?._tag !== "DecodeError" && error?._tag !== "SourceError") return thrown
  return invalid(`the lazy value cannot be read: ${error.message}`)
}

const orInvalid = <A>(get: () => A): A => {
  try {
    return get()
  } catch (thrown) {
    throw asInvalid(thrown)
  }
}

const holdsTheSame = (cell: Cell, { site, values }: Snapshot): boolean => {
  const { cells } = site.content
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

/** Whether unread content could need a flag that the trial asks about, and that nothing else has needed. */
const mayNeedFlag = ({ flags }: Trial, { site, values }: Snapshot): boolean =>
  site.content.cells.some((cell, k) => flags.includes(cell) && cell.value !== true && values[k] === true)

/** The content is left unread where it is known to be of this codec, or while nothing asks for it. */
const lazyBack =
  (inner: Node, cells: ReadonlyArray<Cell>): ReadBack =>
  (value, run) => {
    if (!hasGet(value)) return WRONG_KIND
    const { trial } = run
    const { inner: source, snapshot } = isDeferred(value) ? value["~effect-bitcodec/Lazy"] : {}
    const isOwn = snapshot !== undefined && isSameCodec(source?.shape, inner.shape)
    if (isOwn && (trial === undefined ? cells.length === 0 : !mayNeedFlag(trial, snapshot))) return value
    if (trial === undefined) {
      const values = saveCells(cells)
      return lazyOf(() => withCells(cells, values, () => readBack(inner, value.get(), run)))
    }
    const seen = readBack(inner, value.get(), run)
    return isMisfit(seen) ? asInside(seen) : lazyOf(() => seen)
  }

/** Whether `encodeSource` leaves it where it is. Then the linker works out the sizes around it. */
const mayBeLarge = (inner: Node): boolean => inner.max > 8 * 0x20000

const lazyWriter = (inner: Node, engine: Engine): Write => {
  const write = engine.writer(inner)
  let inMemory: Twin | null | undefined
  /** Writes an unread value without decoding it, where that means the same. */
  const copies = (w: Writer, value: Deferred): boolean => {
    const { inner: source, snapshot, engine: reading } = value["~effect-bitcodec/Lazy"]
    if (!isSameCodec(source?.shape, inner.shape) || snapshot?.site.mark.lsb !== w.lsb) return false
    if (inMemory === undefined) inMemory = inner.once(twinOf, (): Twin | null => twinOf(inner) ?? null)
    const refer = mayBeLarge(inner) ? (w.linker as Links | undefined)?.refer : undefined
    const twin = refer === undefined ? inMemory : inner.once(refer, (): Twin | null => twinOf(inner, refer) ?? null)
    if (twin === null) return false
    const { node, cells, isVerbatim } = twin
    for (const cell of cells) if (!holdsTheSame(cell, snapshot)) return false
    if (isVerbatim && refer === undefined && snapshot.copyTo(w)) return true
    engine.writer(node)(
      w,
      orInvalid(() => snapshot.readNow(reading.reader(node)))
    )
    return true
  }
  return (w, value) => {
    if (!hasGet(value)) throw expected("an object with get()", value)
    if (isDeferred(value) && copies(w, value)) return
    write(
      w,
      orInvalid(() => value.get())
    )
  }
}

/** A value that has been read, or is the user's own, is written in line. */
const emitLazyWrite = (g: WriteEmitter, inner: Node, value: string, self: Node): void => {
  const inLine = (): void => {
    const content = g.variable()
    g.line(`try { ${content} = ${value}.get() } catch (e) { ${g.fail(g.apply(asInvalid, "e"))} }`)
    g.write(inner, content)
  }
  const isRead = `${value}[${g.literal("~effect-bitcodec/Lazy")}]?.snapshot === undefined`
  emitBranches(g, [
    [`if (typeof ${value}?.get === "function" && ${isRead})`, inLine],
    ["else", () => g.call(self, value)]
  ])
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
    traits: LAZY | RESHAPES | (mayBeLarge(inner) ? PENDS : 0),
    readBack: lazyBack(inner, cells),
    reader: (engine) => lazyReader(inner, cells, skipper(engine), engine),
    writer: (engine) => lazyWriter(inner, engine),
    emitWrite: (g, value, self) => emitLazyWrite(g, inner, value, self)
  })
}
