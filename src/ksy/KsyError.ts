import { printable } from "../internal/failure/show.js"

/** A place in a `.ksy` file. Lines and columns count from 1. */
export interface Place {
  readonly file: string
  readonly line: number
  readonly column: number
}

export const located = ({ file, line, column }: Place, problem: string): string =>
  printable(`${file}:${line}:${column}: ${problem}`.replace(/\s*\n\s*/g, " "))

/**
 * A mistake in a `.ksy` file, or a construct that is not supported. Its message is one line.
 *
 * @example
 * ```ts
 * import { generate } from "effect-bitcodec/ksy"
 *
 * generate("meta: { id: 1st }", { path: "a.ksy" }) // => throws "a.ksy:1:13"
 * ```
 */
export class KsyError extends Error {
  readonly _tag = "KsyError"
  override readonly name = "KsyError"
  readonly file: string
  readonly line: number
  readonly column: number

  constructor(place: Place, problem: string) {
    super(located(place, problem))
    this.file = place.file
    this.line = place.line
    this.column = place.column
  }
}
