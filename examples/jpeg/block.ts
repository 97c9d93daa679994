// One 8 × 8 block, from ITU-T T.81, annex F.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const END_OF_BLOCK = 0x00
const SIXTEEN_ZEROS = 0xf0

const emptyBlock = Array.from({ length: 64 }, () => 0)

/** A symbol, whose low half is the number of bits that follow and whose high half counts the zeros before them. */
const coefficient = (code: Codec.Codec<number>) =>
  Codec.struct({ symbol: code }).pipe(
    Codec.extend(({ symbol }) => ({ bits: Codec.uint(Codec.compute([symbol], (s) => s & 15)) }))
  )
type Coefficient = ReturnType<typeof coefficient>["Type"]

// A negative value is stored as the ones' complement of its magnitude.
const valueOf = ({ symbol, bits }: Coefficient): number =>
  bits < (1 << (symbol & 15)) >> 1 ? bits + 1 - (1 << (symbol & 15)) : bits

const coefficientOf = (zeros: number, value: number): Coefficient => {
  const size = 32 - Math.clz32(Math.abs(value))
  return { symbol: (zeros << 4) | size, bits: value < 0 ? value - 1 + (1 << size) : value }
}

const decode = ({ dc, ac }: { dc: Coefficient; ac: Array<Coefficient> }): Result.Result<Array<number>, string> => {
  const block = emptyBlock.slice()
  block[0] = valueOf(dc)
  let k = 0
  for (const item of ac) {
    if (item.symbol === END_OF_BLOCK) {
      if (k > 0 && block[k] === 0) return Result.fail("zeros are spelled out before the end of the block")
      break
    }
    k += (item.symbol >> 4) + 1
    if (k > 63) return Result.fail("the zeros run past the 64th coefficient")
    // These spell zeros in a way that no encoder may, and the table may lack the codes for the right way.
    if ((item.symbol & 15) === 0 && (item.symbol !== SIXTEEN_ZEROS || k === 63))
      return Result.fail(`the symbol 0x${item.symbol.toString(16)} is not allowed at coefficient ${k}`)
    block[k] = valueOf(item)
  }
  return Result.succeed(block)
}

const encode = (block: Array<number>): Result.Result<{ dc: Coefficient; ac: Array<Coefficient> }, string> => {
  if (block.length !== 64 || !block.every((value) => Number.isInteger(value) && Math.abs(value) < 32768)) {
    return Result.fail("a block is 64 integers of up to 15 bits and a sign")
  }
  const ac: Array<Coefficient> = []
  let zeros = 0
  for (let k = 1; k < 64; k++, zeros++) {
    if (block[k] === 0) continue
    for (; zeros >= 16; zeros -= 16) ac.push({ symbol: SIXTEEN_ZEROS, bits: 0 })
    ac.push(coefficientOf(zeros, block[k]))
    zeros = -1
  }
  if (zeros > 0) ac.push({ symbol: END_OF_BLOCK, bits: 0 })
  return Result.succeed({ dc: coefficientOf(0, block[0]), ac })
}

/** 64 quantized DCT coefficients in zigzag order. The first is the difference from the component's block before. */
export const block = (dcCode: Codec.Codec<number>, acCode: Codec.Codec<number>): Codec.Codec<Array<number>> =>
  Codec.struct({
    dc: coefficient(Codec.refine(dcCode, (size) => size < 16, "a DC difference has at most 15 bits")),
    ac: Codec.loop({
      initial: 1,
      item: coefficient(acCode),
      next: (k, { symbol }) => (symbol === END_OF_BLOCK ? 64 : k + (symbol >> 4) + 1),
      done: (k) => k >= 64
    })
  }).pipe(Codec.transformOrFail({ decode, encode }))
