import { sealItems } from "../../combinators/array/rest.js"
import { Writer } from "../../internal/cursor/Writer.js"
import { padToByte } from "../../internal/cursor/writing.js"
import { invalid } from "../../internal/failure/Failure.js"
import { dataAfterRest, writeScope } from "../../internal/layout/passes.js"
import type { Node } from "../../internal/tree/Node.js"
import { frameTooLarge, type Settings } from "./settings.js"

/** Joins frames into chunks of bytes. Its methods throw `Failure`, and then leave the frames before it as they were. */
export class FrameEncoder {
  private readonly w: Writer
  private tookRest = false

  constructor(private readonly settings: Settings) {
    this.w = new Writer(new Uint8Array(1024), settings.limits)
    this.w.lsb = settings.lsb
  }

  write(node: Node, value: unknown, isHeader = false): void {
    const { w, settings } = this
    const { position, index } = w
    const write = settings.engine.writer(node)
    w.origin = settings.packed ? 0 : position
    w.anchor = position - w.bit
    w.guesses.length = w.nextGuess = 0
    w.cache = undefined
    try {
      if (this.tookRest) throw dataAfterRest()
      const writeFrame = (): void => {
        write(w, value)
        this.tookRest = w.sealed >= 0
      }
      writeScope(w, writeFrame, value, node.mayDefer, false)
      if (w.position === position && !isHeader) throw invalid("the frame takes no bits, so a decoder would lose it")
      if (!settings.packed) padToByte(w)
      if (w.index - index + Math.sign(w.bit) > settings.maxFrameSize) throw frameTooLarge(settings)
    } catch (thrown) {
      w.lsb = settings.lsb
      w.truncate(position)
      throw thrown
    }
  }

  /** Pads the last byte, unless the padding would read back as one more `node`. */
  end(node: Node): void {
    if (!this.tookRest) sealItems(this.w, { item: node, index: undefined }, 0)
    padToByte(this.w)
  }

  /** Moves the whole bytes written so far to `out`. */
  drain(out: Array<Uint8Array>): void {
    this.w.sink = (chunk) => out.push(chunk)
    this.w.drain()
    this.w.sink = undefined
  }
}
