import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { readFileSync } from "node:fs"
import { badBytes, badValues, expectCode, shared } from "../support/check.js"

// Worked out from each code's definition.
it.each([
  [Codec.unary, 1, "01"],
  [Codec.gamma, 0, "1"],
  [Codec.gamma, 1, "010"],
  [Codec.gamma, 2 ** 53 - 1, `${"0".repeat(53)}1${"0".repeat(53)}`],
  [Codec.shiftedGamma, 6, "0001 10"],
  [Codec.delta, 8, "00100 001"],
  [Codec.nibble, 0o12, "0001 1010"],
  [Codec.zeta(2), 4, "01 001"],
  [Codec.golomb(10), 16, "01 1100"],
  [Codec.skewedGolomb(3), 9, "001 000"],
  [Codec.minimalBinary(10), 6, "1100"],
  [Codec.minimalBinary(2 ** 53 - 1), 2 ** 53 - 2, "1".repeat(53)],
  [Codec.rice(3), 21, "001 101"],
  [Codec.expGolomb(0), 6, "00111"],
  [Codec.expGolomb(3), 9, "010 001"],
  ...[0, 1, -1, 2, -2].map((value, k) => [Codec.signedExpGolomb, value, ["1", "010", "011", "00100", "00101"][k]])
])("%s writes %d as %s", expectCode)

it.skipIf(!shared)("matches all codewords of dsiutils", () => {
  const { vectors } = JSON.parse(readFileSync(`${shared}/vectors/dsiutils.json`, "utf8"))
  expect(vectors).toHaveLength(478)
  for (const { code, parameter, value, bits } of vectors)
    expectCode(parameter === null ? Codec[code] : Codec[code](parameter), Number(value), bits)
})

describe("failures", () => {
  badBytes([
    [Codec.gamma, "00 00 00 00 00 00 02 00 00 00 00 00 00 00", "Overflow"],
    [Codec.gamma, "00 00 00 00 00 00 04 00 00 00 00 00 00 20", "Overflow"],
    [Codec.gamma, "00", "UnexpectedEnd"],
    [Codec.delta, "06 e0 00 00 00 00 00 00 00", "Overflow"],
    [Codec.nibble, "77".repeat(10), "Overflow"],
    [Codec.rice(52), "20 00 00 00 00 00 00", "Overflow"]
  ])
  badValues([
    [Codec.gamma, -1, "OutOfRange"],
    [Codec.minimalBinary(5), 5, "OutOfRange"],
    [Codec.unary, 2 ** 40, "OutOfRange"],
    [Codec.rice(2), 1.5, "InvalidValue"]
  ])
})
