import { basename } from "node:path"
import { decodeUserText } from "../internal/cursor/userText.js"
import { encodeSync } from "../run.js"
import { directiveChecks } from "../vlcdef/directives.js"
import { type Definition, generate, parse, VlcdefError } from "../vlcdef/index.js"
import { decoded } from "./decoded.js"
import { UsageError } from "./errors.js"
import { decodeOptionsOf, type Flags } from "./flags.js"
import { fromJson } from "./fromJson.js"
import { isSameFile, isStandardOutput, readInput, writeOutput } from "./io.js"
import { loadCodec } from "./loadCodec.js"
import { subjectOf, withSubject } from "./subject.js"
import { toJson } from "./toJson.js"

export { type Flags, UsageError }

export interface Command {
  readonly arguments: ReadonlyArray<string>
  readonly flags: ReadonlyArray<string>
  readonly run: (args: ReadonlyArray<string>, flags: Flags) => Promise<void>
}

const parseJson = (bytes: Uint8Array, path: string): unknown => {
  try {
    return JSON.parse(decodeUserText(bytes, true))
  } catch (error) {
    throw new Error(`${path === "-" ? "standard input" : path} is not JSON: ${(error as Error).message}`, {
      cause: error
    })
  }
}

const parseTable = (bytes: Uint8Array, path: string): Definition => {
  try {
    return parse(bytes)
  } catch (error) {
    throw error instanceof VlcdefError ? new Error(`${path}: ${error.message}`) : error
  }
}

/** `block-type.vlcdef` gives `BlockType`. */
const classNameFor = (path: string): string | undefined => {
  const words = basename(path)
    .replace(/\.[^.]*$/, "")
    .split(/[^\p{L}\p{N}]+/u)
  const name = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("")
  return directiveChecks.class(name) === undefined ? name : undefined
}

export const commands: Readonly<Record<string, Command>> = {
  decode: {
    arguments: ["[MODULE#EXPORT]", "FILE"],
    flags: ["output", "trailing", "limit"],
    run: async (args, flags) => {
      const options = decodeOptionsOf(flags)
      await withSubject(await subjectOf("decode", args), ({ codec, input }) => {
        const { value, open } = decoded(codec, options, input)
        return writeOutput(flags["output"], toJson(value, open))
      })
    }
  },
  encode: {
    arguments: ["MODULE#EXPORT", "FILE"],
    flags: ["output"],
    run: async ([reference, file], { output }) => {
      if (isStandardOutput(output) && process.stdout.isTTY)
        throw new UsageError("the output is binary: redirect it, or use -o OUT")
      const encode = encodeSync(await loadCodec(reference))
      await writeOutput(output, encode(fromJson(parseJson(await readInput(file), file))))
    }
  },
  vlcgen: {
    arguments: ["IN.vlcdef", "[OUT.ts]"],
    flags: ["output", "reader-import", "writer-import"],
    run: async ([input, positional], flags) => {
      if (positional !== undefined && flags["output"] !== undefined) throw new UsageError("give OUT.ts or -o, not both")
      const output = positional ?? flags["output"]
      if (!isStandardOutput(output) && input !== "-" && (await isSameFile(input, output)))
        throw new UsageError("the output would replace the table")
      const definition = parseTable(await readInput(input), input)
      const source = generate({
        ...definition,
        class: definition.class ?? classNameFor(input),
        readerImport: flags["reader-import"] ?? definition.readerImport,
        writerImport: flags["writer-import"] ?? definition.writerImport
      })
      await writeOutput(output, source)
    }
  }
}
