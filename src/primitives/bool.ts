import type { Codec } from "../Codec.js"
import { fixed } from "../internal/parts/fixed.js"
import { expected } from "../internal/failure/Failure.js"

/**
 * One bit: 1 is `true`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.sequence([Codec.bool, Codec.bool]))([false, true]) // => Uint8Array.of(0b0100_0000)
 * ```
 */
export const bool: Codec<boolean> = /* @__PURE__ */ fixed<boolean>({
  label: "bool",
  width: 1,
  domain: { kind: "OneOf", values: [false, true] },
  fromRaw: (raw) => raw === 1,
  rejectValue: (value) => (typeof value === "boolean" ? undefined : expected("a boolean", value)),
  toRaw: (value) => (value ? 1 : 0),
  inline: {
    fromRaw: (raw) => `${raw} === 1`,
    rejectValue: (value) => `typeof ${value} !== "boolean"`,
    toRaw: (value) => `+(${value} === true)`
  }
})
