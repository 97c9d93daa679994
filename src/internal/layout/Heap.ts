import { allocate, type Writer } from "../cursor/Writer.js"
import type { Block } from "./Block.js"

/** The largest heap that is kept between calls. */
export const KEEP_HEAP_BYTES = 1_048_576

/** A copy of this many bytes takes four moves, and no loop whose end the processor must guess. */
const SHORT = 16

const viewOver = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** The bytes of blocks that wait for their place. */
export class Heap {
  bytes: Uint8Array = new Uint8Array(256)
  used = 0
  /** The arrays that were last copied from and to, and views of them. */
  private source: Uint8Array | undefined = undefined
  private viewed: Uint8Array | undefined = undefined
  private from!: DataView
  private to!: DataView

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
    else if (to - from <= SHORT && from + SHORT <= source.length && start + SHORT <= bytes.length)
      this.storeShort(source, from, start)
    else for (let k = from, at = start; k < to; k++) bytes[at++] = source[k]
    return start
  }

  private storeShort(source: Uint8Array, start: number, at: number): void {
    if (source !== this.source) this.from = viewOver((this.source = source))
    if (this.bytes !== this.viewed) this.to = viewOver((this.viewed = this.bytes))
    const { from, to } = this
    to.setInt32(at, from.getInt32(start, true), true)
    to.setInt32(at + 4, from.getInt32(start + 4, true), true)
    to.setInt32(at + 8, from.getInt32(start + 8, true), true)
    to.setInt32(at + 12, from.getInt32(start + 12, true), true)
  }

  /** Stores a block that ends at the writer's position. */
  save(w: Writer, block: Block): void {
    block.stored = this.store(w.bytes, Math.floor((block.start - w.base) / 8), w.index + Math.sign(w.bit))
  }

  reset(): void {
    this.used = 0
    if (this.bytes.length <= KEEP_HEAP_BYTES && (this.source?.length ?? 0) <= KEEP_HEAP_BYTES) return
    this.bytes = new Uint8Array(256)
    this.source = this.viewed = this.from = this.to = undefined!
  }
}
