import type { Writer } from "../../../internal/cursor/Writer.js"
import { fillBits, putBytes, seal } from "../../../internal/cursor/writing.js"
import { invalid, isFailure, lengthMismatch } from "../../../internal/failure/Failure.js"
import { toSize } from "../../../internal/parts/determinant.js"
import { openCell, settle } from "../../../internal/parts/solve.js"
import type { Write } from "../../../internal/tree/Node.js"
import { isRef } from "../../../internal/tree/refs.js"
import { fitted, type Framing, remainderFor, terminated, variableSize } from "../framing.js"
import type { Process } from "../process.js"
import { originals, runProcess } from "../processed.js"
import { amountOf, evaluate, state } from "../scope.js"
import { takeStored } from "../unread/Keeper.js"
import { sameBytes } from "./difference.js"
import { writeLeftovers } from "./leftovers.js"
import { OutputStream, type Piece, Sheet, writePiece, writeSheet } from "./Sheet.js"
import { Placement } from "./Placement.js"

const writeIn = (w: Writer, io: OutputStream, write: Write, value: unknown): Piece => {
  const outer = state.io
  state.io = io
  try {
    const piece = (io.fields = writePiece(w, io.start, write, value))
    io.at = piece.end
    return piece
  } finally {
    state.io = outer
  }
}

/** Content that is changed on its way out, so that its instances have to be on it first. */
const writeContent = (w: Writer, write: Write, value: unknown, likelySize: number | undefined): Piece => {
  const session = state.scope?.run.session
  const first = session?.waiting.length ?? 0
  return writeSheet(w, w.position, likelySize, (io) => {
    session?.waiting.splice(first)
    const piece = writeIn(w, io, write, value)
    if (session !== undefined) Placement.writeWaiting(session, first, false)
    return piece
  })
}

/** `original` is what the value was decoded from. `size` is the room that the result has. */
const processed = (
  w: Writer,
  process: Process,
  write: Write,
  value: unknown,
  original: Uint8Array | undefined,
  size: number | undefined
): Uint8Array => {
  const decode = (bytes: Uint8Array): Uint8Array =>
    runProcess(() => process.decode(bytes, { maxLength: bytes.length + w.limits.maxTunnelBytes }))
  let former: Uint8Array | undefined
  try {
    former = original && decode(original)
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
  }
  const content = writeContent(w, write, value, former?.length)
  let plain = content.bytes
  // Bytes that the content has left unread are no change.
  const isUnchanged =
    former !== undefined && sameBytes(content.sealed ? former : former.subarray(0, plain.length), plain)
  if (isUnchanged && (size ?? original!.length) === original!.length) return original!
  const { encode } = process
  if (encode === undefined) throw invalid("its process has no encode function, so it cannot be written")
  let stored = runProcess(() => encode.call(process, plain, { size }))
  if (size !== undefined && stored.length < size) {
    if (content.sealed) throw lengthMismatch(size, stored.length)
    // The content has left bytes unread, which zeros replace.
    const longer = new Uint8Array(plain.length + size - stored.length)
    longer.set(plain)
    stored = runProcess(() => encode.call(process, (plain = longer), { size }))
    needCheck()
  }
  if (!sameBytes(decode(stored), plain)) throw invalid("its process does not decode what it has encoded")
  return stored
}

const needCheck = (): void => {
  const session = state.scope?.run.session
  if (session !== undefined) session.needsCheck = true
}

/** How many bytes a field has. */
interface Room {
  /** `undefined` if its content decides. */
  readonly size: number | undefined
  /** `fit` will change the size to what the content needs. */
  readonly givesWay: boolean
}

/** Content that stands in the output as it is, where instances can be written over it later. */
const writeInPlace = (w: Writer, framing: Framing, { size, givesWay }: Room, write: Write, value: unknown): Piece => {
  const outer = state.io instanceof OutputStream ? state.io : undefined
  const start = w.position
  const isRest = framing.size === "rest"
  const sizedBy = isRest ? outer?.sizedBy : variableSize(framing)
  const end = size === undefined ? undefined : start + size * 8
  const sheet = outer?.sheet ?? new Sheet(start, undefined, start)
  const stream = new OutputStream(start, sheet, end, givesWay ? undefined : end, sizedBy, isRest ? outer : undefined)
  if (outer !== undefined && end !== undefined) outer.at = end
  const piece = writeIn(w, stream, write, value)
  const { bytes, sealed } = piece
  if (givesWay && !isRest) state.fitting!.demand(sizedBy!, start, { amount: stream, mayExceed: !sealed })
  if (!givesWay && size !== undefined && (sealed ? bytes.length !== size : bytes.length > size))
    throw lengthMismatch(size, bytes.length)
  putBytes(w, bytes)
  if (end === undefined || end <= w.position || (givesWay && isRest)) return piece
  sheet.holes.push({ from: w.position, to: end })
  fillBits(w, end - w.position)
  return piece
}

/** The bytes of a field of a given size, whose content ends at a terminator or at padding. */
const trimmedField = (content: Uint8Array, framing: Framing, { size, givesWay }: Room): Uint8Array => {
  const remainder = remainderFor(content, framing, takeStored(framing.keepAs))
  const isConstant = typeof framing.size === "number"
  if (remainder !== undefined) {
    const length = content.length + remainder.bytes.length
    const mustStay = !remainder.isRegular && !isConstant
    if (size === undefined || size === length || givesWay) return fitted(content, framing, length, remainder.bytes)
    if (mustStay) throw lengthMismatch(size, length)
  }
  return fitted(content, framing, givesWay && content.length > size! ? undefined : size)
}

const writeTerminated = (w: Writer, content: Uint8Array, framing: Framing, left: number | undefined): void => {
  const { terminator, include, consume, eosError } = framing
  const wasOpen = eosError === false && takeStored(framing.keepAs).own !== undefined
  const atEnd = left === undefined ? wasOpen : left < content.length + (include ? 0 : terminator!.length)
  putBytes(w, terminated(content, framing, atEnd))
  // A terminator that is not consumed belongs to what follows, and has to be there even if nothing does.
  if (consume === false && (eosError !== false || (left !== undefined && !atEnd && !include))) {
    const bytes = Uint8Array.from(terminator!)
    const patch = { from: w.position, to: w.position + bytes.length * 8, bytes, holes: [] }
    if (state.io instanceof OutputStream) state.io.sheet.patches.push(patch)
  }
  if (consume === false || eosError === false) needCheck()
}

const roomFor = (framing: Framing, left: number | undefined, position: number): Room => {
  const isMeasuring = state.fitting?.isMeasuring === true
  const variable = variableSize(framing)
  if (framing.size === "rest")
    return { size: left, givesWay: isMeasuring && (state.io as OutputStream | undefined)?.sizedBy !== undefined }
  if (variable === undefined) return { size: framing.size as number | undefined, givesWay: false }
  if (isRef(variable) && openCell(variable) !== undefined) return { size: undefined, givesWay: false }
  const size = amountOf(variable, position)
  return { size: toSize(isMeasuring && (size as number) < 0 ? 0 : size), givesWay: isMeasuring }
}

export const substreamWriter = (framing: Framing, writeInner: Write): Write => {
  const { process, terminator, padRight, keepAs } = framing
  const trims = terminator !== undefined || padRight !== undefined
  const variable = variableSize(framing)
  const write: Write = !framing.keep
    ? writeInner
    : (w, value) => (writeInner(w, value), writeLeftovers(w, state.io as OutputStream, value))
  const contentOf = (w: Writer, value: unknown, { size, givesWay }: Room): Uint8Array => {
    if (process === undefined) return writeContent(w, write, value, undefined).bytes
    const { own } = takeStored(trims ? undefined : keepAs)
    const original = originals.get(value as object) ?? own
    const after = w.position + (size ?? 0) * 8
    return processed(w, evaluate(process, after), write, value, original, trims || givesWay ? undefined : size)
  }
  return (w, value) => {
    const start = w.position
    const outer = state.io instanceof OutputStream ? state.io : undefined
    const left = outer?.knownEnd === undefined ? undefined : Math.max(Math.floor((outer.knownEnd - start) / 8), 0)
    const room = roomFor(framing, left, start)
    let seals = framing.size === "rest"
    if (process === undefined && !trims && (room.size !== undefined || seals)) {
      const { sealed } = writeInPlace(w, framing, room, write, value)
      // A region that is all of its sheet may still be padded to the size that an expression was told.
      if (left === undefined && start === outer?.start) seals &&= sealed
    } else if (framing.size === undefined) {
      writeTerminated(w, contentOf(w, value, room), framing, left)
    } else {
      const content = contentOf(w, value, room)
      const field = trims ? trimmedField(content, framing, room) : content
      if (room.givesWay && variable !== undefined) state.fitting!.demand(variable, start, { amount: field.length })
      if (!room.givesWay && field.length !== (room.size ?? field.length)) throw lengthMismatch(room.size, field.length)
      putBytes(w, field)
    }
    if (isRef(variable) && room.size === undefined) {
      const length = (w.position - start) / 8
      settle(variable, length)
      if (toSize(variable.get()) !== length) throw lengthMismatch(variable.get(), length)
    }
    if (seals) seal(w)
  }
}
