// Makes a tar from files and folders of any size. A file is open only while a piece of it is read.
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Codec from "effect-bitcodec"
import { encodeSource, type Source } from "effect-bitcodec/source"
import { closeSync, fstatSync, lstatSync, openSync, readdirSync, readlinkSync, readSync, type Stats } from "node:fs"
import { posix, resolve } from "node:path"
import { run, save } from "../common/files.js"
import { type Entry, Tar } from "./index.js"

class PackError extends Data.TaggedError("PackError")<{ readonly message: string }> {}

const contentOf = (path: string, { size, mtimeMs, ino }: Stats): Source => ({
  size,
  read: (offset, length) => {
    const file = openSync(path, "r")
    try {
      const bytes = Buffer.allocUnsafeSlow(length)
      const count = readSync(file, bytes, 0, length, offset)
      const now = fstatSync(file)
      if (now.size !== size || now.mtimeMs !== mtimeMs || now.ino !== ino) throw new Error(`${path} has changed`)
      return bytes.subarray(0, count)
    } finally {
      closeSync(file)
    }
  }
})

const NO_BYTES = new Uint8Array(0)

function* entriesOf(path: string, output: string): Generator<Codec.Encodable<Entry>> {
  if (resolve(path) === output) return
  const stats = lstatSync(path)
  const type = stats.isFile()
    ? "file"
    : stats.isDirectory()
      ? "directory"
      : stats.isSymbolicLink()
        ? "symlink"
        : undefined
  if (type === undefined) throw new Error(`${path} is no file, folder or symbolic link`)
  // Nothing may unpack outside the folder at hand.
  const name = posix.normalize(path).replace(/^(\/|\.\.(\/|$))+|\/$/g, "") || "."
  const header = {
    name: type === "directory" ? `${name}/` : name,
    mode: stats.mode & 0o7777,
    uid: stats.uid,
    gid: stats.gid,
    size: type === "file" ? stats.size : 0,
    modified: Math.floor(stats.mtimeMs / 1000),
    type,
    linkName: type === "symlink" ? readlinkSync(path) : "",
    format: "gnu",
    user: "",
    group: "",
    rest: NO_BYTES
  } as const
  yield { header, data: type === "file" ? contentOf(path, stats) : NO_BYTES }
  if (type === "directory")
    for (const child of readdirSync(path).sort()) yield* entriesOf(posix.join(path, child), output)
}

run(
  Effect.gen(function* () {
    const [output, ...paths] = process.argv.slice(2)
    if (paths.length === 0) return yield* new PackError({ message: "usage: pack.ts OUTPUT PATH..." })
    const entries = yield* Effect.try({
      try: () => paths.flatMap((path) => [...entriesOf(path, resolve(output))]),
      catch: (cause) => new PackError({ message: cause instanceof Error ? cause.message : `${cause}` })
    })
    yield* save(output, yield* encodeSource(Tar)({ entries }))
  })
)
