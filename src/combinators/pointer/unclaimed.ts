import type { Codec } from "../../Codec.js"
import { isBytes, MAX_SAFE } from "../../internal/cursor/bits.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd, spanOf } from "../../internal/cursor/reading.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { checkInteger, expected, invalid, trace } from "../../internal/failure/Failure.js"
import { Label } from "../../internal/layout/Block.js"
import { makeSlot, MAX_INDEX, type Slot } from "../../internal/layout/Errands.js"
import { claimAll, frameOf } from "../../internal/layout/frames.js"
import type { Shortcut } from "../../internal/layout/haste.js"
import { blockOf, linkerOf, slowDown } from "../../internal/layout/Linker.js"
import { namedReader } from "../../internal/parts/named.js"
import { define, nodeOf, type Read, RESHAPES } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { asInside, isMisfit, WRONG_KIND } from "../../internal/tree/Trial.js"
import { addBytes, hurries } from "./errand.js"
import { addTarget } from "./target.js"

type Unclaimed = {
  /** In bytes, from the start of the region. */
  readonly offset: number
  readonly bytes: Uint8Array
}

const indexOf = (r: Reader, position: number): number => Math.ceil((position - r.base) / 8)

const byStart = (claims: ReadonlyArray<number>): ReadonlyArray<number> => {
  for (let k = 2; k < claims.length; k += 2) {
    if (claims[k] >= claims[k - 2]) continue
    const starts = Array.from({ length: claims.length / 2 }, (_, j) => 2 * j).sort((a, b) => claims[a] - claims[b])
    return starts.flatMap((j) => [claims[j], claims[j + 1]])
  }
  return claims
}

/** The start and the end of each run of bytes, from the reader's position on, that is in none of `claims`. */
const gapsBetween = (r: Reader, claims: ReadonlyArray<number>): Array<number> => {
  const spans = byStart(claims)
  const gaps: Array<number> = []
  let next = indexOf(r, r.position)
  for (let k = 0; k < spans.length; k += 2) {
    const start = indexOf(r, spans[k])
    const end = indexOf(r, spans[k + 1])
    if (end <= start) continue
    if (start > next) gaps.push(next, start)
    next = Math.max(next, end)
  }
  if (r.end + r.reserved > next) gaps.push(next, r.end + r.reserved)
  return gaps
}

/** What is kept while a source fetches. It has `gaps` once the value is read. */
interface Progress {
  readonly claims: Array<number>
  readonly unclaimed: Array<Unclaimed>
  value: unknown
  gaps: Array<number> | undefined
}

const readKeeping = (r: Reader, read: Read): unknown => {
  needEnd(r)
  const frame = frameOf(r)
  const { position } = r
  const outer = frame.claims
  const progress = r.resume?.take<Progress>(read, r) ?? { claims: [], unclaimed: [], value: undefined, gaps: undefined }
  const { claims, unclaimed } = progress
  frame.claims = claims
  try {
    if (progress.gaps === undefined) {
      try {
        progress.value = read(r)
      } catch (thrown) {
        throw trace(thrown, ["value"], position)
      }
      progress.gaps = gapsBetween(r, claims)
    }
    for (let k = 2 * unclaimed.length; k < progress.gaps.length; k += 2) {
      const start = progress.gaps[k]
      const end = progress.gaps[k + 1]
      unclaimed.push({ offset: start - indexOf(r, r.anchor), bytes: spanOf(r, start, 0, end - start) })
    }
    claimAll(frame)
    outer?.push(r.base + indexOf(r, r.position) * 8, frame.reach)
    return { value: progress.value, unclaimed }
  } catch (thrown) {
    r.resume?.save(thrown, read, position, progress.gaps === undefined ? position : r.position, progress)
    throw thrown
  } finally {
    frame.claims = outer
  }
}

const keep = (w: Writer, item: unknown, slot: Slot | undefined): void => {
  const { offset, bytes } = (item ?? {}) as Partial<Unclaimed>
  if (!isBytes(bytes)) throw trace(expected("a Uint8Array", bytes), ["bytes"])
  const at = checkInteger(offset, 0, MAX_SAFE)
  if (slot !== undefined && at < MAX_INDEX) return addBytes(w, slot, at, bytes)
  const target = addTarget(w, "kept", 0)
  target.offsetFor = () => at
  target.end = bytes.length * 8
  target.stored = linkerOf(w).heap.store(bytes, 0, bytes.length)
}

/** Whatever else lay in the region would read back as unclaimed. Returns the function to call where the codec ends. */
const requireWholeRegion = (w: Writer): (() => void) => {
  const block = blockOf(w)
  const linker = linkerOf(w)
  block.host.keepsAll = true
  const [start, before] = [new Label(block, w.position), linker.serial]
  return () => {
    const [end, last] = [new Label(blockOf(w), w.position), linker.serial]
    linker.later(w, (bit) => {
      const fills = start.at === block.at && end.at + (-bit & 7) >= block.at + block.size
      if (fills && block === block.host && block.host.targets.every(({ serial }) => serial > before && serial <= last))
        return
      throw invalid("keepUnclaimed must be the whole of its region. Put it around the rest, or in sized")
    })
  }
}

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0)

/** Whether nothing has been written in the present region, and that is no target. */
const isAtStart = (w: Writer): boolean =>
  w.position === w.anchor && w.block === undefined && w.errands === w.floor && linkerOf(w).errands.owner < w.floor

/**
 * Keeps the bytes of the region that neither `codec` nor its pointers claim, such as free space, so that they are written
 * back at their offsets. Targets that the encoder places keep clear of them. It must be the whole of its region.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Page = Codec.keepUnclaimed(Codec.pointer(Codec.uint(8), Codec.uint(8)))
 * const page = Codec.decodeSync(Page)(Uint8Array.of(2, 0xee, 7))
 * page // => { value: 7, unclaimed: [{ offset: 1, bytes: Uint8Array.of(0xee) }] }
 * Codec.encodeSync(Page)({ ...page, value: 8 }) // => Uint8Array.of(2, 0xee, 8)
 * ```
 */
export const keepUnclaimed = <A>(codec: Codec<A>): Codec<{ value: A; unclaimed: Array<Unclaimed> }> => {
  const inner = nodeOf(codec, "keepUnclaimed")
  const shortcut: Shortcut = { isOff: false }
  const [kept, whole] = [makeSlot(shortcut, "kept"), makeSlot(shortcut, "whole")]
  return define({
    label: "keepUnclaimed",
    shape: { kind: "Unclaimed", inner },
    extent: { min: inner.min, max: Infinity, phase: inner.phase },
    children: [inner],
    takesRest: inner.takesRest,
    defers: true,
    traits: RESHAPES,
    readBack: (given, run) => {
      if (typeof given !== "object" || given === null) return WRONG_KIND
      const { value, unclaimed } = given as { value?: unknown; unclaimed?: unknown }
      if (!Array.isArray(unclaimed)) return WRONG_KIND
      const seen = readBack(inner, value, run)
      return isMisfit(seen)
        ? asInside(seen)
        : { value: seen, unclaimed: unclaimed.map(({ offset, bytes }) => ({ offset, bytes })) }
    },
    reader: (engine) => {
      const read = namedReader(inner, "value", engine)
      return (r) => readKeeping(r, read)
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, given) => {
        if (typeof given !== "object" || given === null) throw expected("an object", given)
        const { value, unclaimed } = given as { value?: unknown; unclaimed?: unknown }
        const end = hurries(w, shortcut) && isAtStart(w) ? undefined : requireWholeRegion(w)
        try {
          write(w, value)
        } catch (thrown) {
          throw trace(thrown, ["value"])
        }
        if (!Array.isArray(unclaimed)) throw trace(expected("an array", unclaimed), ["unclaimed"])
        if (end === undefined && (w.bit !== 0 || w.block !== undefined)) throw slowDown(w, shortcut)
        let k = 0
        try {
          for (; k < unclaimed.length; k++) if (k in unclaimed) keep(w, unclaimed[k], end ? undefined : kept)
        } catch (thrown) {
          throw trace(thrown, ["unclaimed", k])
        }
        if (end === undefined) addBytes(w, whole, w.index, NO_BYTES)
        else end()
      }
    }
  })
}
