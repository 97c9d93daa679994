import { mistake, requireInteger } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { canonicalCode, codeText, MAX_CODE_LENGTH } from "./table.js"

/**
 * The canonical prefix code for the given code lengths, as a table for `vlc`. Shorter codes come first, and codes of one
 * length go to the values in the order given, as in DEFLATE and JPEG. A length of 0 leaves the value out.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.canonicalTable([["a", 2], ["b", 1], ["c", 0], ["d", 2]]) // => [["a", "10"], ["b", "0"], ["d", "11"]]
 * ```
 */
export const canonicalTable = <const A>(
  lengths: ReadonlyArray<readonly [value: A, length: number]>
): Array<[value: A, bits: string]> => {
  const table = canonicalCode(lengths)
  if (typeof table === "string") throw mistake("canonicalTable", table)
  return table.values.map((value, k) => [value as A, codeText(table.codes[k], table.lengths[k])])
}

/** The best code lengths up to `maxLength` for weights in rising order, by package-merge. */
const packageMerge = (weights: ReadonlyArray<number>, maxLength: number): Array<number> => {
  // For each level, which items of its merged list are single symbols and which are pairs from the level below.
  const levels: Array<Array<boolean>> = []
  let below: ReadonlyArray<number> = []
  for (let level = 0; level < maxLength; level++) {
    const merged: Array<number> = []
    const isSymbol: Array<boolean> = []
    for (let symbol = 0, pair = 0; symbol < weights.length || pair + 1 < below.length;) {
      const pairWeight = pair + 1 < below.length ? below[pair] + below[pair + 1] : Infinity
      const takeSymbol = symbol < weights.length && weights[symbol] <= pairWeight
      merged.push(takeSymbol ? weights[symbol++] : pairWeight)
      isSymbol.push(takeSymbol)
      if (!takeSymbol) pair += 2
    }
    levels.push(isSymbol)
    below = merged
  }
  const lengths = weights.map(() => 0)
  let chosen = 2 * weights.length - 2
  for (const isSymbol of levels.reverse()) {
    let symbols = 0
    for (let k = 0; k < chosen; k++) if (isSymbol[k]) lengths[symbols++]++
    chosen = 2 * (chosen - symbols)
  }
  return lengths
}

/**
 * The canonical code that takes the fewest bits for the given counts, with no code longer than `maxLength` (32 by
 * default), as a table for `vlc`. A count of 0 leaves the value out, and a lone value gets a one-bit code.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.huffmanTable([["e", 9], ["t", 4], ["z", 1]]) // => [["e", "0"], ["t", "10"], ["z", "11"]]
 * ```
 */
export const huffmanTable = <const A>(
  counts: ReadonlyArray<readonly [value: A, count: number]>,
  options?: { readonly maxLength?: number | undefined }
): Array<[value: A, bits: string]> => {
  const maxLength = requireInteger("huffmanTable", "maxLength", options?.maxLength ?? 32, 1, MAX_CODE_LENGTH)
  for (const [value, count] of counts) {
    if (!Number.isFinite(count) || count < 0)
      throw mistake("huffmanTable", `the count of ${show(value)} must be 0 or more, but is ${show(count)}`)
  }
  const used = counts.filter(([, count]) => count > 0)
  if (used.length > 2 ** maxLength) {
    throw mistake("huffmanTable", `${used.length} values do not fit in codes of ${maxLength} bits. Raise maxLength`)
  }
  const rising = used.map((_, k) => k).sort((a, b) => used[a][1] - used[b][1] || b - a)
  const sortedLengths = packageMerge(
    rising.map((k) => used[k][1]),
    Math.min(maxLength, used.length)
  )
  const lengths: Array<[A, number]> = used.map(([value]) => [value, 1])
  if (used.length > 1) rising.forEach((k, rank) => (lengths[k][1] = sortedLengths[rank]))
  return canonicalTable(lengths)
}
