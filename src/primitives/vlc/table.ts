import { powersOfTwo } from "../../internal/cursor/bits.js"
import { show } from "../../internal/failure/show.js"

/** A code is kept in a number. */
export const MAX_CODE_LENGTH = 53

/** A prefix code. The first bit of `codes[k]` in the stream is its highest. */
export interface CodeTable {
  readonly values: ReadonlyArray<unknown>
  readonly codes: ReadonlyArray<number>
  readonly lengths: ReadonlyArray<number>
}

export const codeText = (code: number, length: number): string =>
  length === 0 ? "" : code.toString(2).padStart(length, "0")

/** Two entries that cannot be in one table, the earlier one first. */
export interface Clash {
  readonly first: number
  readonly second: number
  readonly message: string
}

export const findClash = ({ values, codes, lengths }: CodeTable): Clash | undefined => {
  const entry = (k: number): string => `${show(values[k])} (${codeText(codes[k], lengths[k])})`
  const clash = (a: number, b: number, message: string): Clash => ({
    first: Math.min(a, b),
    second: Math.max(a, b),
    message
  })
  const seen = new Map<unknown, number>()
  for (let k = 0; k < values.length; k++) {
    const earlier = seen.get(values[k])
    if (earlier !== undefined) return clash(earlier, k, `${entry(earlier)} and ${entry(k)} are a duplicate value`)
    seen.set(values[k], k)
  }
  // As binary fractions in order, a prefix comes just before a code that it starts.
  const starts = codes.map((code, k) => code / powersOfTwo[lengths[k]])
  const order = codes.map((_, k) => k).sort((a, b) => starts[a] - starts[b] || lengths[a] - lengths[b])
  for (let k = 1; k < order.length; k++) {
    const [a, b] = [order[k - 1], order[k]]
    if (starts[b] - starts[a] >= 1 / powersOfTwo[lengths[a]]) continue
    const same = lengths[a] === lengths[b]
    return clash(
      a,
      b,
      same ? `${entry(a)} and ${entry(b)} have a duplicate code` : `${entry(a)} is a prefix of ${entry(b)}`
    )
  }
  return undefined
}

/** The canonical code for `[value, length]` pairs, or what is wrong with them. */
export const canonicalCode = (entries: unknown): CodeTable | string => {
  if (!Array.isArray(entries)) return `expected [value, length] pairs, got ${show(entries)}`
  const values: Array<unknown> = []
  const lengths: Array<number> = []
  const counts: Array<number> = Array(MAX_CODE_LENGTH + 1).fill(0)
  for (const entry of entries) {
    const length: number = Array.isArray(entry) ? entry[1] : undefined
    if (!Number.isInteger(length) || length < 0 || length > MAX_CODE_LENGTH) {
      return `a code length must be an integer from 0 to ${MAX_CODE_LENGTH}, but is ${show(length)}`
    }
    if (length === 0) continue
    values.push(entry[0])
    lengths.push(length)
    counts[length]++
  }
  const nextCode = [0]
  for (let length = 1; length <= MAX_CODE_LENGTH; length++) {
    nextCode.push((nextCode[length - 1] + counts[length - 1]) * 2)
    if (counts[length] > powersOfTwo[length] - nextCode[length]) {
      return `the code lengths are over-subscribed: there is no room for ${counts[length]} codes of ${length} bits`
    }
  }
  return { values, lengths, codes: lengths.map((length) => nextCode[length]++) }
}
