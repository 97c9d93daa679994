// A one-bit mask as a quadtree: a square is empty, full, or split into four.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

export type Square = { _tag: "Empty" } | { _tag: "Full" } | { _tag: "Split"; quarters: Array<Square> }

export const Square: Codec.Codec<Square> = Codec.union(Codec.uint(2), {
  Empty: [0, Codec.struct({})],
  Full: [1, Codec.struct({})],
  Split: [
    2,
    Codec.struct({
      quarters: Codec.array(
        Codec.suspend(() => Square),
        4
      )
    })
  ]
})

export const Quadtree = Codec.struct({ width: Codec.ranged(1, 1024), height: Codec.ranged(1, 1024), root: Square })
type Quadtree = typeof Quadtree.Type

export interface Mask {
  width: number
  height: number
  /** Row by row, 0 or 1. */
  pixels: Uint8Array
}

const sideOf = (width: number, height: number): number => 2 ** Math.ceil(Math.log2(Math.max(width, height)))

const corners = (x: number, y: number, half: number): Array<[number, number]> => [
  [x, y],
  [x + half, y],
  [x, y + half],
  [x + half, y + half]
]

const toTree = ({ width, height, pixels }: Mask): Result.Result<Quadtree, string> => {
  if (pixels.length !== width * height || pixels.length === 0)
    return Result.fail("the mask needs width × height pixels")
  // A square outside the mask is undefined, and merges with anything.
  const build = (x: number, y: number, side: number): Square | undefined => {
    if (x >= width || y >= height) return undefined
    if (side === 1) return { _tag: pixels[y * width + x] ? "Full" : "Empty" }
    const quarters = corners(x, y, side / 2).map(([left, top]) => build(left, top, side / 2))
    const first = quarters[0]!
    if (first._tag !== "Split" && quarters.every((quarter) => (quarter ?? first)._tag === first._tag)) return first
    return { _tag: "Split", quarters: quarters.map((quarter) => quarter ?? { _tag: "Empty" }) }
  }
  return Result.succeed({ width, height, root: build(0, 0, sideOf(width, height))! })
}

const toMask = ({ width, height, root }: Quadtree): Result.Result<Mask, string> => {
  const pixels = new Uint8Array(width * height)
  const paint = (square: Square, x: number, y: number, side: number): boolean => {
    if (square._tag === "Split")
      return (
        side > 1 && corners(x, y, side / 2).every(([left, top], k) => paint(square.quarters[k], left, top, side / 2))
      )
    for (let row = y; square._tag === "Full" && row < Math.min(y + side, height); row++) {
      pixels.fill(1, row * width + x, row * width + Math.min(x + side, width))
    }
    return true
  }
  return paint(root, 0, 0, sideOf(width, height))
    ? Result.succeed({ width, height, pixels })
    : Result.fail("a single pixel is split")
}

export const Mask: Codec.Codec<Mask> = Codec.transformOrFail(Quadtree, { decode: toMask, encode: toTree })
