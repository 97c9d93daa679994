import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd, spanOf } from "../../internal/cursor/reading.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { mistake, requireInteger } from "../../internal/failure/mistakes.js"
import { plural, toHex } from "../../internal/failure/show.js"
import type { Target } from "../../internal/layout/Block.js"
import { addCheck, type Check, checkAction } from "../../internal/layout/checks.js"
import { makeSlot, type Slot } from "../../internal/layout/Errands.js"
import { frameOf, Traces } from "../../internal/layout/frames.js"
import { mayTake, type Shortcut } from "../../internal/layout/haste.js"
import { endOf } from "../../internal/layout/place.js"
import { chargeReread } from "../../internal/layout/reread.js"
import { bytesOrText } from "../../internal/parts/bytesOrText.js"
import { emitBranches, emitIfAligned, positionOf } from "../../internal/parts/control.js"
import { asSmall, type ReadEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import { bitsInPlace } from "../../internal/tree/inPlace.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import { ALIGNS, asCodec, HOLDS, Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Around, Holds } from "../struct/types.js"
import { emitErrand, errandWriter, hurries } from "./errand.js"
import type { Terms } from "./plan.js"
import { emitTargetInLine, finishInLine, readsInLine, readTarget } from "./read.js"
import { addTarget, nextByte, writeTarget } from "./target.js"

interface TrailerPlan {
  readonly inner: Node
  readonly signature: Uint8Array | undefined
  readonly maxLength: number
  readonly cells: ReadonlyArray<Cell>
  readonly shortcut: Shortcut
}

/** The search looks at this many bytes at a time, so that a source fetches no more than it must. */
const WINDOW = 4096

const standsAt = (bytes: Uint8Array, index: number, signature: Uint8Array): boolean => {
  for (let k = 0; k < signature.length; k++) if (bytes[index + k] !== signature[k]) return false
  return true
}

/** The last index from `first` to `last` at which the signature stands, or -1. */
const lastIn = (bytes: Uint8Array, signature: Uint8Array, first: number, last: number): number => {
  const head = signature[0]
  for (let k = last; k >= first; k--) if (bytes[k] === head && standsAt(bytes, k, signature)) return k
  return -1
}

/** The same in the reader's input. */
const lastCandidate = (r: Reader, signature: Uint8Array, first: number, last: number): number => {
  if (r.fetch === undefined) return lastIn(r.bytes, signature, first, last)
  for (let high = last; high >= first; high -= WINDOW) {
    const low = Math.max(first, high - WINDOW + 1)
    const found = lastIn(spanOf(r, low, 0, high - low + signature.length), signature, 0, high - low)
    if (found >= 0) return low + found
  }
  return -1
}

const leastBytes = ({ inner, signature }: TrailerPlan): number =>
  Math.max(Math.ceil(inner.min / 8), signature?.length ?? 0)

const NOT_AT_END: unique symbol = Symbol("the candidate does not end the region")

const OWNS: Terms = { owns: true, growth: undefined }

/** Reads the trailer as if it started at byte `index` and ended at `end`. */
const attempt = (r: Reader, read: Read, index: number, end: number): unknown => {
  const frame = frameOf(r)
  const { tail } = frame
  const before = new Traces().set(frame)
  let value: unknown = NOT_AT_END
  const toEnd: Read = () => {
    const found = read(r)
    return r.index + Math.sign(r.bit) === end ? found : NOT_AT_END
  }
  frame.tail = frame.end - index
  try {
    return (value = readTarget(r, toEnd, r.base + index * 8, OWNS, frame.end - end))
  } catch (thrown) {
    // What has been claimed so far is kept for the attempt that goes on from here.
    if (isFailure(thrown) && thrown.missing > 0) [value, frame.tail] = [undefined, tail]
    throw thrown
  } finally {
    if (value === NOT_AT_END) before.restore(frame)
  }
}

/** Whether a failure says nothing about the candidate that met it. */
const endsSearch = (thrown: unknown): boolean =>
  !isFailure(thrown) || thrown.missing > 0 || thrown.reason._tag === "LimitExceeded"

/** What a false candidate costs, in bytes read again. */
const MISS_BITS = 512

/** How far a search has come, for when it has to wait for its source. */
interface Search {
  next: number
  /** The failure of the candidate nearest to the end. */
  nearest: Failure | undefined
}

const readTrailer = (r: Reader, plan: TrailerPlan, read: Read): unknown => {
  const { signature, maxLength } = plan
  needEnd(r)
  const frame = frameOf(r)
  const end = frame.end - frame.tail
  const first = Math.max((r.anchor - r.base) / 8, 0)
  const last = end - leastBytes(plan)
  if (last < first) throw r.short(r.remaining + (first - last) * 8)
  if (signature === undefined) return attempt(r, read, last, end)
  const { position } = r
  const search = r.resume?.take<Search>(signature, r) ?? { next: last, nearest: undefined }
  try {
    const earliest = Math.max(first, end - maxLength)
    for (let index; (index = lastCandidate(r, signature, earliest, search.next)) >= 0;) {
      search.next = index
      try {
        const value = attempt(r, read, index, end)
        if (value !== NOT_AT_END) return value
      } catch (thrown) {
        if (endsSearch(thrown)) throw thrown
        search.nearest ??= thrown as Failure
      }
      search.next--
      chargeReread(r, r.anchor - MISS_BITS, r.anchor, false)
    }
  } catch (thrown) {
    r.resume?.save(thrown, signature, position, position, search)
    throw thrown
  }
  const { nearest } = search
  const searched = plural(Math.min(maxLength, end - first), "byte")
  throw nearest ?? invalid(`nothing in the last ${searched} starts with ${toHex(signature)} and ends with the region`)
}

/** Where the trailer is most likely to start, if compiled code can read it there in line, and otherwise -1. */
const likelyStart = (r: Reader, plan: TrailerPlan): number => {
  if (r.open || r.reserved > 0 || r.target >= 0 || r.resume !== undefined || r.fetch !== undefined) return -1
  const { end, tail } = frameOf(r)
  const last = end - tail - leastBytes(plan)
  return end === r.end && last >= Math.max((r.anchor - r.base) / 8, 0) ? last : -1
}

const passTrailer = (r: Reader, from: number, index: number, end: number): void => {
  const frame = frameOf(r)
  finishInLine(r, from, r.base + index * 8, end, undefined, true)
  frame.tail = frame.end - index
}

const emitTrailerRead = (g: ReadEmitter, plan: TrailerPlan, self: Node): string => {
  const { inner } = plan
  if (plan.signature !== undefined || !isFixed(inner) || !readsInLine(inner)) return g.call(self)
  g.flush()
  const result = g.variable()
  const index = g.value(asSmall(g.apply(likelyStart, g.cursor, g.constant(plan))))
  const inLine = (): void =>
    emitTargetInLine(g, inner, index, (value, from) => {
      g.attempt(g.apply(passTrailer, "r", from, index, positionOf(g)))
      g.line(`${result} = ${value}`)
    })
  emitBranches(g, [
    [`if (${index} >= 0)`, inLine],
    ["else", () => g.line(`${result} = ${g.call(self)}`)]
  ])
  return result
}

/** What is wrong with the final bytes of a trailer that has a signature. */
const searchCheck =
  (plan: TrailerPlan, signature: Uint8Array, target: Target): Check =>
  (r) => {
    const { inner, maxLength } = plan
    const [start, end] = [r.index, (endOf(target) - r.base) / 8]
    if (end - start > maxLength) return `the trailer takes ${end - start} bytes, but maxLength is ${maxLength}`
    r.open = false
    for (let index = end - leastBytes(plan); (index = lastCandidate(r, signature, start, index)) >= 0; index--) {
      if (index === start) return undefined
      try {
        if (attempt(r, interpreter.reader(inner), index, end) === NOT_AT_END) continue
      } catch (thrown) {
        if (isFailure(thrown)) continue
        throw thrown
      }
      return `what follows its first ${plural(index - start, "byte")} would be taken for the trailer itself`
    }
    return `the trailer does not start with its signature, ${toHex(signature)}`
  }

/** As an errand, a trailer may have its signature only at its start. */
const slotFor = (plan: TrailerPlan): Slot | undefined => {
  const { inner, signature, maxLength, shortcut } = plan
  const least = leastBytes(plan)
  const accepts: Slot["accepts"] =
    signature &&
    ((bytes, start, end) => end - start <= maxLength && lastIn(bytes, signature, start, end - least) === start)
  return inner.takesRest === "always" ? undefined : makeSlot(shortcut, "trailer", { accepts })
}

const trailerNode = (plan: TrailerPlan): Node => {
  const { inner, signature, cells, shortcut } = plan
  const slot = slotFor(plan)
  return new Node({
    ...valueOfChild(inner),
    label: "trailer",
    shape: { kind: "Pointer", inner, offset: undefined, signature },
    extent: { min: 0, max: Infinity, phase: 0 },
    children: [inner],
    takesRest: "never",
    defers: true,
    traits: HOLDS,
    absorbs: ALIGNS,
    isVoid: inner.isVoid,
    rewrap: (other) => trailerNode({ ...plan, inner: other }),
    reader: (engine) => {
      const read = engine.reader(inner, { part: "target" })
      return (r) => readTrailer(r, plan, read)
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      const asErrand = errandWriter(inner, write)
      return (w, value) => {
        if (slot !== undefined && hurries(w, shortcut)) return asErrand(w, slot, 0, value)
        const target = addTarget(w, "trailer", nextByte(w))
        writeTarget(w, target, write, value)
        if (signature === undefined) return
        const action = checkAction(w, () => [target.at, target.at], searchCheck(plan, signature, target), cells)
        addCheck(w, target, action, inner)
      }
    },
    emitRead: (g, self) => emitTrailerRead(g, plan, self),
    emitWrite: (g, value, self) => {
      const call = (): void => g.call(self, value)
      if (slot === undefined) return call()
      const aligned = (): void =>
        emitBranches(g, [
          [`if (${mayTake(g, shortcut)})`, () => emitErrand(g, inner, slot, "0", value)],
          ["else", call]
        ])
      emitIfAligned(g, aligned, call)
    }
  })
}

/**
 * Data at the end of the region, read before what lies in between. It takes no bits where it stands, and a second one
 * lies just before the first. `codec` is of fixed size, or starts with `signature`: then the search goes back over at most
 * `maxLength` bytes (1 MiB by default), to the first place from which `codec` decodes up to the end.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const End = Codec.struct({
 *   signature: Codec.magic("END"),
 *   body: Codec.pointer(Codec.uint(8), Codec.cstring()),
 *   comment: Codec.string(Codec.uint(8))
 * })
 * const Archive = Codec.trailer(End, { signature: "END" })
 * Codec.encodeSync(Archive)({ body: "a", comment: "b" }) // => Uint8Array.of(0x61, 0, 0x45, 0x4e, 0x44, 0, 1, 0x62)
 * ```
 */
export const trailer = <A, F = never>(
  codec: Codec<A> & Holds<F>,
  options?: {
    readonly signature?: Uint8Array | ReadonlyArray<number> | string | undefined
    readonly maxLength?: number | undefined
  }
): Around<A, F> => {
  const inner = nodeOf(codec, "trailer")
  const signature = options?.signature === undefined ? undefined : bytesOrText("trailer", options.signature)
  if (signature?.length === 0) throw mistake("trailer", "the signature is empty")
  if (signature === undefined && bitsInPlace(inner) === undefined) {
    throw mistake("trailer", `${inner.label} has no fixed size, so its start cannot be found. Give a signature`)
  }
  const maxLength = requireInteger("trailer", "maxLength", options?.maxLength ?? 1_048_576, 1, Infinity)
  return asCodec(
    trailerNode({ inner, signature, maxLength, cells: cellsFor(inner), shortcut: { isOff: false } })
  ) as Around<A, F>
}
