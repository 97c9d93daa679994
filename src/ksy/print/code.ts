import { printable } from "../../internal/failure/show.js"

// Pieces of source. Text from a `.ksy` enters only through `quoted` and `comment`, or as a name that was checked.

/** What is left of a line for a piece that does not know how far it will be indented. */
const WIDTH = 96

export const indented = (code: string): string => code.replace(/^(?=.)/gm, "  ")

const fits = (code: string): boolean => code.length <= WIDTH && !code.includes("\n")

export const lines = (open: string, items: ReadonlyArray<string>, close: string): string =>
  items.length === 0 ? open + close : `${open}\n${indented(items.join(",\n"))}\n${close}`

const flatOr = (flat: string, broken: () => string): string => (fits(flat) ? flat : broken())

export const object = (members: ReadonlyArray<string>): string =>
  flatOr(members.length === 0 ? "{}" : `{ ${members.join(", ")} }`, () => lines("{", members, "}"))

export const array = (items: ReadonlyArray<string>): string =>
  flatOr(`[${items.join(", ")}]`, () => lines("[", items, "]"))

export const call = (callee: string, ...given: ReadonlyArray<string | undefined>): string => {
  const args = given.filter((arg) => arg !== undefined)
  const flat = `${callee}(${args.join(", ")})`
  const broken = args.filter((arg) => arg.includes("\n"))
  const hugs =
    broken.length === 1 && /^([[{]|\(.*\) => \({)\n/.test(broken[0]) && fits(flat.slice(0, flat.indexOf("\n")))
  return hugs ? flat : flatOr(flat, () => lines(`${callee}(`, args, ")"))
}

export const arrow = (params: string, body: string): string =>
  body.startsWith("{")
    ? `(${params}) => (${body})`
    : flatOr(`(${params}) => ${body}`, () => `(${params}) =>\n${indented(body)}`)

export const quoted = (text: string): string => printable(JSON.stringify(text))

export const comment = (text: string | undefined): string => {
  if (text === undefined) return ""
  const safe = text
    .replaceAll("*/", "*\\/")
    .replace(/@(?=ts-|jsx)|#(?=\s*source\w*URL)/gi, "$&\\")
    .split("\n")
    .map((line) => printable(line.replaceAll("\t", "  ")).trimEnd())
  if (safe.length === 1 && fits(safe[0])) return `/** ${safe[0]} */\n`
  return `/**\n${safe.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */\n`
}

export const hex = (byte: number): string => `0x${byte.toString(16).padStart(2, "0")}`
