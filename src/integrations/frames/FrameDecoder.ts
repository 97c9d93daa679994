import { leadingMask } from "../../internal/cursor/bits.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { startRun } from "../../internal/cursor/reading.js"
import { Spent } from "../../internal/cursor/Spent.js"
import { allocate } from "../../internal/cursor/Writer.js"
import { type Failure, isFailure, locate, trace } from "../../internal/failure/Failure.js"
import type { Read } from "../../internal/tree/Node.js"
import { type Incoming, NO_VALUE } from "./Frames.js"
import { resumable } from "./resume.js"
import { ResumeStack } from "./ResumeStack.js"
import { FREE_BYTES, Resync } from "./Resync.js"
import { frameTooLarge, type Settings } from "./settings.js"

/** Most frames are complete with the next chunk, so this many attempts start afresh on the fastest engine. */
const FRESH_ATTEMPTS = 2

/** Room for a few more small chunks. V8 makes arrays up to this size several times faster than longer ones. */
const MIN_BYTES = 64

const NOTHING = /* @__PURE__ */ new Uint8Array(0)

/** Cuts frames from chunks of bytes. Its methods throw `Failure`. */
export class FrameDecoder {
  protected readonly r: Reader
  protected filled = 0
  /** Where the next frame starts. */
  protected start = 0
  /** Another attempt is of no use before the input reaches this position. */
  private wanted = 0
  private attempts = 0
  protected incoming!: Incoming
  private read!: Read
  private readonly resync: Resync | undefined
  /**
   * The bytes that an attempt may see. With `resync` it starts small and doubles on demand, so that it measures what a
   * false start has cost, on any engine and however the chunks split.
   */
  private window = 0

  /** With no `incoming`, call `expect` before `next`. */
  constructor(
    protected readonly settings: Settings,
    incoming?: Incoming
  ) {
    this.r = new Reader(NOTHING, settings.limits)
    this.r.framed = true
    this.r.copies = settings.copy
    this.resync = settings.resync ? new Resync(settings.limits, settings.onSkip) : undefined
    if (incoming !== undefined) this.expect(incoming)
  }

  /** Changes what is read next, and forgets the attempts so far. */
  protected expect(incoming: Incoming): void {
    this.incoming = incoming
    this.read = incoming.reader(this.settings.engine)
    this.resync?.forgetStarts()
    this.moveTo(this.start)
  }

  protected get received(): number {
    return this.r.base + this.filled * 8
  }

  /** Takes a chunk, whose owner may reuse it, or `undefined` at the end, and decodes every frame that is complete. */
  feed(chunk: Uint8Array | undefined, out: Array<unknown>): void {
    const { start } = this
    if (chunk !== undefined) this.push(chunk)
    try {
      const ended = chunk === undefined
      for (let value = this.next(ended); value !== NO_VALUE; value = this.next(ended)) out.push(value)
    } finally {
      if (this.start !== start) this.leaveBuffer()
    }
  }

  protected get pending(): number {
    return this.filled - Math.floor((this.start - this.r.base) / 8)
  }

  push(chunk: Uint8Array): void {
    const { r, pending } = this
    if (this.filled + chunk.length > r.bytes.length) {
      this.moveToBuffer(Math.max(pending * 2 + chunk.length, MIN_BYTES))
    }
    r.bytes.set(chunk, this.filled)
    this.filled += chunk.length
  }

  private moveToBuffer(size: number): void {
    const { r, pending, filled } = this
    const bytes = size === 0 ? NOTHING : allocate(size)
    if (pending > 0) bytes.set(r.bytes.subarray(filled - pending, filled))
    r.bytes = bytes
    r.base += (filled - pending) * 8
    this.filled = pending
  }

  /** The buffer now belongs to the values that are views of it. Their owner may transfer it, or let it be collected. */
  protected leaveBuffer(): void {
    const { r } = this
    this.moveToBuffer(this.pending)
    r.resume = undefined
    startRun(r)
  }

  /** The next value, or `NO_VALUE` if the input holds no more. */
  protected next(ended: boolean): unknown {
    while (this.start < this.received || this.incoming.isDue(ended)) {
      if (!ended && this.received < this.wanted) return NO_VALUE
      const value = this.resync === undefined ? this.attempt(ended) : this.attemptOrSkip(this.resync, ended)
      if (value !== NO_VALUE || this.mustPause()) return value
    }
    if (ended) this.resync?.endRun(this.start / 8)
    return NO_VALUE
  }

  /** Whether `next` must not go on to another frame. */
  protected mustPause(): boolean {
    return false
  }

  protected moveTo(start: number): void {
    const { maxFrameSize, resync } = this.settings
    this.start = start
    this.attempts = this.wanted = 0
    this.window = resync ? Math.min(FREE_BYTES, maxFrameSize) : maxFrameSize
  }

  private attemptOrSkip(resync: Resync, ended: boolean): unknown {
    const { r, start, received } = this
    const offset = start / 8
    if (start === received) {
      // No byte is there to skip.
      if (ended) resync.endRun(offset)
      return this.attempt(ended)
    }
    if (resync.mayStart(offset, r.bytes[offset - r.base / 8], this.couldStartFrame)) {
      try {
        const value = this.attempt(ended)
        if (value !== NO_VALUE || this.start !== start) resync.endRun(offset)
        return value
      } catch (thrown) {
        if (!isFailure(thrown)) throw thrown
        resync.failed(offset, Math.min(this.window, ended ? (received - start) / 8 : Infinity), thrown, r)
      }
    }
    this.moveTo(start + 8)
    return NO_VALUE
  }

  /** Whether a frame that starts with `byte` might decode. */
  private readonly couldStartFrame = (byte: number): boolean => {
    const r = new Reader(Uint8Array.of(byte), this.settings.limits)
    r.open = true
    r.lsb = this.settings.lsb
    try {
      this.read(r)
      return true
    } catch (thrown) {
      if (isFailure(thrown)) return thrown.missing > 0
      throw thrown
    }
  }

  private attempt(ended: boolean): unknown {
    const { r, start, settings, incoming } = this
    r.seek(start)
    // The reader never sees past the limit, so a frame that is too large fails alike however it arrives.
    r.end = Math.min(this.filled, r.index + this.window)
    r.open = !ended || r.end < this.filled
    r.lsb = settings.lsb
    const resuming = r.open && this.attempts >= FRESH_ATTEMPTS
    if (!resuming || r.resume === undefined) {
      r.resume = resuming ? new ResumeStack() : undefined
      r.origin = incoming.originFor(start)
      r.anchor = start - r.bit
      startRun(r)
      r.spent = new Spent(start)
    } else if (r.frame !== undefined) {
      // Positions that an earlier attempt has read still lead to this frame.
      Object.assign(r.frame, { bytes: r.bytes, base: r.base, end: r.end })
    }
    ;(r.resume as ResumeStack | undefined)?.rewind()
    let value: unknown
    try {
      value = resuming ? incoming.reader(resumable(settings.engine))(r) : this.read(r)
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      this.waitOrFail(locate(thrown, start), ended)
      return NO_VALUE
    }
    r.passTargets()
    value = incoming.accept(value, start, r.position)
    if (!incoming.packed) r.skipToByte()
    this.moveTo(r.position)
    return value
  }

  /** Whether only zeros in the rest of a byte are left. If nothing follows, they are the padding of a packed stream. */
  protected get isAtPadding(): boolean {
    const { r, start } = this
    const bit = start % 8
    return this.received - start < 8 && bit !== 0 && (r.bytes[this.filled - 1] & ~leadingMask(bit, r.lsb)) === 0
  }

  private waitOrFail(failure: Failure, ended: boolean): void {
    const { r, start, received } = this
    this.attempts++
    if (failure.missing === 0) {
      if (!this.isAtPadding || this.incoming.isDue(true)) throw failure
      if (ended) this.moveTo(received)
      else this.wanted = received + 1
      return
    }
    const { maxFrameSize } = this.settings
    const first = start - (start % 8)
    const seen = Math.min(received, first + this.window * 8)
    this.wanted = seen + (failure.missing === Infinity ? 1 : failure.missing)
    // A frame that waits for the end needs no more room until more has come.
    const needed = (failure.missing === Infinity ? Math.min(received, this.wanted) : this.wanted) - first
    if (needed > maxFrameSize * 8) {
      if (r.resume === undefined) throw trace(frameTooLarge(this.settings), failure.keys.reverse(), failure.bitOffset)
      // An attempt that goes on inside a recursion knows only a part of the path, so a fresh one must meet this.
      this.attempts = this.wanted = 0
      return
    }
    while (this.window * 8 < needed) this.window = Math.min(this.window * 2, maxFrameSize)
  }
}
