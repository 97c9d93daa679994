import { plural } from "../internal/failure/show.js"
import { taggedError } from "../internal/failure/taggedError.js"

/**
 * Bytes that are fetched as they are needed. `read` gives exactly `length` bytes, which it must not change afterwards.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 * import { decodeSource, type Source } from "effect-bitcodec/source"
 *
 * const zeros: Source = { size: 2 ** 40, read: (_offset, length) => new Uint8Array(length) }
 * Effect.runSync(decodeSource(Codec.trailer(Codec.uint(16)))(zeros)) // => 0
 * ```
 */
export interface Source {
  readonly size: number
  read(offset: number, length: number): Uint8Array | ArrayBufferLike | PromiseLike<Uint8Array | ArrayBufferLike>
}

/**
 * The source has failed, is closed or cut short, or has changed its size. `offset` and `length` are the bytes that it was asked for.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 * import { decodeSource, SourceError } from "effect-bitcodec/source"
 *
 * const cutShort = { size: 2, read: () => new Uint8Array(1) }
 * Effect.runSync(Effect.flip(decodeSource(Codec.uint(16))(cutShort))) instanceof SourceError // => true
 * ```
 */
export class SourceError extends taggedError("SourceError")<{
  readonly message: string
  readonly offset: number
  readonly length: number
  readonly cause?: unknown
}> {}

export const cannotRead = (
  offset: number,
  length: number,
  why: string,
  more?: { readonly cause: unknown }
): SourceError =>
  new SourceError({ message: `cannot read ${plural(length, "byte")} at ${offset}: ${why}`, offset, length, ...more })

/** What is needed of a `Blob`. */
export interface BlobLike {
  readonly size: number
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> }
}

export const asSource = (given: Source | BlobLike): Source => {
  const { size, read, slice } = (given ?? {}) as Partial<Source & BlobLike>
  // Positions count bits, and must stay exact.
  if (Number.isInteger(size) && size! >= 0 && size! < 2 ** 50) {
    if (typeof read === "function") return given as Source
    if (typeof slice === "function") {
      return { size: size!, read: (offset, length) => (given as BlobLike).slice(offset, offset + length).arrayBuffer() }
    }
  }
  const message = "expected a Blob, or an object with a size in bytes below 2^50 and a function read(offset, length)"
  throw new SourceError({ message, offset: 0, length: 0 })
}
