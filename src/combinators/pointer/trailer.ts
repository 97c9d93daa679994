import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd, spanOf } from "../../internal/cursor/reading.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid, isFailure } from "../../internal/failure/Failure.js"
import { mistake, requireInteger } from "../../internal/failure/mistakes.js"
import { plural, toHex } from "../../internal/failure/show.js"
import { addCheck, type Check, checkAction } from "../../internal/layout/checks.js"
import { frameOf, Traces } from "../../internal/layout/frames.js"
import { endOf } from "../../internal/layout/place.js"
import { chargeReread } from "../../internal/layout/reread.js"
import { bytesOrText } from "../../internal/parts/bytesOrText.js"
import { bitsInPlace } from "../../internal/tree/inPlace.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import { ALIGNS, asCodec, HOLDS, Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Around, Holds } from "../struct/types.js"
import type { Terms } from "./plan.js"
import { readTarget } from "./read.js"
import { addTarget, nextByte, writeTarget } from "./target.js"

interface TrailerPlan {
  readonly inner: Node
  readonly signature: Uint8Array | undefined
  readonly maxLength: number
  readonly cells: ReadonlyArray<Cell>
}

/** The search looks at this many bytes at a time, so that a source fetches no more than it must. */
const WINDOW = 4096

/** Each index from `last` down to `first` at which the signature stands. */
function* candidates(r: Reader, signature: Uint8Array, first: number, last: number): Generator<number> {
  for (let high = last; high >= first; high -= WINDOW) {
    const low = Math.max(first, high - WINDOW + 1)
    const bytes = spanOf(r, low, 0, high - low + signature.length)
    for (let k = high - low; k >= 0; k--) {
      if (bytes[k] === signature[0] && signature.every((byte, j) => bytes[k + j] === byte)) yield low + k
    }
  }
}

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

const readTrailer = (r: Reader, { inner, signature, maxLength }: TrailerPlan, read: Read): unknown => {
  needEnd(r)
  const frame = frameOf(r)
  const end = frame.end - frame.tail
  const first = Math.max((r.anchor - r.base) / 8, 0)
  const last = end - Math.max(Math.ceil(inner.min / 8), signature?.length ?? 0)
  if (last < first) throw r.short(r.remaining + (first - last) * 8)
  if (signature === undefined) return attempt(r, read, last, end)
  const { position } = r
  const search = r.resume?.take<Search>(signature, r) ?? { next: last, nearest: undefined }
  try {
    for (const index of candidates(r, signature, Math.max(first, end - maxLength), search.next)) {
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

const trailerNode = (plan: TrailerPlan): Node => {
  const { inner, signature, maxLength, cells } = plan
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
      return (w, value) => {
        const target = addTarget(w, "trailer", nextByte(w))
        writeTarget(w, target, write, value)
        if (signature === undefined) return
        const check: Check = (r) => {
          const [start, end] = [r.index, (endOf(target) - r.base) / 8]
          if (end - start > maxLength) return `the trailer takes ${end - start} bytes, but maxLength is ${maxLength}`
          r.open = false
          for (const index of candidates(
            r,
            signature,
            start,
            end - Math.max(Math.ceil(inner.min / 8), signature.length)
          )) {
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
        addCheck(
          w,
          target,
          checkAction(w, () => [target.at, target.at], check, cells),
          inner
        )
      }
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
  return asCodec(trailerNode({ inner, signature, maxLength, cells: cellsFor(inner) })) as Around<A, F>
}
