// What the programs that write large files have in common.
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import type { PlatformError } from "effect/PlatformError"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"
import { fromFile, type Source, type SourceError, toStream } from "effect-bitcodec/source"
import { randomUUID } from "node:crypto"

export const open = (path: string): Effect.Effect<Source, PlatformError, FileSystem.FileSystem | Scope> =>
  Effect.gen(function* () {
    return yield* fromFile(yield* (yield* FileSystem.FileSystem).open(path))
  })

/** Shows on a terminal how much of `size` is done, and takes the line away with its scope. */
const progress = (label: string, size: number): Effect.Effect<(bytes: number) => void, never, Scope> => {
  const show = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`))
  let [done, shown] = [0, -1]
  const advance = (bytes: number): void => {
    const percent = Math.floor((100 * (done += bytes)) / size)
    if (percent > shown) show(`${label}: ${(shown = percent)}%`)
  }
  return Effect.as(
    Effect.addFinalizer(() => Effect.sync(() => show(""))),
    advance
  )
}

/** Writes under another name and then renames, so a failure leaves the old file whole, and `source` may read that file. */
export const save = (
  path: string,
  source: Source
): Effect.Effect<void, PlatformError | SourceError, FileSystem.FileSystem> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const old = (yield* fs.exists(path)) ? yield* fs.stat(path) : undefined
    const advance = yield* progress(path, source.size)
    const pieces = Stream.tap(toStream(source), (piece) => Effect.sync(() => advance(piece.length)))
    // A device or a pipe must not be replaced by a file.
    if (old !== undefined && old.type !== "File") return yield* Stream.run(pieces, fs.sink(path))
    const target = old === undefined ? path : yield* fs.realPath(path)
    const temporary = `${target}.${randomUUID().slice(0, 8)}.part`
    yield* Effect.addFinalizer(() => Effect.ignore(fs.remove(temporary, { force: true })))
    yield* Stream.run(pieces, fs.sink(temporary, { flag: "wx", mode: old?.mode }))
    if (old !== undefined) yield* fs.chmod(temporary, old.mode)
    yield* fs.rename(temporary, target)
  }).pipe(Effect.scoped)

/** Runs a program. A failure is one line and the exit code 1, and Ctrl-C lets it clean up. */
export const run = (program: Effect.Effect<void, { readonly message: string }, FileSystem.FileSystem | Scope>): void =>
  program.pipe(
    Effect.scoped,
    Effect.catch(({ message }) =>
      Effect.sync(() => {
        console.error(message)
        process.exitCode = 1
      })
    ),
    Effect.provide(NodeFileSystem.layer),
    NodeRuntime.runMain
  )
