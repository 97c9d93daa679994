import type { Writer } from "../../../internal/cursor/Writer.js"
import { fillBits, putBytes, seal } from "../../../internal/cursor/writing.js"
import { invalid, isFailure, lengthMismatch } from "../../../internal/failure/Failure.js"
import type { Write } from "../../../internal/tree/Node.js"
import { fitted, type Framing, terminated } from "../framing.js"
import type { Process } from "../process.js"
import { originals, runProcess } from "../processed.js"
import { evaluate, state } from "../scope.js"
import { sameBytes } from "./difference.js"
import { OutputStream, type Piece, Sheet, writePiece, writeSheet } from "./Sheet.js"
import { Placement } from "./Placement.js"

const writeIn = (w: Writer, io: OutputStream, write: Write, value: unknown): Piece => {
  const outer = state.io
  state.io = io
  try {
    const piece = writePiece(w, io.start, write, value)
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

const processed = (w: Writer, process: Process, write: Write, value: unknown, size: number | undefined): Uint8Array => {
  const original = originals.get(value as object)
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

/** Content that stands in the output as it is, where instances can be written over it later. */
const writeInPlace = (
  w: Writer,
  outer: OutputStream | undefined,
  write: Write,
  value: unknown,
  size?: number
): void => {
  const start = w.position
  const sheet = outer?.sheet ?? new Sheet(start, undefined, start)
  const end = size === undefined ? undefined : start + size * 8
  if (outer !== undefined && end !== undefined) outer.at = end
  const { bytes, sealed } = writeIn(w, new OutputStream(start, sheet, end), write, value)
  if (size !== undefined && (sealed ? bytes.length !== size : bytes.length > size))
    throw lengthMismatch(size, bytes.length)
  putBytes(w, bytes)
  if (end === undefined || size === bytes.length) return
  sheet.slack.push({ from: w.position, to: end })
  fillBits(w, (size! - bytes.length) * 8)
}

export const substreamWriter = (
  framing: Framing,
  sizeAt: (position: number) => number | undefined,
  write: Write
): Write => {
  const { process, terminator, padRight } = framing
  const trims = terminator !== undefined || padRight !== undefined
  return (w, value) => {
    const outer = state.io instanceof OutputStream ? state.io : undefined
    const left = outer?.knownEnd === undefined ? undefined : Math.max(Math.floor((outer.knownEnd - w.position) / 8), 0)
    const size = framing.size === "rest" ? left : sizeAt(w.position)
    if (process === undefined && !trims) {
      writeInPlace(w, outer, write, value, size)
    } else {
      const after = w.position + (size ?? 0) * 8
      const content =
        process === undefined
          ? writeContent(w, write, value, undefined).bytes
          : processed(w, evaluate(process, after), write, value, trims ? undefined : size)
      if (framing.size !== undefined) {
        if (!trims && content.length !== (size ?? content.length)) throw lengthMismatch(size, content.length)
        putBytes(w, trims ? fitted(content, framing, size) : content)
      } else {
        const atEnd = left !== undefined && left < content.length + (framing.include ? 0 : terminator!.length)
        putBytes(w, terminated(content, framing, atEnd))
        // A terminator that is not consumed belongs to what follows, and has to be there even if nothing does.
        if (
          framing.consume === false &&
          (framing.eosError !== false || (left !== undefined && !atEnd && !framing.include))
        ) {
          outer?.sheet.patches.push([w.position, Uint8Array.from(terminator!)])
        }
        if (framing.consume === false || framing.eosError === false) needCheck()
      }
    }
    if (framing.size === "rest") seal(w)
  }
}
