import { inputIsGone } from "../../internal/cursor/reading.js"
import { invalid, locate } from "../../internal/failure/Failure.js"
import { FrameDecoder } from "./FrameDecoder.js"
import { framesOf, type Incoming, type IncomingList, isList, type List, NO_VALUE } from "./Frames.js"
import { bytesOfChunk } from "./steps.js"
import { OneValue } from "./Values.js"

/** What `take` gives in place of an item where its list has ended. */
export const LIST_END: unique symbol = Symbol()

/** Bytes that wait until someone asks for them, with any codec. Its methods throw `Failure`, and then take nothing. */
export class Backlog extends FrameDecoder {
  /** The codec or the items of the last `take`. */
  private asked: unknown = NO_VALUE
  private list: IncomingList | undefined = undefined
  /** The lists that are under way. Other frames may come between their items. */
  private readonly lists = new WeakMap<List, IncomingList>()
  /** Whether a value may be a view of the buffer. */
  private isLent = false

  /** The number of bytes that have been taken. One that is partly read counts. */
  get offset(): number {
    return Math.ceil(this.start / 8)
  }

  get isEmpty(): boolean {
    return this.start === this.received || this.isAtPadding
  }

  add(chunk: Uint8Array | ArrayBufferLike): void {
    this.requireIntact()
    this.push(bytesOfChunk(chunk))
  }

  /** The next value, `NO_VALUE` if that needs more input, or `LIST_END`. */
  take(given: unknown, ended: boolean, where: string): unknown {
    if (given !== this.asked) this.turnTo(given, where)
    this.requireIntact()
    let value: unknown = NO_VALUE
    try {
      if (!this.mustPause()) value = this.next(ended)
    } catch (thrown) {
      // What the failed attempt has kept must not serve the next one.
      this.moveTo(this.start)
      throw thrown
    }
    if (value !== NO_VALUE) this.isLent = true
    if (this.isLent && (value === NO_VALUE || this.start === this.received)) this.leaveBuffer()
    if (value !== NO_VALUE || !this.mustPause()) return value
    this.turnAway()
    return LIST_END
  }

  /** `take`, for a caller who needs a value. */
  takeValue(given: unknown, ended: boolean, where: string): unknown {
    const value = this.take(given, ended, where)
    if (value === LIST_END) throw locate(invalid("the list has no more items"), this.start)
    return value
  }

  /** Up to `most` of the bytes from `offset` on, in memory of their own. */
  takeBytes(most: number): Uint8Array {
    this.requireIntact()
    const { r, offset } = this
    const from = offset - r.base / 8
    const bytes = r.bytes.slice(from, Math.min(from + most, this.filled))
    this.moveTo((offset + bytes.length) * 8)
    if (this.start === this.received) this.leaveBuffer()
    return bytes
  }

  protected override mustPause(): boolean {
    return this.list?.isOver === true
  }

  protected override leaveBuffer(): void {
    super.leaveBuffer()
    this.isLent = false
  }

  private requireIntact(): void {
    if (this.r.bytes.length < this.filled) throw locate(inputIsGone(), this.start)
  }

  /** A list that is over is forgotten, so that the same codec can read the next one. */
  private turnAway(): void {
    if (this.mustPause()) this.lists.delete(this.asked as List)
    this.asked = NO_VALUE
    this.list = undefined
  }

  private turnTo(given: unknown, where: string): void {
    const { settings, lists } = this
    const frames = framesOf(given, where)
    this.turnAway()
    let incoming: Incoming
    if (isList(frames)) lists.set(frames, (incoming = this.list = lists.get(frames) ?? frames.incoming(settings)))
    else incoming = new OneValue(frames, settings.packed)
    if (!settings.packed) this.start = this.offset * 8
    this.expect(incoming)
    this.asked = given
  }
}
