import type { Codec } from "../Codec.js"
import { inputBytes } from "../internal/cursor/bits.js"
import { decodeUserText } from "../internal/cursor/userText.js"
import { mistake } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { findClash, MAX_CODE_LENGTH } from "../primitives/vlc/table.js"
import { vlc } from "../primitives/vlc/vlc.js"
import { type Definition, VlcdefError } from "./definition.js"
import { type Directive, directiveChecks } from "./directives.js"

type Fail = (index: number, problem: string) => never

const directiveNames = Object.keys(directiveChecks) as Array<Directive>

const parseDirective = (
  word: string,
  rest: string,
  start: number,
  restStart: number,
  fail: Fail
): readonly [Directive, string] => {
  const directive = directiveNames.find((known) => `@${known.toLowerCase()}` === word.toLowerCase())
  if (directive === undefined)
    return fail(start, `unknown directive ${show(word)}. The directives are @${directiveNames.join(", @")}`)
  if (rest === "") fail(restStart, `@${directive} needs a value`)
  let text = directive === "visibility" ? rest.toLowerCase() : rest
  if (directive.endsWith("Import")) text = text.replace(/^(["'])(.*)\1$/, "$2")
  const problem = directiveChecks[directive](text)
  return problem === undefined ? [directive, text] : fail(restStart, `@${directive}: ${problem}`)
}

const parseEntry = (
  word: string,
  rest: string,
  start: number,
  restStart: number,
  fail: Fail
): readonly [number, string] => {
  const number = /^([-+\u2212]?)(0x[\da-f]+|\d+)$/i.exec(word)
  if (number === null) return fail(start, `expected an integer or a directive, got ${show(word)}`)
  const magnitude = Number(number[2])
  if (!Number.isSafeInteger(magnitude)) fail(start, `${show(word)} is beyond ±(2^53 - 1)`)
  if (rest === "") fail(restStart, "expected the bits of the code after the value")
  const stray = /[^01\s]/u.exec(rest)
  if (stray !== null) fail(restStart + stray.index, `a code holds only 0 and 1, but has ${show(stray[0])}`)
  const bits = rest.replace(/\s/g, "")
  if (bits.length > MAX_CODE_LENGTH)
    fail(restStart, `the code has ${bits.length} bits, and the most is ${MAX_CODE_LENGTH}`)
  return [number[1] === "" || number[1] === "+" ? magnitude : 0 - magnitude, bits]
}

const textOf = (source: unknown): string => {
  if (typeof source === "string") return source
  const bytes = inputBytes(source)
  if (bytes === undefined) throw mistake("vlcdef", `expected text or bytes, got ${show(source)}`)
  // Only a comment can hold bytes of a legacy code page and still parse, so nothing is lost by replacing them.
  return decodeUserText(bytes, false)
}

/**
 * Parses the text or the bytes of a `.vlcdef` file, or throws a `VlcdefError`.
 *
 * @example
 * ```ts
 * import { parse } from "effect-bitcodec/vlcdef"
 *
 * parse("0 0\n0x10 1 0  # spaces in a code are ignored").table // => [[0, "0"], [16, "10"]]
 * parse("0 1\n1 10") // => throws "line 2, column 3: 0 (1) is a prefix of 1 (10); see line 1"
 * ```
 */
export const parse = (source: string | Uint8Array | ArrayBufferLike): Definition => {
  const lines = textOf(source)
    // oxlint-disable-next-line no-control-regex -- DOS editors end a file with Ctrl-Z.
    .replace(/^\ufeff|\u001a\s*$/g, "")
    .split(/\r*\n|\r/)
  const directives: Partial<Record<Directive, string>> = {}
  const table: Array<readonly [number, string]> = []
  const places: Array<{ readonly line: number; readonly column: number }> = []
  lines.forEach((whole, k) => {
    const fail: Fail = (index, problem) => {
      throw new VlcdefError({ line: k + 1, column: index + 1, problem })
    }
    // In a directive a comment needs a space before it, because a module's name may hold these characters.
    const comment = whole.search(whole.trimStart().startsWith("@") ? /\s(#(?![\w/])|\/\/|;)/ : /#|\/\/|;/)
    const line = (comment < 0 ? whole : whole.slice(0, comment)).trimEnd()
    const [head, indent, word] = /^(\s*)(\S*)\s*/.exec(line)!
    if (word === "") return
    if (!word.startsWith("@")) {
      table.push(parseEntry(word, line.slice(head.length), indent.length, head.length, fail))
      places.push({ line: k + 1, column: head.length + 1 })
      return
    }
    const rest = line.slice(head.length).replace(/\s#.*/, "").trimEnd()
    const [directive, text] = parseDirective(word, rest, indent.length, head.length, fail)
    if ((directives[directive] ??= text) !== text)
      fail(indent.length, `@${directive} is given twice, with different values`)
  })
  if (table.length === 0)
    throw new VlcdefError({ line: lines.length, column: 1, problem: "the file has no entries, such as: 1 1011" })
  const clash = findClash({
    values: table.map(([value]) => value),
    codes: table.map(([, bits]) => Number.parseInt(bits, 2)),
    lengths: table.map(([, bits]) => bits.length)
  })
  if (clash !== undefined)
    throw new VlcdefError({
      ...places[clash.second],
      problem: `${clash.message}; see line ${places[clash.first].line}`
    })
  return { ...directives, table } as Definition
}

/**
 * The codec for the text or the bytes of a `.vlcdef` file. It throws a `VlcdefError` for a bad one.
 *
 * @example
 * ```ts
 * import { toCodec } from "effect-bitcodec/vlcdef"
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(toCodec("0 0\n1 10\n2 11"))(Uint8Array.of(0b11_000000)) // => 2
 * ```
 */
export const toCodec = (source: string | Uint8Array | ArrayBufferLike): Codec<number> => vlc(parse(source).table)
