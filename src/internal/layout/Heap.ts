import { allocate, type Writer } from "../cursor/Writer.js"
import type { Block } from "./Block.js"

/** The largest heap that is kept between calls. */
export const KEEP_HEAP_BYTES = 1_048_576

/** The bytes of blocks that wait for their place. */
export class Heap {
  bytes: Uint8Array = new Uint8Array(256)
  used = 0

  /** Copies `source[from..to]`, and returns where they start here. */
  store(source: Uint8Array, from: number, to: number): number {
    const start = this.used
    this.used += to - from
    if (this.used > this.bytes.length) {
      const grown = allocate(Math.max(this.used, Math.min(this.bytes.length * 2, this.used + 2 ** 30)))
      grown.set(this.bytes)
      this.bytes = grown
    }
    const { bytes } = this
    if (to - from > 48) bytes.set(source.subarray(from, to), start)
    else for (let k = from, at = start; k < to; k++) bytes[at++] = source[k]
    return start
  }

  /** Stores a block that ends at the writer's position. */
  save(w: Writer, block: Block): void {
    block.stored = this.store(w.bytes, Math.floor((block.start - w.base) / 8), w.index + Math.sign(w.bit))
  }

  reset(): void {
    this.used = 0
    if (this.bytes.length > KEEP_HEAP_BYTES) this.bytes = new Uint8Array(256)
  }
}
