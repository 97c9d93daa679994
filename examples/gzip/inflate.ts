import * as Result from "effect/Result"
import { type Block, END_OF_BLOCK } from "./deflate.js"

const outputLength = (tokens: Int32Array): number => {
  let length = 0
  // The second term is 1 for a literal. A branch would be mispredicted half of the time.
  for (let k = 0; k < tokens.length; k++) length += (tokens[k] >> 16) + ((tokens[k] - END_OF_BLOCK) >>> 31)
  return length
}

/** Returns the position after the tokens, or -1 for a match that starts before the output does. */
const copyTokens = (tokens: Int32Array, output: Uint8Array, start: number): number => {
  let at = start
  for (let k = 0; k < tokens.length; k++) {
    const token = tokens[k]
    if (token < END_OF_BLOCK) {
      output[at++] = token
    } else if (token !== END_OF_BLOCK) {
      let from = at - (token & 0xffff)
      if (from < 0) return -1
      const end = at + (token >> 16)
      // No match is shorter than three bytes, and many are no longer.
      output[at++] = output[from++]
      output[at++] = output[from++]
      output[at++] = output[from++]
      while (at < end) output[at++] = output[from++]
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
