import type { Codec, Ref } from "../Codec.js"
import { notIntegerIn } from "../internal/parts/fixed.js"
import { parametrised } from "../internal/parts/parametrised.js"
import { emitWindowRead, emitWindowWrite, WINDOW_BITS } from "../internal/parts/window.js"
import { MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import { floorLog2, readMinimal, readUnary, safeSum, writeMinimal, writeUnary } from "../internal/cursor/codeBits.js"
import { checkInteger } from "../internal/failure/Failure.js"
import { requireInteger } from "../internal/failure/mistakes.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { between } from "../internal/tree/extent.js"
import { leaf, type NodeSpec } from "../internal/tree/Node.js"
import { isRef } from "../internal/tree/refs.js"

// Codes whose length grows in step with the value.

/** Half a gigabyte of zeros. A longer code is refused, so that one number cannot fill a sink for days. */
const MAX_QUOTIENT = 0xffffffff

type Emitters = Pick<NodeSpec, "emitRead" | "emitWrite">

/** Rice codes that fit in one window, inline. `parameter` gives the source of k. */
const riceEmitters = (parameter: (g: Emitter) => string): Emitters => ({
  emitRead: (g, self) => {
    if (g.lsb) return g.call(self)
    const k = g.value(parameter(g))
    return emitWindowRead(g, self, (window) => {
      const zeros = g.value(`Math.clz32(${window})`)
      const width = `${zeros} + 1 + ${k}`
      return {
        test: `!(${notIntegerIn(k, 0, 31)}) && ${width} <= ${WINDOW_BITS}`,
        width,
        value: `${zeros} << ${k} | ${window} >>> (32 - (${width})) & ((1 << ${k}) - 1)`
      }
    })
  },
  emitWrite: (g, value, self) => {
    if (g.lsb) return g.call(self, value)
    const k = g.value(parameter(g))
    const width = `(${value} >> ${k}) + 1 + ${k}`
    const test = `!(${notIntegerIn(k, 0, 31)} || ${notIntegerIn(value, 0, 0x3fffffff)}) && ${width} <= ${WINDOW_BITS}`
    emitWindowWrite(g, self, value, test, `1 << ${k} | ${value} & ((1 << ${k}) - 1)`, width)
  }
})

const golombCode = (label: string, b: number): Codec<number> => {
  const max = Math.min(MAX_SAFE, (MAX_QUOTIENT + 1) * b - 1)
  const lastQuotient = (max - (max % b)) / b
  const k = floorLog2(b)
  return leaf({
    label,
    extent: between(1 + k, Infinity),
    domain: { kind: "Integer", min: 0, max, practical: Math.min(max, b * 200) },
    read: (r) => safeSum(readUnary(r, lastQuotient) * b, readMinimal(r, b)),
    write: (w, given) => {
      const value = checkInteger(given, 0, max)
      const remainder = value % b
      writeUnary(w, (value - remainder) / b)
      writeMinimal(w, remainder, b)
    },
    ...(b === powersOfTwo[k] && riceEmitters(() => `${k}`))
  })
}

/**
 * As many zeros as the value, and then a one. The value is at most 2^32 - 1.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.unary)(3) // => Uint8Array.of(0b0001_0000)
 * ```
 */
export const unary: Codec<number> = /* @__PURE__ */ golombCode("unary", 1)

/**
 * The Golomb code: the quotient by `b` in `unary`, and then the remainder in `minimalBinary(b)`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.golomb(3))(4) // => Uint8Array.of(0b0110_0000)
 * ```
 */
export const golomb = (b: number): Codec<number> =>
  golombCode(`golomb(${b})`, requireInteger("golomb", "b", b, 1, MAX_SAFE))

/**
 * The Rice code, `golomb(2^k)`. `k` may come from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.rice(2))(6) // => Uint8Array.of(0b0110_0000)
 * ```
 */
export const rice = (k: number | Ref<number>): Codec<number> => {
  if (!isRef(k)) return golombCode(`rice(${k})`, powersOfTwo[requireInteger("rice", "k", k, 0, 52)])
  return parametrised({
    name: "rice",
    ref: k,
    maxParameter: 52,
    minBits: 1,
    maxBits: Infinity,
    make: rice,
    ...riceEmitters((g) => g.ref(k))
  })
}
