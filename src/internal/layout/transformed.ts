import { ReaderMark } from "../cursor/marks.js"
import type { Reader } from "../cursor/Reader.js"
import { spentOf } from "../cursor/Spent.js"
import { type Failure, isFailure } from "../failure/Failure.js"
import { overLimit } from "../failure/limits.js"
import type { Read } from "../tree/Node.js"
import { readApart } from "./regions.js"

// Bytes that a transform has made from those of the input, such as inflated ones.

export const overExpansion = (r: Reader, where: string): Failure =>
  overLimit(r.limits, "maxTunnelBytes", `bytes of expansion in ${where}`)

/** Runs a transform of `stored`, which is told the most bytes that it may return. */
export const expand = (
  r: Reader,
  stored: Uint8Array,
  where: string,
  transform: (maxLength: number) => Uint8Array
): Uint8Array => {
  const spent = spentOf(r)
  const maxLength = stored.length + r.limits.maxTunnelBytes - spent.tunnelBytes
  const bytes = transform(maxLength)
  if (bytes.length > maxLength) throw overExpansion(r, where)
  spent.tunnelBytes += Math.max(bytes.length - stored.length, 0)
  return bytes
}

/** Reads them as an input of their own, which stands in for the bytes at `position`. */
export const readTransformed = (
  r: Reader,
  read: Read,
  bytes: Uint8Array,
  position: number,
  mustFill: boolean
): unknown => {
  const outer = new ReaderMark(r)
  r.input = undefined
  r.target = -1
  try {
    return readApart(r, read, bytes, 0, bytes.length, position, mustFill)
  } catch (thrown) {
    // Positions in the transformed bytes mean nothing in the input.
    if (isFailure(thrown)) thrown.bitOffset = position
    throw thrown
  } finally {
    outer.restore(r)
  }
}
