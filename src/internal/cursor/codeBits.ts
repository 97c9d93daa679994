import { overflow } from "../failure/Failure.js"
import { bitWidth, MAX_SAFE, powersOfTwo, reverseBits } from "./bits.js"
import type { Reader } from "./Reader.js"
import type { Writer } from "./Writer.js"
import { fillBits } from "./writing.js"

// The parts of prefix and universal codes. These keep their order in the stream under either bit order.

/** Reads `width` bits, the first one highest. The value must be safe, though the width may be above 53. */
export const readCode = (r: Reader, width: number): number => {
  if (width <= 53) return r.lsb ? reverseBits(r.bits(width), width) : r.bits(width)
  r.need(width)
  if (readCode(r, width - 53) !== 0) throw overflow()
  return readCode(r, 53)
}

export const writeCode = (w: Writer, code: number, width: number): void => {
  if (width > 53) fillBits(w, width - 53)
  const low = Math.min(width, 53)
  w.bits(w.lsb ? reverseBits(code, low) : code, low)
}

/** Counts zeros up to a one, and consumes the one. More than `most` is an `Overflow`. */
export const readUnary = (r: Reader, most: number): number => {
  const start = r.position
  const resumed = r.resume?.take(readUnary, r) !== undefined
  const { bytes, end, lsb } = r
  let { index, bit } = r
  let zeros = resumed ? r.position - start : 0
  for (; index < end && zeros <= most; index++, bit = 0) {
    const rest = lsb ? bytes[index] >> bit : (bytes[index] << bit) & 255
    if (rest === 0) {
      zeros += 8 - bit
      continue
    }
    const more = lsb ? 31 - Math.clz32(rest & -rest) : Math.clz32(rest) - 24
    zeros += more
    if (zeros > most) break
    r.index = index + ((bit + more + 1) >> 3)
    r.bit = (bit + more + 1) & 7
    return zeros
  }
  if (zeros > most) throw overflow(`the code starts with more than ${most} zeros`)
  r.seek(start)
  const failure = r.short(zeros + 1)
  r.resume?.save(failure, readUnary, start, start + zeros, true)
  throw failure
}

export const writeUnary = (w: Writer, zeros: number): void => {
  if (zeros < 24) return w.bits(w.lsb ? 1 << zeros : 1, zeros + 1)
  fillBits(w, zeros)
  w.bits(1, 1)
}

/** `a + b`, or an `Overflow`. */
export const safeSum = (a: number, b: number): number => {
  if (a + b > MAX_SAFE) throw overflow()
  return a + b
}

/** The whole part of log2 of a positive number, which may be above 2^53. */
export const floorLog2 = (value: number): number => bitWidth(value) - 1

// A minimal binary code for `count` values gives the first ones `width` bits and the others one more.

export const readMinimal = (r: Reader, count: number): number => {
  const width = floorLog2(count)
  const short = powersOfTwo[width + 1] - count
  const head = readCode(r, width)
  return head < short ? head : safeSum(head - short + r.bits(1), head)
}

export const writeMinimal = (w: Writer, value: number, count: number): void => {
  const width = floorLog2(count)
  const short = powersOfTwo[width + 1] - count
  if (value < short) return writeCode(w, value, width)
  // The code is value + short, which may be above 2^53, so its last bit is split off first.
  writeCode(w, short + Math.floor((value - short) / 2), width)
  w.bits((value - short) & 1, 1)
}
