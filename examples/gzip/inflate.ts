import * as Result from "effect/Result"
import { type Block, END_OF_BLOCK } from "./deflate.js"

const outputLength = (tokens: Int32Array): number => {
  let length = -1
  for (let k = 0; k < tokens.length; k++) length += tokens[k] >> 16 || 1
  return length
}

/** Returns the position after the tokens, or -1 for a match that starts before the output does. */
const copyTokens = (tokens: Int32Array, output: Uint8Array, start: number): number => {
  let at = start
  for (let k = 0; k < tokens.length; k++) {
    const token = tokens[k]
    if (token < END_OF_BLOCK) {
      output[at++] = token
    } else {
      let from = at - (token & 0xffff)
      if (from < 0 && token !== END_OF_BLOCK) return -1
      for (const end = at + (token >> 16); at < end;) output[at++] = output[from++]
    }
  }
  return at
}

/** Carries out the LZ77 copies. */
export const inflate = (blocks: ReadonlyArray<Block>): Result.Result<Uint8Array, string> => {
  const length = blocks.reduce(
    (sum, { content }) => sum + (content._tag === "Stored" ? content.data.length : outputLength(content.tokens)),
    0
  )
  if (length >= 2 ** 31) return Result.fail("a member of 2 GiB or more is too large for this example")
  const output = new Uint8Array(length)
  let at = 0
  for (const [index, { content }] of blocks.entries()) {
    if (content._tag === "Stored") output.set(content.data, at)
    at = content._tag === "Stored" ? at + content.data.length : copyTokens(content.tokens, output, at)
    if (at < 0) return Result.fail(`a match in block ${index} reaches back before the start of the data`)
  }
  return Result.succeed(output)
}
