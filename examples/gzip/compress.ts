import * as Codec from "effect-bitcodec"
import { type Block, codeLengthOrder, distanceSymbolOf, END_OF_BLOCK, type Run, symbolOf } from "./deflate.js"

const TOKENS_PER_BLOCK = 30_000

/** Greedy LZ77, with one candidate for each hash of three bytes. It gives the tokens of each block. */
const tokenize = (data: Uint8Array): Array<Int32Array> => {
  const latest = new Int32Array(1 << 15).fill(-1)
  const tokens = new Int32Array(TOKENS_PER_BLOCK + 1)
  const blocks: Array<Int32Array> = []
  let at = 0
  do {
    let count = 0
    while (count < TOKENS_PER_BLOCK && at < data.length) {
      const hash = Math.imul((data[at] << 16) | (data[at + 1] << 8) | data[at + 2], 0x9e3779b1) >>> 17
      const from = latest[hash]
      latest[hash] = at
      const longest = from < 0 || at - from > 32768 ? 0 : Math.min(258, data.length - at)
      let length = 0
      while (length < longest && data[from + length] === data[at + length]) length++
      tokens[count++] = length < 3 ? data[at] : (length << 16) | (at - from)
      at += length < 3 ? 1 : length
    }
    tokens[count++] = END_OF_BLOCK
    blocks.push(tokens.slice(0, count))
  } while (at < data.length)
  return blocks
}

/** The Huffman code length of each symbol, from how often it occurs. */
const codeLengths = (counts: Uint32Array, maxLength: number): Array<number> => {
  const codes = new Map(Codec.huffmanTable([...counts.entries()], { maxLength }))
  return Array.from(counts, (_, symbol) => codes.get(symbol)?.length ?? 0)
}

const toRuns = (lengths: ReadonlyArray<number>): Array<Run> => {
  const runs: Array<Run> = []
  for (let k = 0; k < lengths.length;) {
    let zeros = 0
    while (lengths[k + zeros] === 0 && zeros < 138) zeros++
    if (zeros < 3) runs.push({ symbol: lengths[k], extra: 0 })
    else runs.push(zeros < 11 ? { symbol: 17, extra: zeros - 3 } : { symbol: 18, extra: zeros - 11 })
    k += zeros < 3 ? 1 : zeros
  }
  return runs
}

const dynamicBlock = (tokens: Int32Array): Block["content"] => {
  const [literals, distances, runSymbols] = [286, 30, 19].map((alphabet) => new Uint32Array(alphabet))
  for (const token of tokens) {
    literals[symbolOf(token)]++
    if (token > END_OF_BLOCK) distances[distanceSymbolOf(token)]++
  }
  const runs = toRuns([...codeLengths(literals, 15), ...codeLengths(distances, 15)])
  for (const { symbol } of runs) runSymbols[symbol]++
  const lengths = codeLengths(runSymbols, 7)
  return {
    _tag: "Dynamic",
    literalCount: literals.length,
    distanceCount: distances.length,
    codeLengthLengths: codeLengthOrder.map((symbol) => lengths[symbol]),
    runs,
    tokens
  }
}

export const compress = (data: Uint8Array): Array<Block> =>
  tokenize(data).map((tokens, k, all) => ({
    final: k === all.length - 1,
    // A short block does not repay a table of its own.
    content: tokens.length < 200 ? { _tag: "Fixed", tokens } : dynamicBlock(tokens)
  }))
