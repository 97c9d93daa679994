import { existsSync } from "node:fs"
import { basename } from "node:path"
import type { Codec } from "../Codec.js"
import type { Input } from "../inspect/input.js"
import { DecodeError } from "../internal/failure/errors.js"
import type { Source } from "../source/Source.js"
import { AdvisedError, UsageError } from "./errors.js"
import { findFormat, importFormat, loadCatalogue } from "./gallery/gallery.js"
import { withInput } from "./largeFile.js"
import { loadCodec } from "./loadCodec.js"

/** A file to decode, and the codec for it, unless that is to be recognised. */
export interface Subject {
  readonly reference?: string | undefined
  readonly file: string
}

export interface Opened {
  readonly codec: Codec<unknown>
  readonly input: Uint8Array | Source
  readonly title: string
}

export const subjectOf = async (command: string, args: ReadonlyArray<string>): Promise<Subject> => {
  const [first, second] = args
  if (second !== undefined) return { reference: first, file: second }
  if (!existsSync(first) && (/#[\w$]+$/.test(first) || (await findFormat(first)) !== undefined))
    throw new UsageError(`${command} takes MODULE#EXPORT FILE, or FILE alone, and ${first} is no file`)
  return { file: first }
}

export const titleOf = (file: string): string => (file === "-" ? "standard input" : basename(file))

// A source of `withInput` answers at once.
const sampleOf = (input: Uint8Array | Source): Input =>
  input instanceof Uint8Array
    ? { size: input.length, read: (offset, length) => input.subarray(offset, offset + length) }
    : (input as Input)

/** Hands `use` the file and its codec. */
export const withSubject = async (
  { reference, file }: Subject,
  use: (opened: Opened) => Promise<void>
): Promise<void> => {
  const title = titleOf(file)
  if (reference !== undefined) {
    const codec = await loadCodec(reference)
    return withInput(file, (input) => use({ codec, input, title }))
  }
  const { identify, adviceFor } = await loadCatalogue()
  return withInput(file, async (input) => {
    const format = identify(sampleOf(input), file)
    if (format === undefined)
      throw new AdvisedError(`the format of ${file === "-" ? title : file} is unknown.`, adviceFor(sampleOf(input)))
    const codec = (await importFormat(format))["default"] as Codec<unknown>
    try {
      await use({ codec, input, title: `${title} · ${format.id}` })
    } catch (error) {
      throw error instanceof DecodeError
        ? new Error(`${error.message} (read as ${format.id})`, { cause: error })
        : error
    }
  })
}
