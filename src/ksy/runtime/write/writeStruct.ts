import { Reader } from "../../../internal/cursor/Reader.js"
import type { Writer } from "../../../internal/cursor/Writer.js"
import { putBytes, seal } from "../../../internal/cursor/writing.js"
import { expected, invalid, isFailure, trace } from "../../../internal/failure/Failure.js"
import type { Engine, Node, Read, Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import { Instance } from "../Instance.js"
import { blank, check, enter, type Layout } from "../layout.js"
import { type LiveScope, type Members, type Run, state } from "../scope.js"
import type { InputStream } from "../Stream.js"
import { difference } from "./difference.js"
import { Placement } from "./Placement.js"
import { Session } from "./Session.js"
import { type Piece, writePiece, writeSheet } from "./Sheet.js"

type WriteFields = (w: Writer, value: Members, scope: LiveScope) => void

const fieldsWriter = (layout: Layout, engine: Engine): WriteFields => {
  const writes = layout.seq.map(([, node]) => engine.writer(node))
  const targets = layout.instances.map(([, { target }]) => target && engine.writer(target))
  return (w, value, scope) => {
    const { self } = scope
    const session = scope.run.session!
    layout.instances.forEach(([key, declared], k) => {
      const given = value[key]
      if (given instanceof Instance) session.formerSize ??= (given.scope.run.io as InputStream).endIndex
      const placement = declared.target && new Placement(scope, declared, targets[k]!, given)
      if (placement !== undefined) session.waiting.push(placement)
      self[key] = placement?.instance ?? new Instance(scope, { kind: "value", work: declared.value as never })
    })
    scope.io.at = w.position
    check(layout, scope)
    layout.seq.forEach(([key, node], k) => {
      try {
        const item = node.isVoid ? undefined : value[key]
        writes[k](w, item)
        if (!node.isVoid) self[key] = readBack(node, item, w)
      } catch (thrown) {
        throw trace(thrown, [key])
      }
    })
    session.written.set(value, self)
  }
}

const readerOf = (w: Writer, { bytes }: Piece): Reader => {
  const r = new Reader(bytes, w.limits)
  r.base = w.position - w.bit
  r.bit = w.bit
  r.lsb = w.lsb
  r.anchor = r.origin = w.anchor
  return r
}

const putPiece = (w: Writer, piece: Piece): void => {
  const r = readerOf(w, piece)
  const copyBits = (most: number): void => {
    const count = Math.min(most, piece.end - r.position)
    w.bits(r.bits(count), count)
  }
  copyBits(-w.bit & 7)
  const whole = Math.floor((piece.end - r.position) / 8)
  putBytes(w, piece.bytes.subarray(r.index, (r.index += whole)))
  copyBits(7)
  if (piece.sealed) seal(w)
}

/** Lets the root's own value instances ask for `_io.size`, so that the output keeps the size that they tell. */
const askValues = (self: Members): void => {
  for (const member of Object.values(self)) {
    try {
      if (member instanceof Instance && member.way.kind === "value") member.get()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
    }
  }
}

/** The fields, then the instances over them, and then a check that all of it reads back. */
const outermostWriter = (layout: Layout, writeFields: WriteFields, read: () => Read): Write => {
  const attempt = (w: Writer, value: Members, params: Members | undefined, tries: Array<Session>): Piece => {
    const viewsFollow = tries.length > 0
    const former = Object.values(value).find((member) => member instanceof Instance)
    let self: Members
    const piece = writeSheet(w, w.anchor, (former?.scope.run.io as InputStream | undefined)?.endIndex, (io) => {
      const session = new Session(viewsFollow)
      tries.push(session)
      state.params = params
      state.io = io
      self = blank(layout)
      const run: Run = { cursor: w, value: self, io, session, done: false, hasTargets: false, spent: 0 }
      const scope = enter(layout, self, run, undefined)
      const seq = writePiece(w, w.position, (own) => writeFields(own, value, scope), value, w.lsb, w.bit)
      io.at = io.sheet.seqEnd = seq.end
      Placement.writeWaiting(session, 0, true)
      askValues(self)
      return seq
    })
    if (!tries.at(-1)!.needsCheck) return piece
    state.scope = undefined
    state.params = params
    let seen: unknown
    try {
      seen = read()(readerOf(w, piece))
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      throw trace(invalid(`it would not read back (${thrown.reason._tag})`), thrown.keys.reverse())
    }
    const failure = difference(self!, seen, true)
    if (failure !== undefined) throw failure
    return piece
  }
  return (w, value) => {
    const { scope, io, params } = state
    const tries: Array<Session> = []
    let piece: Piece
    state.encoding++
    try {
      piece = attempt(w, value as Members, params, tries)
    } catch (thrown) {
      if (!isFailure(thrown) || !tries.some(({ hasViews }) => hasViews)) throw thrown
      piece = attempt(w, value as Members, params, tries)
    } finally {
      state.encoding--
      state.scope = scope
      state.io = io
    }
    putPiece(w, piece)
  }
}

export const structWriter = (layout: Layout, node: Node, engine: Engine): Write => {
  const writeFields = fieldsWriter(layout, engine)
  const writeOutermost = outermostWriter(layout, writeFields, () => engine.reader(node))
  return (w, value) => {
    if (typeof value !== "object" || value === null) throw expected("an object", value)
    const outer = state.scope
    if (outer?.run.session === undefined) return writeOutermost(w, value)
    try {
      writeFields(w, value as Members, enter(layout, blank(layout), outer.run, outer))
    } finally {
      state.scope = outer
    }
  }
}
