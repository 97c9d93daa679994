// A 16 × 16 × 16 chunk of 5-bit blocks, read and changed where it lies.
import * as Codec from "effect-bitcodec"

const SIDE = 16
const BLOCK_BITS = 5

const Block = Codec.uint(BLOCK_BITS)

export const Chunk = Codec.typedArray(Uint8Array, Block, SIDE ** 3)

const positionOf = (x: number, y: number, z: number): number => {
  if (![x, y, z].every((n) => Number.isInteger(n) && n >= 0 && n < SIDE))
    throw new Error(`${x}, ${y}, ${z} is outside the chunk`)
  return ((y * SIDE + z) * SIDE + x) * BLOCK_BITS
}

export const getBlock = (chunk: Uint8Array, x: number, y: number, z: number): number => {
  const reader = new Codec.BitReader(chunk)
  reader.seek(positionOf(x, y, z))
  return Codec.read(Block)(reader)
}

export const setBlock = (chunk: Uint8Array, x: number, y: number, z: number, block: number): void => {
  const writer = new Codec.BitWriter({ buffer: chunk })
  writer.seek(positionOf(x, y, z))
  Codec.write(Block)(writer, block)
}
