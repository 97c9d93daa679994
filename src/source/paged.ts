import { inLevels } from "../integrations/frames/levels.js"
import type { ResumeStack } from "../integrations/frames/ResumeStack.js"
import { ReaderMark } from "../internal/cursor/marks.js"
import { refund, spentSoFar } from "../internal/cursor/Spent.js"
import { isFailure } from "../internal/failure/Failure.js"
import { mayLookOut } from "../internal/layout/regions.js"
import { mayUseRegion } from "../internal/tree/below.js"
import { CUSTOM, type Engine, LEAVES, type Node, type Read, SKIPS } from "../internal/tree/Node.js"
import { type SourceReader, WHOLE } from "./SourceReader.js"

// Codecs read arrays. So what fits in bytes that are there already runs on them, at full speed, as on a chunk of a stream.
// What does not is interpreted, and its parts are tried in the same way.

/** Each level of a recursion that leaves a chunk would read to its end. After this many times, levels go part by part. */
const MAX_OVERRUNS = 16

/** Says that a read ran past its window, and how many more bits it wants. */
class Beyond {
  constructor(readonly missing: number) {}
}

/** Reads on `bytes`, which start at byte `start` of the source. */
const inWindow = (r: SourceReader, read: Read, bytes: Uint8Array, start: number): unknown => {
  const { end, resume } = r
  const [outer, spent] = [new ReaderMark(r), spentSoFar(r)]
  let { position } = r
  r.bytes = bytes
  r.base = start * 8
  r.index -= start
  r.end = Math.min(end - start, bytes.length)
  r.open = start + bytes.length < end
  r.resume = undefined
  try {
    const value = read(r)
    position = r.position
    return value
  } catch (thrown) {
    if (isFailure(thrown) && thrown.missing > 0) return (refund(r, spent), new Beyond(thrown.missing))
    position = r.position
    throw thrown
  } finally {
    outer.restore(r)
    r.seek(position)
    r.resume = resume
  }
}

/** A primitive cannot stop halfway, so its window grows until it holds all that it reads. */
const inGrowingWindow = (r: SourceReader, read: Read, node: Node): unknown => {
  const { index, pages } = r
  const left = r.end - index
  for (let length = Math.min(Math.ceil((r.bit + node.min) / 8), left); ;) {
    const value = inWindow(r, read, pages.span(index, length), index)
    if (!(value instanceof Beyond)) return value
    length = Math.min(Math.max(length * 2, length + Math.ceil(value.missing / 8), 64), left)
  }
}

/** Whether it may read `Reader.bytes` itself. Content with a size asks for just its own span. */
const isPrimitive = ({ shape, spec, traits, max, opaque }: Node): boolean =>
  shape.kind === "Payload"
    ? shape.size === "nul"
    : !spec.children?.length && !opaque && max > 0 && shape.kind !== "Align" && (traits & (SKIPS | LEAVES)) === 0

const pagedReader = (node: Node, fast: Engine, paged: Engine): Read => {
  const whole = fast.reader(node)
  const primitive = isPrimitive(node)
  const parts = primitive
    ? (r: SourceReader) => inGrowingWindow(r, whole, node)
    : inLevels(node, node.spec.reader(paged))
  let traits: { readonly looksOut: boolean; readonly standsAlone: boolean } | undefined
  return ((r: SourceReader): unknown => {
    const { looksOut, standsAlone } = (traits ??= {
      looksOut: !primitive && mayLookOut(node),
      standsAlone: !mayUseRegion(node) || (primitive && node.traits === CUSTOM)
    })
    if (r.bytes !== WHOLE) return looksOut ? parts(r) : whole(r)
    const chunk =
      standsAlone && !(r.resume as ResumeStack | undefined)?.isRewinding ? r.pages.resident(r.index) : undefined
    if (chunk === undefined || (node.opaque && chunk.overruns >= MAX_OVERRUNS)) return parts(r)
    const value = inWindow(r, whole, chunk.bytes, chunk.start)
    if (!(value instanceof Beyond)) return value
    if (node.opaque) chunk.overruns++
    return parts(r)
  }) as Read
}

const engines = new WeakMap<Engine, Engine>()

/** The engine for a `SourceReader`, which leaves to `fast` what it can. */
export const pagedEngine = (fast: Engine): Engine => {
  if (!engines.has(fast)) {
    const paged: Engine = {
      reader: (node) => node.once(paged, () => pagedReader(node, fast, paged)),
      writer: fast.writer,
      observes: true
    }
    engines.set(fast, paged)
  }
  return engines.get(fast)!
}
