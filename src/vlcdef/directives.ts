import { show } from "../internal/failure/show.js"
import type { Definition } from "./definition.js"

export type Directive = Exclude<keyof Definition, "table">

/** Words that cannot name a class, a type or a namespace, and globals that generated code needs. */
const reserved = new Set(
  (
    "any arguments await bigint boolean break case catch class const continue debugger default delete do else enum eval " +
    "export exports extends false finally for function globalThis if implements import in infer instanceof interface keyof let never " +
    "new null number Object object package private protected public readonly require return static string super switch symbol this throw " +
    "true try typeof undefined unique unknown var void while with yield"
  ).split(" ")
)

const isIdentifier = (text: string): boolean => /^[\p{ID_Start}_][\p{ID_Continue}]*$/u.test(text)

type Check = (text: string) => string | undefined

const method: Check = (text) => (isIdentifier(text) ? undefined : `${show(text)} is not a valid identifier`)

const name: Check = (text) =>
  method(text) ?? (reserved.has(text) ? `${show(text)} is a reserved word in TypeScript` : undefined)

const dotted: Check = (text) => text.split(".").map(name).find(Boolean)

const moduleName: Check = (text) =>
  /^[^\p{C}\p{Zl}\p{Zp}"'`]+$/u.test(text) ? undefined : `${show(text)} is not a module name`

/** What is wrong with a directive's text. Only text that passes may enter generated code. */
export const directiveChecks: Readonly<Record<Directive, Check>> = {
  namespace: dotted,
  class: name,
  visibility: (text) =>
    text === "internal" || text === "public" ? undefined : `expected internal or public, got ${show(text)}`,
  readerType: dotted,
  readBitMethod: method,
  readerImport: moduleName,
  writerType: dotted,
  writeBitMethod: method,
  writerImport: moduleName
}
