import type { Reader } from "./Reader.js"

/** What a run has used of the limits that add up. */
export class Spent {
  emptyItems = 0
  tunnelBytes = 0
  rereadBytes = 0
  /** Reads out of order that lie inside another. */
  nestedReads = 0
  /** What shared targets have taken of their own allowance. */
  sharedBytes = 0
  /** The run has come across the input from `first` to here. */
  furthest: number

  constructor(readonly first = 0) {
    this.furthest = first
  }

  /** Takes over the amounts of another. */
  set(other: Spent): this {
    this.emptyItems = other.emptyItems
    this.tunnelBytes = other.tunnelBytes
    this.rereadBytes = other.rereadBytes
    this.nestedReads = other.nestedReads
    this.sharedBytes = other.sharedBytes
    return this
  }

  /** Adds the amounts of another, `times` over. */
  add(other: Spent, times: number): this {
    this.emptyItems += other.emptyItems * times
    this.tunnelBytes += other.tunnelBytes * times
    this.rereadBytes += other.rereadBytes * times
    this.nestedReads += other.nestedReads * times
    this.sharedBytes += other.sharedBytes * times
    return this
  }
}

export const spentOf = (r: Reader): Spent => (r.spent ??= new Spent())

const NOTHING = /* @__PURE__ */ new Spent()

/** The amounts so far, for `refund`. */
export const spentSoFar = ({ spent }: Reader): Spent => (spent === undefined ? NOTHING : new Spent().set(spent))

export const refund = (r: Reader, before: Spent): void => void r.spent?.set(before)
