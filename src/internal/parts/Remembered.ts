import { noteOf } from "../cursor/notes.js"
import type { Writer } from "../cursor/Writer.js"

/** Below this many bits, mapping a value again costs less than remembering it. */
export const LARGE = 4096

interface Entry {
  readonly stored: unknown
  /** The same object is written twice, perhaps under other Refs, so it may read back in two ways. */
  readonly repeated: boolean
  seen?: readonly [unknown]
}

/**
 * What a transform has made of large values in the present run. Every check above it asks what they read back as, and
 * its callbacks may be as slow as a compressor.
 */
export class Remembered {
  /** The run owns the entries, so that they go when it ends. */
  private latest: WeakRef<WeakMap<object, unknown>> | undefined = undefined

  /** Notes that `value` has been written as `stored`, in so many bits. */
  note(w: Writer, value: unknown, stored: unknown, bits: number): void {
    if (typeof value !== "object" || value === null) return
    if (bits < LARGE) return void this.latest?.deref()?.delete(value)
    const entries = noteOf(w, this, () => new WeakMap<object, unknown>())
    if (this.latest?.deref() !== entries) this.latest = new WeakRef(entries)
    entries.set(value, { stored, repeated: entries.has(value) } satisfies Entry)
  }

  /** `readBack` of what `encode` makes of the value. */
  seen(value: unknown, encode: (value: unknown) => unknown, readBack: (stored: unknown) => unknown): unknown {
    const entry = this.latest?.deref()?.get(value as object) as Entry | undefined
    if (entry === undefined) return readBack(encode(value))
    return entry.repeated ? readBack(entry.stored) : (entry.seen ??= [readBack(entry.stored)])[0]
  }
}
