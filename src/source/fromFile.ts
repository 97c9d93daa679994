import * as Effect from "effect/Effect"
import type { File } from "effect/FileSystem"
import * as Option from "effect/Option"
import type { PlatformError } from "effect/PlatformError"
import { stoppers } from "./Fetch.js"
import { modified } from "./readExactly.js"
import { cannotRead, type Source, type SourceError } from "./Source.js"

/**
 * A `File` does not know that it is closed, and its descriptor goes to the next one that is opened. The scope at hand
 * need not be the file's, so only this tells. A deleted file's inode is used again too, hence the time.
 */
const identityOf = ({ dev, ino, birthtime }: File.Info): string =>
  [dev, Option.getOrUndefined(ino), Option.getOrUndefined(birthtime)?.getTime()].join()

const modifiedAt = ({ mtime }: File.Info): number | undefined => mtime && Option.getOrUndefined(mtime)?.getTime()

const readAt = (file: File, offset: number, length: number): Effect.Effect<Uint8Array, PlatformError> =>
  Effect.gen(function* () {
    const bytes = new Uint8Array(length)
    let filled = 0
    // One read takes less than 2 GiB, and may give less than it is asked for.
    for (let count = 1; filled < length && count > 0; filled += count) {
      count = yield* file.read(bytes.subarray(filled, filled + 2 ** 30), { position: BigInt(offset + filled) })
    }
    return bytes.subarray(0, filled)
  })

const stoppable = <A, E>(effect: Effect.Effect<A, E>): Promise<A> => {
  const controller = new AbortController()
  const promise = Effect.runPromise(effect, { signal: controller.signal })
  stoppers.set(promise, () => controller.abort())
  return promise
}

/**
 * A source for an open file of Effect's `FileSystem`. It works for as long as the file's scope is open, and after that a
 * read fails with a `SourceError`. Interrupting `decodeSource` or `load` interrupts the file's read.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as FileSystem from "effect/FileSystem"
 * import * as Codec from "effect-bitcodec"
 * import { decodeSource, fromFile } from "effect-bitcodec/source"
 *
 * export const lastWord = Effect.fn(function* (path: string) {
 *   const file = yield* (yield* FileSystem.FileSystem).open(path)
 *   return yield* decodeSource(Codec.trailer(Codec.uint(32)))(yield* fromFile(file))
 * }, Effect.scoped)
 * ```
 */
export const fromFile = (file: File): Effect.Effect<Source, PlatformError> =>
  Effect.map(file.stat, (info) => {
    const identity = identityOf(info)
    const read = (offset: number, length: number): Effect.Effect<Uint8Array, SourceError> =>
      Effect.all([readAt(file, offset, length), file.stat]).pipe(
        Effect.mapError((cause) => cannotRead(offset, length, cause.message, { cause })),
        Effect.flatMap(([bytes, now]) => {
          if (identityOf(now) !== identity) return Effect.fail(cannotRead(offset, length, "the file has been closed"))
          source.size = Number(now.size)
          if (modifiedAt(now) !== modifiedAt(info)) modified.add(source)
          return Effect.succeed(bytes)
        })
      )
    const source = {
      size: Number(info.size),
      read: (offset: number, length: number) => stoppable(read(offset, length))
    }
    return source
  })
