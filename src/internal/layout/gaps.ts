import type { Reader } from "../cursor/Reader.js"
import { allocate, type Follows, type Writer } from "../cursor/Writer.js"
import type { Node } from "../tree/Node.js"
import type { Determinant } from "../tree/shape.js"
import type { Region } from "./Block.js"

// `encodeSource` leaves payloads out of the buffer. Each is a mark while the value is walked, and a gap once it is written
// out. This is all that the linker knows of that; `source/GappedWriter.ts` does the work.

/** Takes bytes piece by piece. */
export interface Running<A> {
  update(bytes: Uint8Array): unknown
  digest(): A
}

/** For what needs all its `length` bytes at once. */
export const gathering = <A>(length: number, use: (bytes: Uint8Array) => A): Running<A> => {
  const all = allocate(length)
  let filled = 0
  return { update: (bytes) => (all.set(bytes, filled), (filled += bytes.length)), digest: () => use(all) }
}

/** Makes a codec of bytes that stay where they are: `size` times `unit` of them, or the rest of the region. */
export type Refer = (size: Determinant | undefined, unit?: number) => Node

export interface Gaps {
  /** The position at which the output starts. */
  readonly start: number
  /** The output from `from` to `to`, as an array whose first byte lies at `base`. */
  stretch(from: number, to: number): { readonly bytes: Uint8Array; readonly base: number }
  hasGapIn(from: number, to: number): boolean
  /** What the bytes that hold `from` to `to` come to, or `undefined` until they have been read. */
  digestOf<A>(serial: number, from: number, to: number, start: () => Running<A>): A | undefined
  /** Runs a check, which gets its reader from `readerAt`, with as much of the payloads as it turns out to need. */
  settle(check: () => boolean): boolean
  readerAt(position: number, region: Region, whole: Region, follows: Follows): Reader
}

export const gapsOf = (w: Writer): Gaps | undefined => (w as Writer & { readonly gaps?: Gaps }).gaps

/** The first position that can still be written to. */
export const firstPosition = (w: Writer): number => gapsOf(w)?.start ?? w.base
