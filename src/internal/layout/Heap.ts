import { allocate, type Writer } from "../cursor/Writer.js"
import type { Block } from "./Block.js"

/** The largest heap that is kept between calls. */
export const KEEP_HEAP_BYTES = 1_048_576

/** Up to this many bytes are copied in chunks, which take four moves each and may run past the end. */
const SHORT = 96
const CHUNK = 16

export const copyBytes = (source: Uint8Array, from: number, to: number, target: Uint8Array, start: number): void => {
  if (to - from > 48) target.set(source.subarray(from, to), start)
  else for (let k = from, at = start; k < to; k++) target[at++] = source[k]
}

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

  /** Makes room for `length` bytes, and returns where they start. */
  take(length: number): number {
    const start = this.used
    if ((this.used += length) > this.bytes.length) this.grow()
    return start
  }

  private grow(): void {
    const grown = allocate(Math.max(this.used, Math.min(this.bytes.length * 2, this.used + 2 ** 30)))
    grown.set(this.bytes)
    this.bytes = grown
  }

  /** Copies `source[start..end]`, and returns where they start here. */
  store(source: Uint8Array, start: number, end: number): number {
    const stored = this.take(end - start)
    const { bytes } = this
    if (end - start > SHORT || end + CHUNK > source.length || this.used + CHUNK > bytes.length || source === bytes) {
      copyBytes(source, start, end, bytes, stored)
      return stored
    }
    if (source !== this.source) this.from = viewOver((this.source = source))
    if (bytes !== this.viewed) this.to = viewOver((this.viewed = bytes))
    const { from, to } = this
    for (let k = start, at = stored; k < end; k += CHUNK, at += CHUNK) {
      to.setInt32(at, from.getInt32(k, true), true)
      to.setInt32(at + 4, from.getInt32(k + 4, true), true)
      to.setInt32(at + 8, from.getInt32(k + 8, true), true)
      to.setInt32(at + 12, from.getInt32(k + 12, true), true)
    }
    return stored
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
