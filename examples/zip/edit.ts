// Adds, renames and removes entries of a ZIP of any size. The others are copied, and never inflated.
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import { decodeSource, encodeSource } from "effect-bitcodec/source"
import { basename } from "node:path"
import { open, run, save } from "../common/files.js"
import { entry, renamed, storedEntry, Zip, ZipError } from "./index.js"

const USAGE = "usage: edit.ts INPUT OUTPUT [add FILE | rename OLD NEW | remove NAME]..."

/** A larger file is stored, because deflating holds it in memory. */
const DEFLATE_BYTES = 2 ** 25

const fail = (message: string) => Effect.fail(new ZipError({ message }))

const entryOf = Effect.fn(function* (path: string) {
  const file = yield* open(path)
  if (file.size > DEFLATE_BYTES) return yield* storedEntry(basename(path), file)
  return entry(basename(path), yield* (yield* FileSystem.FileSystem).readFile(path))
})

run(
  Effect.gen(function* () {
    const [input, output, ...words] = process.argv.slice(2)
    if (output === undefined) return yield* fail(USAGE)
    const zip = yield* decodeSource(Zip)(yield* open(input))
    const kept = [...zip.entries]
    const added: Array<Effect.Success<ReturnType<typeof entryOf>>> = []
    const requireFree = (name: string) =>
      [...kept, ...added].some((one) => one.name === name) ? fail(`${input} has an entry ${name} already`) : Effect.void
    while (words.length > 0) {
      const [verb, name, next] = words.splice(0, words[0] === "rename" ? 3 : 2)
      const index = kept.findIndex((one) => one.name === name)
      if (!["add", "rename", "remove"].includes(verb) || (verb === "rename" ? next : name) === undefined)
        return yield* fail(USAGE)
      if (verb === "add") added.push(yield* Effect.andThen(requireFree(basename(name)), entryOf(name)))
      else if (index < 0) return yield* fail(`${input} has no entry ${name}`)
      else if (verb === "remove") kept.splice(index, 1)
      else kept[index] = yield* Effect.as(requireFree(next), renamed(kept[index], next))
    }
    yield* save(output, yield* encodeSource(Zip)({ ...zip, entries: [...kept, ...added] }))
  })
)
