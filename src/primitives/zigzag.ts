import type { Codec } from "../Codec.js"
import { checkBigInt } from "../internal/cursor/bigints.js"
import { MAX_SAFE } from "../internal/cursor/bits.js"
import { checkInteger, expected, integerFailure, overflow } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { notIntegerIn } from "../internal/parts/fixed.js"
import { around, define, domainOf, nodeOf } from "../internal/tree/Node.js"
import { decodeBack } from "../internal/tree/readBack.js"
import { misfitOf } from "../internal/tree/Trial.js"

const unfold = (code: unknown): unknown => {
  if (typeof code === "bigint" && code >= 0n) return code & 1n ? ~(code >> 1n) : code >> 1n
  if (!Number.isInteger(code) || (code as number) < 0) throw expected("a zigzag code of 0 or more", code)
  if ((code as number) > MAX_SAFE) throw overflow()
  return (code as number) & 1 ? -((code as number) + 1) / 2 : (code as number) / 2
}

/**
 * Stores signed integers in an unsigned codec: 0, -1, 1, -2 become 0, 1, 2, 3. With numbers it holds -2^52 to 2^52 - 1.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.zigzag(Codec.varint))(-2) // => Uint8Array.of(3)
 * Codec.decodeSync(Codec.zigzag(Codec.bigVarint))(Uint8Array.of(3)) // => -2n
 * ```
 */
export const zigzag: {
  (codec: Codec<number>): Codec<number>
  (codec: Codec<bigint>): Codec<bigint>
} = (codec: Codec<unknown>): Codec<never> => {
  const inner = nodeOf(codec, "zigzag")
  const domain = domainOf(inner)
  if (domain?.kind === "Float" || domain?.kind === "Steps")
    throw mistake("zigzag", `${inner.label} is not an integer codec`)
  const top = domain?.kind === "Integer" ? domain.max : MAX_SAFE
  const min = 0 - Math.ceil(top / 2)
  const max = Math.floor(top / 2)
  const fold = (value: unknown): unknown => {
    if (domain?.kind === "BigInt" || (typeof value === "bigint" && domain?.kind !== "Integer")) {
      const big = checkBigInt(value, undefined, undefined, "")
      return big < 0n ? ~(big << 1n) : big << 1n
    }
    const small = checkInteger(value, min, max)
    return small < 0 ? -2 * small - 1 : 2 * small
  }
  const range = domain?.kind === "Integer" && domain.min === 0 ? { min, max } : undefined
  return define({
    ...around(inner),
    label: `zigzag(${inner.label})`,
    shape: { kind: "Transform", inner, decode: unfold, range },
    readBack: (value, run) =>
      misfitOf(range && { kind: "Integer", ...range }, value) ?? decodeBack(inner, fold(value), run, unfold),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => unfold(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => write(w, fold(value))
    },
    emitRead: (g) => {
      const code = g.read(inner)
      if (domain?.kind !== "Integer" || domain.min < 0) g.flush()
      if (domain?.kind === "BigInt") return g.attempt(g.apply(unfold, code))
      return g.attempt(
        `${notIntegerIn(code, 0, 0x7fffffff)} ? ${g.apply(unfold, code)} : (${code} >> 1) ^ -(${code} & 1)`
      )
    },
    emitWrite: (g, value) => {
      if (domain?.kind !== "Integer") return g.write(inner, g.attempt(g.apply(fold, value)))
      g.failIf(notIntegerIn(value, min, max), g.apply(integerFailure, value, g.literal(min), `${max}`))
      g.write(inner, g.value(`${value} < 0 ? -2 * ${value} - 1 : 2 * ${value}`))
    }
  })
}
