import { reverseBits } from "../../internal/cursor/bits.js"
import { writeCode } from "../../internal/cursor/codeBits.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { CodeTable } from "./table.js"

const DENSE_LENGTH = 16

/** Encodes a prefix code in one bit order. */
export class PrefixEncoder {
  /** `raw << 5 | length` for each value that is a small integer with a short code, and 0 for the others. */
  readonly dense: Int32Array
  private symbols: Map<unknown, number> | undefined = undefined

  constructor(
    private readonly table: CodeTable,
    private readonly lsb: boolean
  ) {
    const { values, codes, lengths } = table
    const limit = Math.max(1024, values.length * 4)
    const isDense = (value: unknown): value is number =>
      Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit
    this.dense = new Int32Array(
      values.reduce<number>((size, value) => (isDense(value) ? Math.max(size, value + 1) : size), 0)
    )
    for (let k = 0; k < values.length; k++) {
      const value = values[k]
      if (!isDense(value) || lengths[k] > DENSE_LENGTH || this.dense[value] !== 0) continue
      this.dense[value] = ((lsb ? reverseBits(codes[k], lengths[k]) : codes[k]) << 5) | lengths[k]
    }
  }

  write(w: Writer, value: unknown): void {
    const { dense, table } = this
    const entry = typeof value === "number" && value >>> 0 === value && value < dense.length ? dense[value] : 0
    if (entry !== 0) return w.bits(entry >> 5, entry & 31)
    const symbol = this.symbolOf(value)
    writeCode(w, table.codes[symbol], table.lengths[symbol])
  }

  /** The index in the table of the value, or of one that is equal to it. */
  symbolOf(value: unknown): number {
    const { values } = this.table
    this.symbols ??= new Map(values.map((known, symbol) => [known, symbol]))
    const symbol = this.symbols.get(value) ?? values.findIndex((known) => sameValue(known, value))
    if (symbol < 0) throw invalid(`${show(value)} has no code in the table`)
    return symbol
  }

  /** Writes values that have dense entries, while the buffer has room. */
  writeMany(w: Writer, items: ArrayLike<unknown>, from: number, to: number): number {
    const { dense, lsb } = this
    const { bytes } = w
    let i = w.index
    const stop = Math.min(to, from + Math.floor((bytes.length - i - 2) / 2))
    if (w.overwriting || stop <= from) return from
    let held = w.bit
    let buffer = lsb ? bytes[i] & ((1 << held) - 1) : bytes[i] >> (8 - held)
    let n = from
    for (; n < stop; n++) {
      const value = items[n]
      if (typeof value !== "number" || value >>> 0 !== value || value >= dense.length) break
      const entry = dense[value]
      if (entry === 0) break
      buffer = lsb ? buffer | ((entry >> 5) << held) : (buffer << (entry & 31)) | (entry >> 5)
      held += entry & 31
      if (held < 16) continue
      held -= 16
      bytes[i] = lsb ? buffer : buffer >> (held + 8)
      bytes[i + 1] = lsb ? buffer >> 8 : buffer >> held
      i += 2
      if (lsb) buffer >>= 16
    }
    w.index = i
    w.bit = 0
    w.bits(buffer & ((1 << held) - 1), held)
    return n
  }
}
