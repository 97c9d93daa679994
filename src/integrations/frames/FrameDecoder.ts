import { leadingMask } from "../../internal/cursor/bits.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { allocate } from "../../internal/cursor/Writer.js"
import { type Failure, isFailure, limitExceeded, locate, trace } from "../../internal/failure/Failure.js"
import type { Node, Read } from "../../internal/tree/Node.js"
import { resumable, ResumeStack } from "./resume.js"
import { frameTooLarge, type Settings } from "./settings.js"

/** Most frames are complete with the next chunk, so this many attempts start afresh on the fastest engine. */
const FRESH_ATTEMPTS = 2

const WAIT: unique symbol = Symbol()

/** Cuts frames from chunks of bytes. Its methods throw `Failure`. */
export class FrameDecoder {
  private readonly r: Reader
  private filled = 0
  /** Where the next frame starts. */
  private start = 0
  /** Another attempt is of no use before the input reaches this position. */
  private wanted = 0
  private attempts = 0
  private read: Read

  /** With `chooseItem`, the first frame is a header, which is not emitted and decides the codec of the others. */
  constructor(
    private node: Node,
    private readonly settings: Settings,
    private chooseItem?: ((header: unknown) => Node) | undefined
  ) {
    this.r = new Reader(new Uint8Array(0), settings.limits)
    this.read = settings.engine.reader(node)
  }

  private get received(): number {
    return this.r.base + this.filled * 8
  }

  /** Copies the chunk, whose owner may reuse it. Bytes are never written over, because emitted values are views of them. */
  push(chunk: Uint8Array): void {
    const { r } = this
    if (this.filled + chunk.length > r.bytes.length) {
      const done = Math.floor((this.start - r.base) / 8)
      const live = r.bytes.subarray(done, this.filled)
      r.bytes = allocate(live.length + chunk.length + Math.max(Math.min(live.length, this.settings.maxFrameSize), 4096))
      r.bytes.set(live)
      r.base += done * 8
      this.filled = live.length
    }
    r.bytes.set(chunk, this.filled)
    this.filled += chunk.length
  }

  /** Decodes every frame that is complete. After the last chunk, `ended` is true. */
  drain(out: Array<unknown>, ended: boolean): void {
    while (this.start < this.received || (ended && this.chooseItem !== undefined)) {
      if (!ended && this.received < this.wanted) return
      const value = this.attempt(ended)
      if (value === WAIT) return
      if (this.chooseItem === undefined) {
        out.push(value)
      } else {
        this.node = this.chooseItem(value)
        this.read = this.settings.engine.reader(this.node)
        this.chooseItem = undefined
      }
    }
  }

  private attempt(ended: boolean): unknown {
    const { r, start, settings } = this
    r.seek(start)
    // The reader never sees past the limit, so a frame that is too large fails alike however it arrives.
    r.end = Math.min(this.filled, r.index + settings.maxFrameSize)
    r.open = !ended || r.end < this.filled
    r.lsb = settings.lsb
    const resuming = r.open && this.attempts >= FRESH_ATTEMPTS
    if (!resuming || r.resume === undefined) {
      r.resume = resuming ? new ResumeStack() : undefined
      r.origin = settings.packed ? 0 : start
      r.anchor = start - r.bit
      r.first = r.furthest = r.reach = start
      r.emptyItems = r.rereadBytes = r.tunnelBytes = 0
      r.cache = undefined
    }
    ;(r.resume as ResumeStack | undefined)?.rewind()
    let value: unknown
    try {
      value = resuming ? resumable(settings.engine).reader(this.node)(r) : this.read(r)
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      this.waitOrFail(locate(thrown, start))
      return WAIT
    }
    if (r.reach > r.position) r.seek(r.reach)
    if (!settings.packed) r.skipToByte()
    if (r.position === start && this.chooseItem === undefined) {
      throw locate(limitExceeded("maxEmptyItems", "the frame takes no bits, so the stream would never move on"), start)
    }
    this.start = r.position
    this.attempts = this.wanted = 0
    return value
  }

  private waitOrFail(failure: Failure): void {
    const { r, start, received } = this
    this.attempts++
    if (failure.missing === 0) {
      // Zeros in the rest of a byte are the padding of a packed stream, if nothing follows.
      const padding =
        received - start < 8 && start % 8 !== 0 && (r.bytes[this.filled - 1] & ~leadingMask(start % 8, r.lsb)) === 0
      if (!padding) throw failure
      this.wanted = received + 1
      return
    }
    const limit = start - (start % 8) + this.settings.maxFrameSize * 8
    const seen = Math.min(received, limit)
    this.wanted = seen + (failure.missing === Infinity ? 1 : failure.missing)
    if (failure.missing === Infinity ? received <= limit : this.wanted <= limit) return
    throw trace(frameTooLarge(this.settings), failure.keys.reverse(), failure.bitOffset)
  }
}
