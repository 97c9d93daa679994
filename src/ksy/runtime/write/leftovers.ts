import type { Writer } from "../../../internal/cursor/Writer.js"
import { putBytes } from "../../../internal/cursor/writing.js"
import { type Failure, invalid } from "../../../internal/failure/Failure.js"
import { writeFill } from "../unread/Keeper.js"
import { END, isZero, leftoversOf } from "../unread/Unread.js"
import type { Range } from "./Session.js"
import type { Gap, OutputStream } from "./Sheet.js"

const DROP = "give its region _unread: [] to drop them"

export const overwritesUnread = ({ start }: OutputStream, { from, to }: Range, offset: string | undefined): Failure =>
  invalid(
    `it would overwrite bytes ${(from - start) / 8} to ${(to - start) / 8 - 1} of its stream, which the format does not ` +
      `read. ${offset === undefined ? "Make it shorter" : `Change ${offset}, use fit`}, or ${DROP}`
  )

/** Follows the fields of a region with what was unread behind them, and tells the stream of the rest. */
export const writeLeftovers = (w: Writer, stream: OutputStream, value: unknown): void => {
  const leftovers = leftoversOf(value)
  writeFill(w, leftovers.find(({ field }) => field === END)?.bytes)
  const gaps: Array<Gap> = []
  for (const { offset, atEnd = false, field, bytes } of leftovers) {
    if (field !== undefined || bytes.length === 0) continue
    if (offset !== undefined) {
      const from = stream.start + offset * 8
      gaps.push({ from, to: from + bytes.length * 8, bytes, holes: [], atEnd, isZero: isZero(bytes) })
    } else if (w.sealed < 0) {
      const room = Math.max(((stream.fixedEnd ?? Infinity) - w.position) / 8, 0)
      // Zeros at the end are padding, which fields may grow into. Where there are no fields, they are data.
      const givesWay = w.position > stream.start && isZero(bytes.subarray(room))
      putBytes(w, givesWay ? bytes.subarray(0, room) : bytes)
    } else if (!isZero(bytes)) {
      throw invalid(`it now takes all of its stream, and has ${bytes.length} unread bytes. Undo that, or ${DROP}`)
    }
  }
  stream.keep(gaps.sort((a, b) => a.from - b.from))
  const [first] = stream.obstacles
  if (first !== undefined && first.from < w.position) throw overwritesUnread(stream, first, undefined)
}
