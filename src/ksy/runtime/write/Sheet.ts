import { allocate, Writer } from "../../../internal/cursor/Writer.js"
import { type Failure, invalid, isFailure } from "../../../internal/failure/Failure.js"
import { dataAfterRest } from "../../../internal/layout/scope.js"
import { overLimit } from "../../../internal/failure/limits.js"
import type { Write } from "../../../internal/tree/Node.js"
import type { Stream } from "../Stream.js"
import type { Range } from "./Session.js"

/** Bytes whose number is not known until they are written: the whole output, or what goes into a process. */
export class Sheet {
  readonly patches: Array<readonly [position: number, bytes: Uint8Array]> = []
  /** The zeros that fill substreams. */
  readonly slack: Array<Range> = []
  /** Where the fields of `seq` end, once they are written. */
  seqEnd = -1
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

  /** Without `knownEnd`, it runs to the end of its sheet. */
  constructor(
    readonly start: number,
    readonly sheet: Sheet,
    readonly knownEnd: number | undefined
  ) {
    this.at = start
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
  if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
  return { bytes: w.bytes.subarray(0, w.index + Math.sign(w.bit)), end: w.position, sealed: w.sealed >= 0 }
}

/** The piece with the sheet's instances on it, and at least up to `least`. */
const patched = (w: Writer, piece: Piece, { patches }: Sheet, base: number, least: number): Piece => {
  const end = patches.reduce((last, [at, bytes]) => Math.max(last, at + bytes.length * 8), Math.max(piece.end, least))
  if (end === piece.end && patches.length === 0) return piece
  const length = Math.ceil((end - base) / 8)
  const filled = patches.reduce((sum, [, bytes]) => sum + bytes.length, piece.bytes.length)
  if (length > Math.max(filled + w.limits.maxTunnelBytes, (least - base) / 8)) {
    throw overLimit(w.limits, "maxTunnelBytes", "bytes between instances that nothing fills")
  }
  const bytes = allocate(length)
  bytes.set(piece.bytes)
  for (const [at, patch] of patches) {
    // A zero may only fill a gap, so it gives way. Reading back finds any real conflict.
    for (let k = 0, to = (at - base) / 8; k < patch.length; k++, to++) if (patch[k] !== 0) bytes[to] = patch[k]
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
  for (let left = MAX_GUESSES; left > 0; left--) {
    const sheet: Sheet = new Sheet(start, guess, start + (formerSize ?? 0) * 8)
    try {
      const seq = write(new OutputStream(start, sheet, undefined))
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
