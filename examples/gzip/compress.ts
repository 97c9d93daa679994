import * as Codec from "effect-bitcodec"
import {
  type Block,
  codeLengthOrder,
  distanceSymbolOf,
  END_OF_BLOCK,
  type Run,
  symbolOf,
  type Token
} from "./deflate.js"

const TOKENS_PER_BLOCK = 30_000

/** Greedy LZ77, with one candidate for each hash of three bytes. */
const tokenize = (data: Uint8Array): Array<Array<Token>> => {
  const latest = new Int32Array(1 << 15).fill(-1)
  const blocks: Array<Array<Token>> = [[]]
  for (let at = 0; at < data.length;) {
    const hash = Math.imul((data[at] << 16) | (data[at + 1] << 8) | data[at + 2], 0x9e3779b1) >>> 17
    const from = latest[hash]
    latest[hash] = at
    const longest = from < 0 || at - from > 32768 ? 0 : Math.min(258, data.length - at)
    let length = 0
    while (length < longest && data[from + length] === data[at + length]) length++
    if (blocks.at(-1)!.length === TOKENS_PER_BLOCK) blocks.push([])
    blocks.at(-1)!.push(length < 3 ? data[at] : (length << 16) | (at - from))
    at += length < 3 ? 1 : length
  }
  return blocks
}

/** The Huffman code length of each of `alphabet` symbols, for the ones that occur. */
const codeLengths = (symbols: ReadonlyArray<number>, alphabet: number, maxLength: number): Array<number> => {
  const counts = Array.from({ length: alphabet }, (_, symbol): [number, number] => [symbol, 0])
  for (const symbol of symbols) counts[symbol][1]++
  const codes = new Map(Codec.huffmanTable(counts, { maxLength }))
  return counts.map(([symbol]) => codes.get(symbol)?.length ?? 0)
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

const dynamicBlock = (tokens: Array<Token>): Block["content"] => {
  const distances = tokens.filter((token) => token > END_OF_BLOCK).map(distanceSymbolOf)
  const runs = toRuns([...codeLengths(tokens.map(symbolOf), 286, 15), ...codeLengths(distances, 30, 15)])
  const lengths = codeLengths(
    runs.map(({ symbol }) => symbol),
    19,
    7
  )
  return {
    _tag: "Dynamic",
    literalCount: 286,
    distanceCount: 30,
    codeLengthLengths: codeLengthOrder.map((symbol) => lengths[symbol]),
    runs,
    tokens: Int32Array.from(tokens)
  }
}

export const compress = (data: Uint8Array): Array<Block> =>
  tokenize(data).map((found, k, all) => {
    const tokens = [...found, END_OF_BLOCK]
    // A short block does not repay a table of its own.
    return {
      final: k === all.length - 1,
      content: tokens.length < 200 ? { _tag: "Fixed", tokens: Int32Array.from(tokens) } : dynamicBlock(tokens)
    }
  })
