// The marker segments of ITU-T T.81, annex B.
import * as Codec from "effect-bitcodec"

const { array, compute, extend, refine, struct, uint } = Codec

/** A segment's length counts its own two bytes. */
export const segment = <A>(content: Codec.Codec<A>): Codec.Codec<A> =>
  Codec.lengthPrefixed(uint(16), content, { adjust: 2 })

const isRestart = (marker: number): boolean => marker >= 0xffd0 && marker <= 0xffd7

/** The bytes before the next marker that begins a segment or ends the image. */
export const UpToSegment = Codec.upTo(
  { lookahead: 2, isMarker: (next) => next >= 0xffc0 && next < 0xffff && !isRestart(next) },
  Codec.bytes()
)

const Sampling = refine(uint(4), (n) => n >= 1 && n <= 4, "a sampling factor must be from 1 to 4")

export const FrameHeader = struct({
  precision: uint(8),
  /** Zero if a later segment gives it. */
  height: uint(16),
  width: refine(uint(16), (n) => n > 0, "the width must not be 0"),
  components: array(
    struct({ id: uint(8), horizontal: Sampling, vertical: Sampling, quantizationTable: uint(8) }),
    uint(8)
  )
})
export type FrameHeader = typeof FrameHeader.Type

export const QuantizationTable = struct({
  precision: Codec.enumeration(uint(4), { bytes: 0, words: 1 }),
  id: uint(4)
}).pipe(
  extend(({ precision }) => ({ values: array(uint(compute([precision], (size) => (size === "bytes" ? 8 : 16))), 64) }))
)

export const HuffmanTable = struct({
  kind: Codec.enumeration(uint(4), { dc: 0, ac: 1 }),
  id: uint(4),
  /** How many codes have each length, from 1 to 16. */
  counts: refine(
    array(uint(8), 16),
    (counts) => counts.reduce((sum, n, k) => sum + n / 2 ** (k + 1), 0) <= 1,
    "there are more codes than their lengths allow"
  )
}).pipe(
  extend(({ counts }) => ({
    symbols: array(
      uint(8),
      compute([counts], (all) => all.reduce((sum, n) => sum + n))
    )
  }))
)
export type HuffmanTable = typeof HuffmanTable.Type

/** Some encoders write a table that is empty, or that gives a symbol two codes. */
export const isPlainCode = (table: HuffmanTable | undefined): boolean =>
  table !== undefined && table.symbols.length > 0 && new Set(table.symbols).size === table.symbols.length

export const codeOf = ({ counts, symbols }: HuffmanTable): Codec.Codec<number> => {
  const lengths = counts.flatMap((count, k) => Array<number>(count).fill(k + 1))
  return Codec.vlc(Codec.canonicalTable(symbols.map((symbol, k) => [symbol, lengths[k]])))
}

export const ScanHeader = struct({
  components: refine(
    array(struct({ id: uint(8), dcTable: uint(4), acTable: uint(4) }), uint(8)),
    ({ length }) => length >= 1 && length <= 4,
    "a scan has 1 to 4 components"
  ),
  spectralStart: uint(8),
  spectralEnd: uint(8),
  approximation: uint(8)
})
export type ScanHeader = typeof ScanHeader.Type
