// The layout of DEFLATE, from RFC 1951. It is meant to run inside lsbFirst.
import * as Codec from "effect-bitcodec"

/** A literal byte, the end of a block, or a match as `length << 16 | distance`. A file has millions, so it is a number. */
export type Token = number
export const END_OF_BLOCK: Token = 256

const basesOf = (first: number, extraBits: Uint8Array): Uint16Array =>
  Uint16Array.from(extraBits, (_, k) => extraBits.subarray(0, k).reduce((base, bits) => base + (1 << bits), first))

/** For each number up to `max`, the index of the last base that is not above it. */
const indicesIn = (bases: Uint16Array, max: number): Uint8Array =>
  bases.reduce((indices, base, k) => indices.fill(k, base), new Uint8Array(max + 1))

// Section 3.2.5
const lengthBits = Uint8Array.from({ length: 29 }, (_, k) => (k === 28 ? 0 : Math.max((k >> 2) - 1, 0)))
const lengthBases = basesOf(3, lengthBits).with(28, 258)
const lengthIndices = indicesIn(lengthBases, 258)
const distanceBits = Uint8Array.from({ length: 30 }, (_, k) => Math.max((k >> 1) - 1, 0))
const distanceBases = basesOf(1, distanceBits)
const distanceSymbols = indicesIn(distanceBases, 32768)

export const symbolOf = (token: Token): number => (token <= END_OF_BLOCK ? token : 257 + lengthIndices[token >> 16])
export const distanceSymbolOf = (token: Token): number => distanceSymbols[token & 0xffff]

/** What follows a length symbol. */
const restOfMatch = (symbol: Codec.Ref<number>, distanceCode: Codec.Codec<number>) =>
  Codec.struct({
    lengthExtra: Codec.uint(Codec.compute([symbol], (s) => lengthBits[s - 257])),
    distanceSymbol: Codec.refine(distanceCode, (s) => s < 30, "distance symbols 30 and 31 are not used")
  }).pipe(
    Codec.extend(({ distanceSymbol }) => ({
      distanceExtra: Codec.uint(Codec.compute([distanceSymbol], (s) => distanceBits[s]))
    }))
  )

const tokens = (literalCode: Codec.Codec<number>, distanceCode: Codec.Codec<number>): Codec.Codec<Int32Array> => {
  const token = Codec.struct({
    symbol: Codec.refine(literalCode, (s) => s < 286, "length symbols 286 and 287 are not used")
  }).pipe(
    Codec.extend(({ symbol }) => ({
      rest: Codec.when(
        Codec.compute([symbol], (s) => s > END_OF_BLOCK),
        restOfMatch(symbol, distanceCode)
      )
    })),
    Codec.transform({
      decode: ({ symbol, rest }): Token =>
        rest === undefined
          ? symbol
          : ((lengthBases[symbol - 257] + rest.lengthExtra) << 16) |
            (distanceBases[rest.distanceSymbol] + rest.distanceExtra),
      encode: (value) => {
        if (value <= END_OF_BLOCK) return { symbol: value, rest: undefined }
        const [symbol, distanceSymbol] = [symbolOf(value), distanceSymbolOf(value)]
        const lengthExtra = (value >> 16) - lengthBases[symbol - 257]
        return {
          symbol,
          rest: { lengthExtra, distanceSymbol, distanceExtra: (value & 0xffff) - distanceBases[distanceSymbol] }
        }
      }
    })
  )
  return Codec.arrayUntil(token, (value) => value === END_OF_BLOCK, { into: Int32Array })
}

const bySymbol = (lengths: ReadonlyArray<number>): Array<[number, number]> =>
  lengths.map((length, symbol) => [symbol, length])

// Section 3.2.4
const Stored = Codec.struct({ padding: Codec.align(8), length: Codec.derived(Codec.uint(16)) }).pipe(
  Codec.extend(({ length }) => ({
    complement: Codec.constant(
      Codec.uint(16),
      Codec.compute([length], (n) => n ^ 0xffff)
    ),
    data: Codec.bytes(length)
  }))
)

// Section 3.2.6
const fixedLengths = Array.from({ length: 288 }, (_, s) => (s < 144 ? 8 : s < 256 ? 9 : s < 280 ? 7 : 8))
const Fixed = Codec.struct({
  tokens: tokens(
    Codec.vlc(Codec.canonicalTable(bySymbol(fixedLengths))),
    Codec.vlc(Codec.canonicalTable(bySymbol(Array(32).fill(5))))
  )
})

// Section 3.2.7
export const codeLengthOrder: ReadonlyArray<number> = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]

/** A code length below 16, the last one again (16), or zeros (17, 18). */
export interface Run {
  symbol: number
  extra: number
}

const runLength = ({ symbol, extra }: Run): number => (symbol < 16 ? 1 : symbol < 18 ? 3 + extra : 11 + extra)

const expand = (runs: ReadonlyArray<Run>): Array<number> => {
  const lengths: Array<number> = []
  for (const run of runs) {
    const length = run.symbol < 16 ? run.symbol : run.symbol === 16 ? lengths[lengths.length - 1] : 0
    for (let left = runLength(run); left > 0; left--) lengths.push(length)
  }
  return lengths
}

const Dynamic = Codec.struct({
  literalCount: Codec.ranged(257, 286),
  distanceCount: Codec.ranged(1, 32),
  codeLengthLengths: Codec.array(Codec.uint(3), Codec.ranged(4, 19))
}).pipe(
  Codec.extend(({ literalCount, distanceCount, codeLengthLengths }) => {
    const table = Codec.compute([codeLengthLengths], (stored) =>
      bySymbol(codeLengthOrder.map((_, symbol) => stored[codeLengthOrder.indexOf(symbol)] ?? 0))
    )
    const runs = Codec.loop({
      initial: Codec.compute([literalCount, distanceCount], (a, b) => a + b),
      item: (left) =>
        Codec.struct({ symbol: Codec.vlc(table) }).pipe(
          Codec.extend(({ symbol }) => ({
            extra: Codec.uint(Codec.compute([symbol], (s) => (s < 16 ? 0 : [2, 3, 7][s - 16])))
          })),
          Codec.extend(({ symbol, extra }) => ({
            fits: Codec.ensure(
              Codec.compute([symbol, extra, left], (s, e, n) => runLength({ symbol: s, extra: e }) <= n),
              "the run goes past the last code length"
            )
          }))
        ),
      next: (left, run) => left - runLength(run),
      done: (left) => left === 0
    })
    return { runs: Codec.refine(runs, ([first]) => first.symbol !== 16, "the first code length repeats one before it") }
  }),
  Codec.extend(({ literalCount, runs }) => ({
    tokens: tokens(
      Codec.vlc(Codec.compute([runs, literalCount], (all, n) => bySymbol(expand(all).slice(0, n)))),
      Codec.vlc(Codec.compute([runs, literalCount], (all, n) => bySymbol(expand(all).slice(n))))
    )
  }))
)

const Block = Codec.struct({
  final: Codec.bool,
  content: Codec.union(Codec.uint(2), { Stored: [0, Stored], Fixed: [1, Fixed], Dynamic: [2, Dynamic] })
})
export type Block = typeof Block.Type

export const Blocks: Codec.Codec<Array<Block>> = Codec.arrayUntil(Block, ({ final }) => final)
