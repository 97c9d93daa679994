import { mistake, requireOneOf } from "../failure/mistakes.js"
import { show } from "../failure/show.js"

// What the two public cursors share.

export const isLsb = (where: string, bitOrder: unknown): boolean =>
  requireOneOf(where, "bitOrder", bitOrder, ["msb", "lsb"]) === "lsb"

/** The position that a `seek` asks for. `length` is called only for `"end"`. */
export const seekTarget = (offset: number, from: unknown, position: number, length: () => number): number => {
  if (!Number.isSafeInteger(offset))
    throw mistake("seek", `the offset must be a whole number of bits, but is ${show(offset)}`)
  const origin = requireOneOf("seek", "from", from, ["start", "current", "end"])
  return offset + (origin === "current" ? position : origin === "end" ? length() : 0)
}
