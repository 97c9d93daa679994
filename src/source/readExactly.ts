import { inputBytes } from "../internal/cursor/bits.js"
import { plural, show } from "../internal/failure/show.js"
import { stoppers } from "./Fetch.js"
import { cannotRead, type Source, SourceError } from "./Source.js"

export type Answer = Uint8Array | Promise<Uint8Array>

export const isLater = (answer: unknown): answer is Promise<unknown> =>
  typeof (answer as Partial<PromiseLike<unknown>> | undefined)?.then === "function"

/** Sources whose file has been written to since it was opened. That spoils a copy, but a reader may expect it. */
export const modified: WeakSet<object> = /* @__PURE__ */ new WeakSet()

/** Goes on from an answer, at once or when it comes. Its read can still be stopped. */
export const andThen = (
  answer: unknown,
  next: (bytes: Uint8Array) => Uint8Array,
  failed?: (cause: unknown) => never
): Answer => {
  if (!isLater(answer)) return next(answer as Uint8Array)
  const promise = Promise.resolve(answer as Promise<Uint8Array>).then(next, failed)
  const stop = stoppers.get(answer)
  if (stop !== undefined) stoppers.set(promise, stop)
  return promise
}

/** Reads from a source that had `size` bytes. Whatever goes wrong is a `SourceError`. */
export const readExactly = (source: Source, size: number, offset: number, length: number): Answer => {
  const failed = (cause: unknown): never => {
    const isTold = cause instanceof SourceError && cause.offset === offset && cause.length === length
    throw isTold ? cause : cannotRead(offset, length, cause instanceof Error ? cause.message : show(cause), { cause })
  }
  const checked = (answer: unknown): Uint8Array => {
    const bytes = inputBytes(answer)
    if (source.size !== size)
      throw cannotRead(offset, length, `its size has changed from ${size} to ${show(source.size)}`)
    if (bytes === undefined) throw cannotRead(offset, length, `read gave ${show(answer)}, not bytes`)
    if (bytes.length !== length) throw cannotRead(offset, length, `read gave ${plural(bytes.length, "byte")}`)
    return bytes
  }
  let answer: unknown
  try {
    answer = source.read(offset, length)
  } catch (cause) {
    return failed(cause)
  }
  return andThen(answer, checked, failed)
}
