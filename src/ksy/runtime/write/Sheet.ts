import { allocate, Writer } from "../../../internal/cursor/Writer.js"
import { type Failure, invalid, isFailure } from "../../../internal/failure/Failure.js"
import { closeRegion } from "../../../internal/layout/regions.js"
import { dataAfterRest } from "../../../internal/layout/scope.js"
import { overLimit } from "../../../internal/failure/limits.js"
import type { Write } from "../../../internal/tree/Node.js"
import { type Amount, state } from "../scope.js"
import type { Stream } from "../Stream.js"
import { textOf } from "../whereabouts.js"
import { overlap, type Range } from "./Session.js"

/** Bytes for a place on a sheet. */
export interface Patch extends Range {
  readonly bytes: Uint8Array
  /** The zeros in it that only fill substreams, in their order. */
  readonly holes: ReadonlyArray<Range>
}

/** Unread bytes between or behind the instances of a stream. */
export interface Gap extends Patch {
  readonly atEnd: boolean
  readonly isZero: boolean
}

/** Whether they have other bytes for the same place. */
export const clash = (a: Patch, b: Patch): boolean => {
  const { from, to } = overlap(a, b) ?? { from: 0, to: 0 }
  const holes = [...a.holes, ...b.holes].filter((hole) => hole.from < to && from < hole.to)
  for (let at = from; at < to; at += 8) {
    if (a.bytes[(at - a.from) / 8] === b.bytes[(at - b.from) / 8]) continue
    const hole = holes.find((one) => one.from <= at && at < one.to)
    if (hole === undefined) return true
    at = hole.to - 8
  }
  return false
}

/** Bytes whose number is not known until they are written: the whole output, or what goes into a process. */
export class Sheet {
  readonly patches: Array<Patch> = []
  /** Instances that show only where nothing else is written. */
  readonly views: Array<Patch> = []
  /** The end of the views that reach beyond what they share bytes with. */
  viewsEnd = 0
  /** The streams on it that have gaps. */
  readonly keeping: Array<OutputStream> = []
  /** Those of the fields, or of the instance that is being written. */
  holes: Array<Range> = []
  // What expressions have asked about the end, to which the answer was a guess.
  askedSize = false
  askedEof = -1
  /** An end at which a position that was negative would not be. */
  wanted: number | undefined = undefined

  constructor(
    private readonly start: number,
    public guess: number | undefined,
    private readonly firstGuess: number
  ) {}

  get end(): number {
    this.askedSize = true
    return (this.guess ??= this.firstGuess)
  }

  endsAt(position: number): boolean {
    if ((position - this.start) % 8 === 0) this.askedEof = position
    return this.guess !== undefined && position >= this.guess
  }
}

export class OutputStream implements Stream {
  at: number
  /** Its own fields, once they are written. */
  fields: Piece | undefined = undefined
  /** Where the furthest of its instances ends. */
  reach: number
  gaps: ReadonlyArray<Gap> = []
  /** The gaps that nothing may overwrite, in their order. */
  obstacles: ReadonlyArray<Gap> = []

  /**
   * Without `knownEnd`, it runs to the end of its sheet. `fixedEnd` is the same unless `fit` may change `sizedBy`.
   * `around` is the stream whose rest it is.
   */
  constructor(
    readonly start: number,
    readonly sheet: Sheet,
    readonly knownEnd?: number | undefined,
    readonly fixedEnd?: number | undefined,
    readonly sizedBy?: Amount | undefined,
    private readonly around?: OutputStream | undefined
  ) {
    this.at = this.reach = start
  }

  get fieldsPatch(): Patch | undefined {
    if (this.fields === undefined) return undefined
    const { bytes, end } = this.fields
    const to = this.start + Math.ceil((end - this.start) / 8) * 8
    return { from: to - bytes.length * 8, to, bytes, holes: this.sheet.holes }
  }

  /** Where its fields and instances end. */
  private get filled(): number {
    return Math.max(this.reach, this.fieldsPatch?.to ?? 0)
  }

  /** The gaps as they are written: the last one goes behind whatever has grown into it. */
  get placedGaps(): Array<Patch> {
    return this.gaps.map((gap) => {
      const from = gap.atEnd ? Math.max(gap.from, this.filled) : gap.from
      const room = gap.isZero ? Math.max((this.fixedEnd ?? Infinity) - from, 0) : Infinity
      const bytes = gap.bytes.subarray(0, room / 8)
      return { from, to: from + bytes.length * 8, bytes, holes: [] }
    })
  }

  /** The least size that holds all that has been written into it. */
  get needed(): number {
    return (this.placedGaps.reduce((end, { to }) => Math.max(end, to), this.filled) - this.start) / 8
  }

  keep(gaps: ReadonlyArray<Gap>): void {
    if (gaps.length === 0) return
    this.gaps = gaps
    this.obstacles = gaps.filter(({ atEnd, isZero }) => !atEnd && !isZero)
    this.sheet.keeping.push(this)
  }

  /** The first obstacle that has other bytes than the patch. */
  obstacleTo(patch: Patch): Gap | undefined {
    const { obstacles } = this
    let k = 0
    for (let high = obstacles.length; k < high;) {
      const middle = (k + high) >> 1
      if (obstacles[middle].to > patch.from) high = middle
      else k = middle + 1
    }
    for (; obstacles[k]?.from < patch.to; k++) if (clash(obstacles[k], patch)) return obstacles[k]
    return undefined
  }

  put(patch: Patch): void {
    this.sheet.patches.push(patch)
    if (patch.to > patch.from) this.extendTo(patch.to)
  }

  putView(patch: Patch, hasOwnBytes: boolean): void {
    this.sheet.views.push(patch)
    if (!hasOwnBytes) return
    this.sheet.viewsEnd = Math.max(this.sheet.viewsEnd, patch.to)
    this.extendTo(patch.to)
  }

  extendTo(end: number): void {
    this.reach = Math.max(this.reach, end)
    this.around?.extendTo(end)
  }

  get end(): number {
    return this.knownEnd ?? this.sheet.end
  }

  get size(): number {
    return (this.end - this.start) / 8
  }

  get pos(): number {
    return Math.ceil((this.at - this.start) / 8)
  }

  get eof(): boolean {
    return this.knownEnd === undefined ? this.sheet.endsAt(this.at) : this.at >= this.knownEnd
  }
}

export interface Piece {
  /** From the byte that it starts in. */
  readonly bytes: Uint8Array
  readonly end: number
  /** A field in it takes the rest of its stream. */
  readonly sealed: boolean
}

/** Writes into a buffer of its own, as if at `position`, which is `bit` bits into a byte of its region. */
export const writePiece = (
  like: Writer,
  position: number,
  write: Write,
  value: unknown,
  lsb = like.lsb,
  bit = 0
): Piece => {
  const w = new Writer(new Uint8Array(64), like.limits)
  w.bit = bit
  w.base = w.origin = w.anchor = position - w.bit
  w.lsb = lsb
  w.depth = like.depth
  write(w, value)
  // A plain struct may have left a derived field or a sum to the linker.
  if (w.block !== undefined) closeRegion(w, position)
  if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
  return { bytes: w.bytes.subarray(0, w.index + Math.sign(w.bit)), end: w.position, sealed: w.sealed >= 0 }
}

const gapsOn = ({ keeping }: Sheet): Array<Patch> =>
  keeping.toReversed().flatMap((stream) => {
    const { start, fixedEnd, needed, sizedBy } = stream
    if (start + needed * 8 > (fixedEnd ?? Infinity)) {
      const advice = sizedBy === undefined ? "Make them shorter" : `Change ${textOf(sizedBy)}, or use fit`
      throw invalid(`instances and unread bytes need ${needed} bytes in a stream of ${stream.size}. ${advice}`)
    }
    const gaps = stream.placedGaps
    stream.extendTo(start + needed * 8)
    return gaps
  })

/** Calls `visit` with the first and the last index of each part of the patch that is no hole. */
const eachPart = ({ from, to, holes }: Patch, visit: (first: number, end: number) => void): void => {
  let next = from
  for (const hole of [...holes, { from: to, to }]) {
    if (hole.from > next) visit((next - from) / 8, (Math.min(hole.from, to) - from) / 8)
    next = Math.max(next, hole.to)
  }
}

/** The piece with the sheet's instances and unread bytes on it, and at least up to `least`. */
const patched = (w: Writer, piece: Piece, sheet: Sheet, base: number, least: number): Piece => {
  const { patches, views, holes } = sheet
  const gaps = gapsOn(sheet)
  const all = [...gaps, ...patches]
  const end = all.reduce((last, { to }) => Math.max(last, to), Math.max(piece.end, least, sheet.viewsEnd))
  if (end === piece.end && all.length + views.length === 0) return piece
  const length = Math.ceil((end - base) / 8)
  const filled = all.reduce((sum, { bytes }) => sum + bytes.length, piece.bytes.length)
  if (length > Math.max(filled + w.limits.maxTunnelBytes, (least - base) / 8)) {
    throw overLimit(w.limits, "maxTunnelBytes", "bytes between instances that nothing fills")
  }
  const bytes = allocate(length)
  for (const patch of [...gaps, ...views]) {
    const at = (patch.from - base) / 8
    eachPart(patch, (first, stop) => {
      if (at + first < length) bytes.set(patch.bytes.subarray(first, Math.min(stop, length - at)), at + first)
    })
  }
  const winners = [{ from: base, to: base + piece.bytes.length * 8, bytes: piece.bytes, holes }, ...patches]
  for (const patch of gaps.length + views.length > 0 ? winners : []) {
    const at = (patch.from - base) / 8
    eachPart(patch, (first, stop) => bytes.fill(0, at + first, at + stop))
  }
  for (const { from, bytes: own } of winners) {
    // A zero may only fill a gap, so it gives way. Reading back finds any real conflict.
    for (let k = 0, to = (from - base) / 8; k < own.length; k++, to++) if (own[k] !== 0) bytes[to] = own[k]
  }
  return { bytes, end, sealed: piece.sealed }
}

const MAX_GUESSES = 8

/** The end to try next, after a failure that a wrong one may have caused. */
const betterGuess = (sheet: Sheet, { reason }: Failure): number | undefined => {
  if (!sheet.askedSize) return sheet.askedEof < 0 ? undefined : sheet.askedEof
  if (sheet.wanted !== undefined) return sheet.wanted
  // A size that counts back from the end is negative until the guess is large enough. Then it tells how far off that is.
  return sheet.end + (reason._tag === "LengthMismatch" ? reason.actual - reason.expected : 4096) * 8
}

/**
 * Writes a sheet that begins at `start`. `_io.size` and `_io.eof` get a guess, and it is written again until that was
 * right. `formerSize` is the first guess.
 */
export const writeSheet = (
  w: Writer,
  start: number,
  formerSize: number | undefined,
  write: (stream: OutputStream) => Piece
): Piece => {
  const base = Math.max(start, w.position - w.bit)
  let guess: number | undefined
  let mayPad = true
  let first: Failure | undefined
  const forget = state.fitting?.mark()
  for (let left = MAX_GUESSES; left > 0; left--) {
    forget?.()
    const sheet: Sheet = new Sheet(start, guess, start + (formerSize ?? 0) * 8)
    try {
      const seq = write(new OutputStream(start, sheet))
      const piece = patched(w, seq, sheet, base, sheet.askedSize && mayPad && !seq.sealed ? sheet.end : 0)
      const end = start + Math.ceil((piece.end - start) / 8) * 8
      const asked = sheet.askedSize || sheet.askedEof >= 0
      if (!asked || (sheet.guess === undefined ? end > sheet.askedEof : end === sheet.guess)) {
        return sheet.askedSize || sheet.askedEof === end ? { ...piece, sealed: true } : piece
      }
      guess = end
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      if (first === undefined || (sheet.askedSize && formerSize === undefined)) first = thrown
      guess = betterGuess(sheet, thrown)
      mayPad = sheet.wanted !== undefined
      if (guess === undefined || guess === sheet.guess || guess < start) break
    }
  }
  throw first ?? invalid("it depends on the size of its stream, and no size was found that it agrees with")
}
