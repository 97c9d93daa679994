import type { Codec, Size } from "../../Codec.js"
import {
  badSize,
  determinantExtent,
  determinantWriter,
  isSize,
  settle,
  sizeOf,
  sizeReader,
  withDeterminant
} from "../../internal/build/determinant.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { fillBits, padToByte, putBytes } from "../../internal/cursor/writing.js"
import { invalid, limitExceeded, locate } from "../../internal/failure/Failure.js"
import { dataAfterRest } from "../../internal/layout/passes.js"
import { writeApart } from "../../internal/layout/regions.js"
import { chargeReread } from "../../internal/layout/reread.js"
import { VERIFY_ORDER } from "../../internal/layout/verify.js"
import { define, type Engine, type Node, nodeOf, type Read, type Write } from "../../internal/tree/Node.js"
import { isLate, UNSET } from "../../internal/tree/refs.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { NOT_YET } from "../struct/late.js"

const readTarget = (r: Reader, read: Read, offset: number): unknown => {
  const { position, origin, target, rereadBytes } = r
  const start = r.anchor + offset * 8
  if (start < r.base) throw invalid(`the offset ${offset} points to input that is gone`)
  r.need(start - position)
  let ahead = 0
  try {
    // The target that this pointer is in has not been counted yet, and a loop of pointers never finishes one.
    if (target >= 0) chargeReread(r, target, position, false)
    ahead = r.rereadBytes - rereadBytes
    r.seek(start)
    r.origin = r.target = start
    const value = read(r)
    r.rereadBytes -= ahead
    ahead = 0
    chargeReread(r, start, r.position, target >= 0)
    r.reach = Math.max(r.reach, r.position)
    return value
  } catch (thrown) {
    throw locate(thrown, start)
  } finally {
    r.seek(position)
    r.origin = origin
    r.target = target
    r.rereadBytes -= ahead
  }
}

/** Targets at given offsets are placed first, in rising order, and then the others, in the order of their pointers. */
const FLOATING_ORDER = 1e300

/** Puts `bytes` at `offset`, and returns what stands in the way. Data that is there already must be the same. */
const placeAt = (w: Writer, offset: number, bytes: Uint8Array): string | undefined => {
  const gap = offset - (w.position - w.anchor) / 8
  if (gap > 0) fillBits(w, gap * 8)
  const from = w.index + Math.min(gap, 0)
  const shared = Math.min(w.index - from, bytes.length)
  for (let k = 0; k < shared; k++) {
    if (w.bytes[from + k] !== bytes[k]) return `the target at offset ${offset} overlaps other data that differs from it`
  }
  putBytes(w, bytes.subarray(shared))
  return undefined
}

const pointerWriter = (inner: Node, offset: Determinant, engine: Engine): Write => {
  const write = engine.writer(inner)
  const writeOffset = determinantWriter(offset, engine)

  /** The offset, where the layout gives it and the encoder is not free to choose. */
  const givenOffset = (): unknown => {
    if (offset.kind !== "Ref") return offset.kind === "Constant" ? offset.value : undefined
    return offset.ref.cells.some(({ value }) => isLate(value) && value.value === UNSET) ? undefined : offset.ref.get()
  }

  const writeGuess = (w: Writer, guess: unknown): void => {
    if (guess !== undefined) return writeOffset(w, guess)
    if (offset.kind === "Stored") fillBits(w, offset.node.min)
    if (offset.kind === "Ref") for (const cell of offset.ref.cells) settle(cell, NOT_YET)
  }

  return (w, value) => {
    const slot = w.nextGuess++
    const guess = w.guesses[slot]
    if (typeof guess === "string") throw invalid(guess)
    const given = givenOffset()
    if (given === undefined) writeGuess(w, guess)
    else if (!isSize(given)) throw badSize(given)
    else if (given > w.limits.maxRereadBytes + (w.position - w.anchor) / 8 + 2 ** 28) {
      throw limitExceeded(
        "maxRereadBytes",
        `the offset ${given} lies too far past the end of the data (limits.maxRereadBytes)`
      )
    }

    // The target is written now, while the Refs that it uses hold their values, and placed when the region ends.
    const jobs = (w.jobs ??= [])
    let bytes: Uint8Array
    let takesRest = false
    const run = (_: Writer, __: boolean, settled: boolean): boolean => {
      padToByte(w)
      const at = (given as number | undefined) ?? (w.position - w.anchor) / 8
      const problem = placeAt(w, at, bytes)
      if (takesRest && w.sealed < 0) w.sealed = w.anchor + (at + bytes.length) * 8
      if (given === undefined) return (w.guesses[slot] = at) === guess
      if (problem !== undefined && settled) w.guesses[slot] = problem
      return problem === undefined
    }
    jobs.push({ order: (given as number | undefined) ?? FLOATING_ORDER, run })
    const { origin } = w
    const earlier = jobs.length
    w.origin = 0
    try {
      const writeTarget: Write = () => {
        write(w, value)
        takesRest = w.sealed >= 0
        if (takesRest && w.position > w.sealed) throw dataAfterRest()
        // Checks inside the target count positions from its start, so they run before it moves.
        const inside = jobs.splice(earlier)
        jobs.push(...inside.filter((job) => job.order !== VERIFY_ORDER))
        const failed = inside.filter(
          (job) => job.order === VERIFY_ORDER && !job.run(w, false, guess !== undefined || given !== undefined)
        )
        if (failed.length > 0) jobs.push({ order: FLOATING_ORDER, run: () => false })
      }
      bytes = writeApart(w, writeTarget, undefined).bytes.slice()
    } finally {
      w.origin = origin
    }
  }
}

/**
 * Data stored elsewhere, at an offset in bytes from the start of the region, or of the input outside any region.
 *
 * If `offset` is a codec or a derived field, the encoder puts the target after the region's other data and stores where.
 * If it is a number or a stored field, the target goes exactly there: zeros fill a gap, and an overlap must hold the same
 * bytes.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Entry = Codec.struct({ name: Codec.pointer(Codec.uint(8), Codec.cstring()), size: Codec.uint(8) })
 * Codec.encodeSync(Entry)({ name: "a", size: 7 }) // => Uint8Array.of(2, 7, 0x61, 0)
 * ```
 */
export const pointer = <A>(offset: Size, codec: Codec<A>): Codec<A> => {
  const inner = nodeOf(codec, "pointer")
  const determinant = sizeOf(offset, "pointer")
  const own = determinantExtent(determinant)
  return define({
    ...withDeterminant(determinant, [inner]),
    label: "pointer",
    shape: { kind: "Pointer", inner, offset: determinant },
    // The target is part of the output, so the greatest size is open.
    extent: { min: own.min, max: Infinity, phase: own.phase },
    takesRest: "never",
    defers: true,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const readOffset = sizeReader(determinant, engine, "offset")
      const read = engine.reader(inner, { part: "target" })
      return (r) => readTarget(r, read, readOffset(r))
    },
    writer: (engine) => pointerWriter(inner, determinant, engine)
  })
}
