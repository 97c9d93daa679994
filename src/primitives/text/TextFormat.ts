import { type Failure, invalid, tooLarge } from "../../internal/failure/Failure.js"

/** A lossless text encoding. `decode` and `measure` throw a `Failure` where they would have to change the text. */
export interface TextFormat {
  readonly name: string
  /** The bytes in a code unit. */
  readonly unit: 1 | 2
  readonly decode: (bytes: Uint8Array, start: number, length: number) => string
  readonly measure: (text: string) => number
  /** Writes text that `measure` has found to take `length` bytes. */
  readonly encode: (text: string, bytes: Uint8Array, start: number, length: number) => void
  /**
   * Both in one pass, where there is room for three bytes to a character. It gives the length, or -1 for text that is
   * left to `measure`.
   */
  readonly put?: ((text: string, bytes: Uint8Array, start: number) => number) | undefined
}

/** V8's bound, the lowest among the engines. */
const MAX_STRING_LENGTH = 536_870_888

export const checkStringLength = (length: number): void => {
  if (length > MAX_STRING_LENGTH) throw tooLarge("the string")
}

export const badCharacter = (text: string, index: number, rule: string): Failure =>
  invalid(`U+${text.codePointAt(index)!.toString(16).toUpperCase().padStart(4, "0")} at index ${index} is ${rule}`)

export const notValid = (name: string): Failure => invalid(`the text is not valid ${name}`)

/** A format whose encoder makes bytes of its own. They are kept from `measure` to `encode`, so that it runs once. */
export const fromConverters = (
  name: string,
  decode: TextFormat["decode"],
  toBytes: (text: string) => Uint8Array
): TextFormat => {
  let last: { readonly text: string; readonly bytes: Uint8Array } | undefined
  return {
    name,
    unit: 1,
    decode,
    measure: (text) => (last = { text, bytes: toBytes(text) }).bytes.length,
    encode: (text, bytes, start) => {
      bytes.set(last?.text === text ? last.bytes : toBytes(text), start)
      last = undefined
    }
  }
}
