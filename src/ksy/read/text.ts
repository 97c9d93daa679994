import { KsyError } from "../KsyError.js"
import { limits } from "../limits.js"

/** A `.ksy` starts with ASCII, so without a byte order mark a zero byte tells UTF-16. */
const encodingOf = ([first, second]: Uint8Array): string => {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le"
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8"
}

/** Whether the file has bytes that are no text, each of which `textOf` gives as U+FFFD. */
export const isMisencoded = (source: string | Uint8Array): boolean => {
  try {
    if (typeof source !== "string") new TextDecoder(encodingOf(source), { fatal: true }).decode(source)
    return false
  } catch {
    return true
  }
}

/** The text of a file as people save it, with `\n` for every line end. */
export const textOf = (source: string | Uint8Array, file: string): string => {
  const refuse = (problem: string): KsyError => new KsyError({ file, line: 1, column: 1 }, problem)
  const tooLong = `the file is longer than ${limits.characters} characters`
  if (source.length > limits.characters * 4) throw refuse(tooLong)
  const text = typeof source === "string" ? source : new TextDecoder(encodingOf(source)).decode(source)
  if (text.length > limits.characters) throw refuse(tooLong)
  return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n")
}
