import { Reader } from "../../../internal/cursor/Reader.js"
import type { Writer } from "../../../internal/cursor/Writer.js"
import { putBytes, seal } from "../../../internal/cursor/writing.js"
import { expected, invalid, isFailure, trace } from "../../../internal/failure/Failure.js"
import type { Engine, Node, Write } from "../../../internal/tree/Node.js"
import { Instance } from "../Instance.js"
import { blank, enter, type Layout } from "../layout.js"
import { type LiveScope, type Members, type Run, state } from "../scope.js"
import { leftoversOf, unreadOf } from "../unread/Unread.js"
import { difference } from "./difference.js"
import { Placement } from "./Placement.js"
import { Session } from "./Session.js"
import { type Piece, writePiece, writeSheet } from "./Sheet.js"
import { checkViews, explainCollision } from "./views.js"

export type WriteFields = (w: Writer, value: Members, scope: LiveScope) => void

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
const askValues = (root: Members): void => {
  for (const member of Object.values(root)) {
    try {
      if (member instanceof Instance && member.way.kind === "value") member.get()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
    }
  }
}

/** The size in bytes of the input that a value came from, if it shows that. */
export const formerSizeOf = (value: Members): number | undefined => {
  const run = Object.values(value).find((member) => member instanceof Instance)?.scope.run ?? unreadOf(value)?.run
  if (run !== undefined) return run.io.size
  const last = leftoversOf(value).find(({ atEnd }) => atEnd)
  return last && (last.offset ?? 0) + last.bytes.length
}

/** The fields, then the instances over them, and then a check that all of it reads back. */
export const outermostWriter = (layout: Layout, node: Node, engine: Engine, writeFields: WriteFields): Write => {
  const check = (w: Writer, piece: Piece, { value, session }: Run, params: Members | undefined): void => {
    state.scope = undefined
    state.params = params
    let seen: unknown
    try {
      seen = engine.reader(node)(readerOf(w, piece))
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      throw trace(invalid(`it would not read back (${thrown.reason._tag})`), thrown.keys.reverse())
    }
    if (session!.viewsFollow) checkViews(session!, node, readerOf(w, piece), params)
    const failure = difference(value, seen, true)
    if (failure !== undefined) throw failure
  }
  const attempt = (w: Writer, value: Members, params: Members | undefined, tries: Array<Run>): Piece => {
    const isMeasuring = state.fitting?.isMeasuring === true
    const viewsFollow = tries.length > 0 || isMeasuring
    const piece = writeSheet(w, w.anchor, formerSizeOf(value), (io) => {
      const session = new Session(viewsFollow)
      if (layout.keep === true) state.keeper!.rewind()
      state.params = params
      state.io = io
      const self = blank(layout)
      const run: Run = { cursor: w, value: self, io, session, done: false, hasTargets: false, spent: 0, found: [] }
      tries.push(run)
      const scope = enter(layout, self, run, undefined)
      const seq = writePiece(w, w.position, (own) => writeFields(own, value, scope), value, w.lsb, w.bit)
      io.at = seq.end
      io.fields = seq
      Placement.writeWaiting(session, 0, true)
      askValues(run.value)
      return seq
    })
    const run = tries.at(-1)!
    try {
      if (run.session!.needsCheck && !isMeasuring) check(w, piece, run, params)
    } catch (thrown) {
      throw (isFailure(thrown) && explainCollision(run.session!)) || thrown
    }
    return piece
  }
  return (w, value) => {
    if (typeof value !== "object" || value === null) throw expected("an object", value)
    const { scope, io, params } = state
    const tries: Array<Run> = []
    let piece: Piece
    state.encoding++
    try {
      piece = attempt(w, value as Members, params, tries)
    } catch (thrown) {
      if (!isFailure(thrown) || !tries.some(({ session }) => session!.hasUnread && !session!.viewsFollow)) throw thrown
      piece = attempt(w, value as Members, params, tries)
    } finally {
      state.encoding--
      state.scope = scope
      state.io = io
    }
    putPiece(w, piece)
  }
}
