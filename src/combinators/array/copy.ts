import { HIGH } from "../../internal/cursor/bigints.js"
import { copyShifted, viewOf } from "../../internal/cursor/bits.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { takeBytes } from "../../internal/cursor/reading.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { putBytes } from "../../internal/cursor/writing.js"
import { type Endian, isSwapped, labelWithEndian } from "../../internal/parts/fixed.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"

// A typed array whose elements are just what its items are holds the same bytes as the data, or those reversed.

/** A shorter array lies in the JavaScript heap, and a view of it costs more than its items do one by one. */
const LEAST_BYTES = 128

/** A source is asked for this many bytes at once, and a sink is offered as many. */
const PIECE_BYTES = 65_536

/** The primitive that each family of typed arrays holds. */
const primitives: Readonly<Record<string, string>> = {
  Uint: "uint",
  Int: "int",
  Float: "float",
  BigUint: "bigUint",
  BigInt: "bigInt"
}

/** The bits that `float` writes for any NaN, but for zeros at the end. */
const quietNaN: Readonly<Record<number, number>> = { 2: 0x7e00, 4: 0x7fc0, 8: 0x7ff8 }

const wordsOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

const bytesOf = (items: unknown, start: number, length: number): Uint8Array =>
  viewOf(items as Uint8Array, start, length)

/** Copies units of 2, 4 or 8 bytes, each in reverse. */
const copyReversed = (source: Uint8Array, target: Uint8Array, size: number): void => {
  const [from, to] = [wordsOf(source), wordsOf(target)]
  const { length } = source
  if (size === 8) {
    for (let k = 0; k < length; k += 8) {
      const first = from.getInt32(k)
      to.setInt32(k, from.getInt32(k + 4), true)
      to.setInt32(k + 4, first, true)
    }
  } else if (size === 4) {
    for (let k = 0; k < length; k += 4) to.setInt32(k, from.getInt32(k), true)
  } else {
    for (let k = 0; k + 4 <= length; k += 4) {
      const pair = from.getInt32(k)
      to.setInt32(k, (pair << 16) | (pair >>> 16), true)
    }
    if (length % 4 !== 0) to.setInt16(length - 2, from.getInt16(length - 2), true)
  }
}

export class Copier {
  /** The fewest items that are worth a copy. */
  readonly least: number

  constructor(
    /** The bytes of one item. */
    readonly size: number,
    private readonly endian: Endian | undefined,
    private readonly isFloat: boolean
  ) {
    this.least = LEAST_BYTES / size
  }

  /** Fills all of `items` from the bytes that start `bit` bits into `u[index]`. */
  load(items: ArrayLike<unknown>, u: Uint8Array, index: number, bit: number, lsb: boolean): void {
    const length = items.length * this.size
    const source = bit === 0 ? viewOf(u, index, length) : copyShifted(u, index, bit, length, lsb)
    this.copy(source, bytesOf(items, 0, length), lsb)
  }

  /** Reads items from `next` on, which the input is known to hold, and returns how far it has come. */
  read(r: Reader, items: ArrayLike<unknown>, next: number): number {
    const left = (items.length - next) * this.size
    const length = r.fetch === undefined ? left : Math.min(left, PIECE_BYTES)
    this.copy(takeBytes(r, length), bytesOf(items, next * this.size, length), r.lsb)
    return next + length / this.size
  }

  /** Stores the items from `from` up to `to` at `u[index]`. */
  store(items: ArrayLike<unknown>, from: number, to: number, u: Uint8Array, index: number, lsb: boolean): void {
    const { size } = this
    const target = viewOf(u, index, (to - from) * size)
    this.copy(bytesOf(items, from * size, target.length), target, lsb)
    if (!this.isFloat) return
    for (let k = from; k < to; k++) if (Number.isNaN(items[k])) this.storeNaN(target, (k - from) * size, lsb)
  }

  /** Writes all the items or none, and returns how many. Where they do not fit, only a loop can tell which fails. */
  write(w: Writer, items: ArrayLike<unknown>): number {
    const { size } = this
    const count = items.length
    if (count < this.least || (w.fixed && w.index + count * size + Math.sign(w.bit) > w.bytes.length)) return 0
    if (w.sink === undefined) w.room(count * size * 8)
    if (w.sink === undefined && w.bit === 0) {
      this.store(items, 0, count, w.bytes, w.index, w.lsb)
      w.index += count * size
      return count
    }
    const piece = new Uint8Array(Math.min(count * size, PIECE_BYTES))
    for (let from = 0; from < count; from += piece.length / size) {
      const to = Math.min(from + piece.length / size, count)
      this.store(items, from, to, piece, 0, w.lsb)
      putBytes(w, piece.subarray(0, (to - from) * size))
    }
    return count
  }

  private isLittle(lsb: boolean): boolean {
    return lsb !== isSwapped(this.endian, lsb)
  }

  private copy(source: Uint8Array, target: Uint8Array, lsb: boolean): void {
    if (this.size === 1 || this.isLittle(lsb) === (HIGH === 1)) target.set(source)
    else copyReversed(source, target, this.size)
  }

  private storeNaN(bytes: Uint8Array, start: number, lsb: boolean): void {
    const { size } = this
    const little = this.isLittle(lsb)
    bytes.fill(0, start, start + size)
    bytes[little ? start + size - 1 : start] = quietNaN[size] >> 8
    bytes[little ? start + size - 2 : start + 1] = quietNaN[size]
  }
}

/** Set where `item` is the primitive that the class of typed arrays called `name` holds. */
export const copierOf = (name: string, item: Node): Copier | undefined => {
  const [, family, bits] = /^(\D+)(\d+)/.exec(name)!
  const width = Number(bits)
  const orders = [undefined, "big", "little"] as const
  const found = orders.findIndex((endian) => item.label === labelWithEndian(primitives[family], width, endian))
  // A title replaces the label, and could say anything.
  return found < 0 || domainOf(item) === undefined || item.spec.annotations?.title !== undefined
    ? undefined
    : new Copier(width / 8, orders[found], family === "Float")
}
