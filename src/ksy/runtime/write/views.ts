import { Reader } from "../../../internal/cursor/Reader.js"
import { type Failure, invalid, isFailure, type Key, trace } from "../../../internal/failure/Failure.js"
import type { Engine, Node, Read } from "../../../internal/tree/Node.js"
import { pathTo, type Source } from "../Instance.js"
import { type Members, state } from "../scope.js"
import type { InputStream } from "../Stream.js"
import { textOf } from "../whereabouts.js"
import { sameBytes } from "./difference.js"
import type { Placement } from "./Placement.js"
import type { Range, Session } from "./Session.js"
import { clash } from "./Sheet.js"

// An unread instance over the bytes of fields shows what they hold now. That is right only if they are the same fields.

interface Span extends Range {
  readonly path: string
  /** The path without its indexes. */
  readonly kind: string
}

/** Where each field lies, the inner ones first. `undefined` if the codec does not read the bytes. */
const spansIn = (node: Node, r: Reader, params: Members | undefined): Array<Span> | undefined => {
  const { bytes } = r
  const spans: Array<Span> = []
  const reads = new Map<Node, Read>()
  let holder = { path: "", kind: "", items: 0 }
  const engine: Engine = {
    reader: (child, role) => {
      const read = reads.get(child) ?? reads.set(child, child.spec.reader(engine)).get(child)!
      if (role === undefined || (role !== "item" && "part" in role)) return read
      return (own) => {
        const [outer, from] = [holder, own.position]
        const key: Key = role === "item" ? outer.items++ : role.field
        const [path, kind] = [`${outer.path}.${key}`, role === "item" ? outer.kind : `${outer.kind}.${key}`]
        holder = { path, kind, items: 0 }
        try {
          const value = read(own)
          if (own.bytes === bytes) spans.push({ from, to: own.position, path, kind })
          return value
        } finally {
          holder = outer
        }
      }
    },
    writer: (child) => child.spec.writer(engine)
  }
  state.params = params
  try {
    engine.reader(node)(r)
    return spans
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
    return undefined
  }
}

const bytesAt = (input: Pick<Reader, "bytes" | "base">, from: number, bits: number): Uint8Array =>
  input.bytes.subarray((from - input.base) / 8, Math.ceil((from + bits - input.base) / 8))

const readerFor = (input: InputStream, { limits, lsb }: Reader): Reader => {
  const r = new Reader(input.bytes, limits)
  r.base = input.base
  r.end = input.endIndex
  r.lsb = lsb
  r.seek((r.anchor = r.origin = input.start))
  return r
}

/** Where the data of `source` is in the output, or `undefined` if it is gone. */
const newPlace = (source: Source, now: number, before: Array<Span>, after: Array<Span>, output: Reader) => {
  const old = before.find(({ from, to }) => from <= source.from && source.from < to)
  if (old === undefined) return now
  const bits = source.to - source.from
  const data = bytesAt(source.stream, source.from, bits)
  const placeIn = ({ from }: Span): number => from + source.from - old.from
  const alike = after.filter(({ kind }) => kind === old.kind)
  const same = alike.find(({ path }) => path === old.path)
  const holds = (span: Span): boolean => sameBytes(bytesAt(output, placeIn(span), bits), data)
  // In a list whose length has changed, an index says nothing. Few bytes may be found elsewhere by chance.
  const mayHaveMoved = bits >= 32 || alike.length !== before.filter(({ kind }) => kind === old.kind).length
  const span = (same && holds(same)) || !mayHaveMoved ? same : (alike.find(holds) ?? same)
  return span && placeIn(span)
}

const blame = ({ instance }: Placement, message: string): Failure =>
  trace(invalid(message), pathTo(instance.scope.run.value, instance))

/** Refuses a view whose offset is as it was, while the fields that it led to have moved. */
export const checkViews = (session: Session, node: Node, output: Reader, params: Members | undefined): void => {
  const layouts = new Map<InputStream, Array<Span> | undefined>()
  let after: Array<Span> | undefined
  let failure: Failure | undefined
  for (const view of session.waiting) {
    const { source, declared, patch, stream } = view
    if (!view.isView || patch === undefined || typeof declared.pos !== "function") continue
    const { from, to, stream: former } = source!
    const input = view.unread!.scope.run.io as InputStream
    if (patch.from - stream!.start !== from - former.start || former.bytes !== input.bytes) continue
    if (sameBytes(bytesAt(former, from, to - from), bytesAt(output, patch.from, to - from))) continue
    if (!layouts.has(input)) layouts.set(input, spansIn(node, readerFor(input, output), params))
    const before = layouts.get(input)
    const place = before && newPlace(source!, patch.from, before, (after ??= spansIn(node, output, params)!), output)
    if (before === undefined || place === patch.from) continue
    const offset = place === undefined ? undefined : (place - stream!.start) / 8
    if (offset !== undefined) state.fitting?.move(view, offset)
    failure ??= blame(
      view,
      offset === undefined
        ? `its data is gone. Change ${textOf(declared.pos)}, or set the instance to undefined`
        : `its data has moved, so ${textOf(declared.pos)} must be ${offset}. Change that, or use fit`
    )
  }
  if (failure !== undefined) throw failure
}

/** The failure for an instance with a stored offset, where something that starts before it has other bytes. */
export const explainCollision = ({ waiting }: Session): Failure | undefined => {
  const placed = waiting.filter(({ isWritten }) => isWritten).sort((a, b) => a.patch!.from - b.patch!.from)
  const furthest = new Map<unknown, NonNullable<Placement["patch"]> | undefined>()
  for (const placement of placed) {
    const { declared, patch, stream } = placement
    const before = furthest.get(stream) ?? stream!.fieldsPatch
    furthest.set(stream, before !== undefined && before.to > patch!.to ? before : patch)
    if (typeof declared.pos !== "function" || before === undefined || placement.liesInFields) continue
    if (!clash(before, patch!)) continue
    return blame(
      placement,
      `it would share bytes with other data, which ends at ${Math.ceil((before.to - stream!.start) / 8)}. ` +
        `Change ${textOf(declared.pos)}, use fit, or give both the same data`
    )
  }
  return undefined
}
