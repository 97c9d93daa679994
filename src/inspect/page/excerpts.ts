import type { Input } from "../input.js"
import { flags, type Row } from "./rows.js"

const MAX_BYTES = 8_000_000
const BLOCK = 1024

const toBase64 = (bytes: Uint8Array): string => {
  let text = ""
  // A multiple of three bytes needs no padding, so the pieces can be joined.
  for (let k = 0; k < bytes.length; k += 12288)
    text += btoa(String.fromCharCode.apply(null, bytes.subarray(k, k + 12288) as never))
  return text
}

/** The blocks around the failure, and then those at both ends of each field, outer fields first. */
const blocksToHold = (size: number, tree: Row, failure: number | undefined): Array<number> => {
  const blocks = new Set<number>()
  const holdAround = (bit: number): void => {
    for (const byte of [bit / 8 - BLOCK / 4, bit / 8 + BLOCK / 2])
      if (blocks.size < MAX_BYTES / BLOCK) blocks.add(Math.floor(Math.min(Math.max(byte, 0), size - 1) / BLOCK))
  }
  if (failure !== undefined) holdAround(failure)
  for (let level = [tree]; level.length > 0;) {
    for (const [, , offset, length] of level) for (const bit of [offset, offset + length]) holdAround(bit)
    level = level.flatMap((row) => (Array.isArray(row[6]) ? row[6] : [])).filter((row) => !(row[4] & flags.IN_TUNNEL))
  }
  return [...blocks].sort((a, b) => a - b)
}

/** The bytes that a page holds, in rising order. */
export const excerptsOf = (
  { size, read }: Input,
  tree: Row,
  failure: number | undefined
): Array<[offset: number, base64: string]> =>
  size <= MAX_BYTES
    ? [[0, toBase64(read(0, size))]]
    : blocksToHold(size, tree, failure).map((block) => [
        block * BLOCK,
        toBase64(read(block * BLOCK, Math.min(BLOCK, size - block * BLOCK)))
      ])
