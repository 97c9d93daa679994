import { basename } from "node:path"
import { inspect, toHtml, toText } from "../inspect/index.js"
import { inspectSource } from "../inspect/large/inspectSource.js"
import { MAX_PAGE_FIELDS } from "../inspect/page/rows.js"
import { decodeUserText } from "../internal/cursor/userText.js"
import { defaultLimits, type Limits } from "../internal/failure/limits.js"
import { type DecodeOptions, encodeSync } from "../run.js"
import { directiveChecks } from "../vlcdef/directives.js"
import { type Definition, generate, parse, VlcdefError } from "../vlcdef/index.js"
import { decoded } from "./decoded.js"
import { fromJson } from "./fromJson.js"
import { isSameFile, isStandardOutput, readInput, writeOutput } from "./io.js"
import { withInput } from "./largeFile.js"
import { loadCodec } from "./loadCodec.js"
import { toJson } from "./toJson.js"

export class UsageError extends Error {}

export type Flags = { readonly [name: string]: string | undefined }

export interface Command {
  readonly arguments: ReadonlyArray<string>
  readonly flags: ReadonlyArray<string>
  readonly run: (args: ReadonlyArray<string>, flags: Flags) => Promise<void>
}

const limitsOf = (flags: Flags): Limits => {
  const given = (flags["limit"] ?? []) as ReadonlyArray<string>
  return Object.fromEntries(
    given.map((setting) => {
      const [, name = "", value] = /^(\w+)=(none|\d{1,15})$/.exec(setting) ?? []
      if (Object.hasOwn(defaultLimits, name)) return [name, value === "none" ? Infinity : Number(value)]
      throw new UsageError(`--limit takes NAME=N or NAME=none, with one of ${Object.keys(defaultLimits).join(", ")}`)
    })
  )
}

const decodeOptionsOf = (flags: Flags): DecodeOptions => {
  const { trailing = "reject" } = flags
  if (trailing === "reject" || trailing === "ignore") return { trailing, limits: limitsOf(flags) }
  throw new UsageError("--trailing takes reject or ignore")
}

const maxItemsOf = ({ "max-items": given = "8" }: Flags): number => {
  if (given === "all" || /^\d{1,15}$/.test(given)) return given === "all" ? Infinity : Number(given)
  throw new UsageError("--max-items takes a whole number, or all")
}

/** Only `--max-items all` lets the text have more lines than this. */
const MAX_TEXT_FIELDS = 500_000

/** What the inspector has to keep. A single further item takes no more lines than saying that it is left out. */
const boundsFor = (maxItems: number, page: boolean): { readonly maxItems: number; readonly maxFields: number } => ({
  maxItems: page ? Infinity : maxItems + 1,
  maxFields: maxItems === Infinity ? Infinity : page ? MAX_PAGE_FIELDS : MAX_TEXT_FIELDS
})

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
  inspect: {
    arguments: ["MODULE#EXPORT", "FILE"],
    flags: ["output", "html", "max-items", "trailing", "limit"],
    run: async ([reference, file], flags) => {
      const { output, html } = flags
      const maxItems = maxItemsOf(flags)
      const options = { ...decodeOptionsOf(flags), ...boundsFor(maxItems, html !== undefined) }
      const codec = await loadCodec(reference)
      await withInput(file, async (input) => {
        const inspection =
          input instanceof Uint8Array ? inspect(codec, options)(input) : inspectSource(codec, options, input)
        if (html !== undefined)
          await writeOutput(html, toHtml(inspection, { title: file === "-" ? "standard input" : basename(file) }))
        if (html === undefined || output !== undefined) {
          const color = isStandardOutput(output) && process.stdout.isTTY === true && process.stdout.hasColors()
          await writeOutput(output, `${toText(inspection, { maxItems, color })}\n`)
        }
        if (inspection.error !== undefined) throw inspection.error
      })
    }
  },
  decode: {
    arguments: ["MODULE#EXPORT", "FILE"],
    flags: ["output", "trailing", "limit"],
    run: async ([reference, file], flags) => {
      const options = decodeOptionsOf(flags)
      const codec = await loadCodec(reference)
      await withInput(file, (input) => {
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
