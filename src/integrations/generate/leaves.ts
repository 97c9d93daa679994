import type { Domain } from "../../internal/tree/shape.js"
import type { Choices } from "./Choices.js"

const bigMagnitude = (choices: Choices, most: bigint): bigint => {
  if (choices.chance(0.15)) return most
  let value = 0n
  for (let words = choices.draw(Math.ceil(most.toString(16).length / 8)); words > 0; words--) {
    value = (value << 32n) | BigInt(choices.magnitude(0xffffffff))
  }
  return value % (most + 1n)
}

/** The high words of 0, 1, infinity, NaN and the largest finite number, at each width. */
const floatEdges: Readonly<Record<number, ReadonlyArray<number>>> = {
  16: [0, 0x3c000000, 0x7c000000, 0x7e000000, 0x7bff0000],
  32: [0, 0x3f800000, 0x7f800000, 0x7fc00000, 0x7f7fffff],
  64: [0, 0x3ff00000, 0x7ff00000, 0x7ff80000, 0x7fefffff]
}

/** A value that a primitive writes and reads back unchanged. `reach` keeps an integer small. */
export const fromDomain = (choices: Choices, domain: Domain, reach: number): unknown => {
  switch (domain.kind) {
    case "Integer":
      return choices.integer(domain.min, domain.practical ?? domain.max, reach)
    case "BigInt": {
      const { min = -(2n ** 130n), max = 2n ** 130n } = domain
      if (reach < Infinity) return BigInt(choices.integer(Number(min), Number(max), reach))
      return min < 0n && choices.chance(0.5) ? -bigMagnitude(choices, -min) : bigMagnitude(choices, max)
    }
    case "Float": {
      const sign = choices.chance(0.5) ? 0x80000000 : 0
      if (!choices.chance(0.7)) return domain.fromWords(sign + choices.pick(floatEdges[domain.bits]), 0)
      return domain.fromWords(sign + choices.magnitude(0x7fffffff), choices.magnitude(0xffffffff))
    }
    case "Steps":
      return domain.at(choices.magnitude(domain.count - 1))
    case "OneOf":
      return choices.pick(domain.values)
  }
}
