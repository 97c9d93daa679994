import { powersOfTwo, reverseBits } from "../../internal/cursor/bits.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { Failure } from "../../internal/failure/Failure.js"
import { type CodeTable, codeText } from "./table.js"

const ROOT_BITS = 12
const SUBTABLE_BITS = 8

/**
 * Decodes a prefix code by table look-up, in one bit order. An entry is 0 for no code, `symbol << 6 | length` for a code,
 * or `~(offset << 4 | bits)` for a further table, so memory follows the number of codes and not their length.
 */
export class PrefixDecoder {
  readonly rootBits: number
  entries: Int32Array
  readonly values: ReadonlyArray<unknown>
  private used = 0

  constructor(
    private readonly table: CodeTable,
    private readonly lsb: boolean
  ) {
    const symbols = table.lengths.map((_, symbol) => symbol)
    this.values = table.values
    // A table much larger than its number of codes costs more to fill than it saves.
    this.rootBits = Math.min(this.longest(symbols), ROOT_BITS, 36 - Math.clz32(symbols.length))
    this.entries = new Int32Array(1 << this.rootBits)
    this.fill(symbols, 0, this.rootBits)
  }

  private longest(symbols: ReadonlyArray<number>): number {
    return symbols.reduce((most, symbol) => Math.max(most, this.table.lengths[symbol]), 1)
  }

  /** Adds a table for the `bits` bits after the first `done` of these codes, and returns its offset. */
  private fill(symbols: ReadonlyArray<number>, done: number, bits: number): number {
    const offset = this.used
    this.used += 1 << bits
    if (this.used > this.entries.length) {
      const grown = new Int32Array(this.used * 2)
      grown.set(this.entries)
      this.entries = grown
    }
    const { entries, lsb, table } = this
    const longer = new Map<number, Array<number>>()
    for (const symbol of symbols) {
      const length = table.lengths[symbol]
      const width = Math.min(length - done, bits)
      const head = (table.codes[symbol] / powersOfTwo[length - done - width]) & ((1 << width) - 1)
      const slot = lsb ? reverseBits(head, width) : head << (bits - width)
      if (length - done > bits) {
        if (!longer.has(slot)) longer.set(slot, [])
        longer.get(slot)!.push(symbol)
        continue
      }
      const stride = lsb ? 1 << width : 1
      for (let k = 1 << (bits - width), at = offset + slot; k > 0; k--, at += stride)
        entries[at] = (symbol << 6) | length
    }
    for (const [slot, group] of longer) {
      const groupBits = Math.min(this.longest(group) - done - bits, SUBTABLE_BITS)
      const groupOffset = this.fill(group, done + bits, groupBits)
      this.entries[offset + slot] = ~((groupOffset << 4) | groupBits)
    }
    return offset
  }

  /** The `bits` bits that come `done` bits after the position. Past the end of the region they are zeros. */
  private peek({ bytes, index, bit, end }: Reader, done: number, bits: number): number {
    const i = index + ((bit + done) >> 3)
    const b = (bit + done) & 7
    const first = i < end ? bytes[i] : 0
    const second = i + 1 < end ? bytes[i + 1] : 0
    const third = i + 2 < end ? bytes[i + 2] : 0
    const word = this.lsb
      ? (first | (second << 8) | (third << 16)) >> b
      : ((first << 16) | (second << 8) | third) >> (24 - b - bits)
    return word & ((1 << bits) - 1)
  }

  read(r: Reader): unknown {
    let bits = this.rootBits
    let entry = this.entries[this.peek(r, 0, bits)]
    for (let done = 0; entry < 0;) {
      done += bits
      bits = ~entry & 15
      entry = this.entries[(~entry >> 4) + this.peek(r, done, bits)]
    }
    const stop = r.bit + (entry & 63)
    if (entry === 0 || r.index + ((stop + 7) >> 3) > r.end) throw this.explain(r)
    r.index += stop >> 3
    r.bit = stop & 7
    return this.values[entry >> 6]
  }

  /** The input is invalid at the first bit that no code has, and only cut short while some code still matches. */
  private explain(r: Reader): Failure {
    const { codes, lengths } = this.table
    let candidates = lengths.map((_, symbol) => symbol)
    let prefix = 0
    let length = 0
    while (candidates.length > 0) {
      if (length === r.remaining)
        return r.short(candidates.reduce((least, symbol) => Math.min(least, lengths[symbol]), Infinity))
      prefix = prefix * 2 + this.peek(r, length++, 1)
      candidates = candidates.filter(
        (symbol) => Math.floor(codes[symbol] / powersOfTwo[lengths[symbol] - length]) === prefix
      )
    }
    return new Failure({ _tag: "InvalidCode", bits: codeText(prefix, length) })
  }

  /**
   * Reads codes from the root table while the input is not near its end. The buffer is topped up to 24 bits or more before
   * every two codes: that costs less than the mispredicted branch of topping it up only when it runs low.
   */
  readMany(r: Reader, items: Array<unknown>, from: number, to: number): number {
    const { entries, values, rootBits, lsb } = this
    const u = r.bytes
    const last = r.end - 4
    if (r.index >= last) return from
    const mask = (1 << rootBits) - 1
    const drop = 32 - rootBits
    let i = r.index + 1
    let held = 8 - r.bit
    let buffer = lsb ? u[i - 1] >> r.bit : u[i - 1] << (32 - held)
    let n = from
    for (; n + 1 < to && i <= last; n += 2) {
      let first: number
      let second: number
      if (lsb) {
        buffer |= (u[i] | (u[i + 1] << 8) | (u[i + 2] << 16) | (u[i + 3] << 24)) << held
        first = entries[buffer & mask]
        buffer = (buffer >>> first) | 0
        second = entries[buffer & mask]
        buffer = (buffer >>> second) | 0
      } else {
        buffer |= ((u[i] << 24) | (u[i + 1] << 16) | (u[i + 2] << 8) | u[i + 3]) >>> held
        first = entries[buffer >>> drop]
        // A shift takes the low five bits of its count, which hold the length.
        buffer <<= first
        second = entries[buffer >>> drop]
        buffer <<= second
      }
      if (first <= 0 || second <= 0) break
      items[n] = values[first >> 6]
      items[n + 1] = values[second >> 6]
      i += (31 - held) >> 3
      held = (held | 24) - ((first + second) & 31)
    }
    r.index = i - ((held + 7) >> 3)
    r.bit = -held & 7
    return n
  }
}
