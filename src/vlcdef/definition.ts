import { taggedError } from "../internal/failure/taggedError.js"

/**
 * A fault in a `.vlcdef` file. Lines and columns count from 1.
 *
 * @example
 * ```ts
 * import { parse, VlcdefError } from "effect-bitcodec/vlcdef"
 *
 * const faultOf = (text: string) => {
 *   try {
 *     return parse(text)
 *   } catch (error) {
 *     return error instanceof VlcdefError ? [error.line, error.column] : error
 *   }
 * }
 * faultOf("0 0\n1 12") // => [2, 4]
 * ```
 */
export class VlcdefError extends taggedError("VlcdefError")<{
  readonly line: number
  readonly column: number
  readonly problem: string
}> {
  override get message(): string {
    return `line ${this.line}, column ${this.column}: ${this.problem}`
  }
}

/**
 * The content of a `.vlcdef` file: its table, ready for `vlc`, and the directives that it has.
 *
 * @example
 * ```ts
 * import { type Definition, parse } from "effect-bitcodec/vlcdef"
 *
 * const definition: Definition = parse("@class Sign\n1 0\n-1 1")
 * definition // => { class: "Sign", table: [[1, "0"], [-1, "1"]] }
 * ```
 */
export interface Definition {
  readonly table: ReadonlyArray<readonly [value: number, bits: string]>
  readonly namespace?: string | undefined
  readonly class?: string | undefined
  readonly visibility?: "internal" | "public" | undefined
  readonly readerType?: string | undefined
  readonly readBitMethod?: string | undefined
  /** The module that `readerType` is imported from. */
  readonly readerImport?: string | undefined
  readonly writerType?: string | undefined
  readonly writeBitMethod?: string | undefined
  /** The module that `writerType` is imported from. */
  readonly writerImport?: string | undefined
}
