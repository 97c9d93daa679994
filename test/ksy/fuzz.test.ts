import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { hex } from "../support/check.js"
import { cases, format } from "./cases.js"
import { arithmeticOf, checkFormat, mutated, randomFrom } from "./fuzz.js"
import { exportsOf, forced } from "./load.js"

it("a damaged format is refused in one line, or it works", () => {
  const random = randomFrom(1)
  let imported = 0
  for (let k = 0; k < 900; k++) {
    const [, body, input] = cases[k % cases.length]
    const source = format(mutated(body, random))
    const bytes = hex(input)
    expect(
      () => checkFormat(source, [bytes, bytes.with(random(bytes.length), random(4))]) && imported++,
      source
    ).not.toThrow()
  }
  expect(imported).toBeGreaterThan(50)
})

it("integer expressions give what bigints give", () => {
  const random = randomFrom(2)
  const names = ["u1", "s1", "u2", "u4", "s4", "u8", "s8"]
  let compared = 0
  for (let round = 0; round < 20; round++) {
    const expressions = Array.from({ length: 60 }, () => arithmeticOf(names, random, 1 + random(3)))
    const instances = expressions.map(([text], k) => `e${k}: { value: "${text}" }`)
    const decode = Codec.decodeSync(
      exportsOf(format(`seq: [${names.map((name) => `{ id: ${name}, type: ${name} }`)}]\ninstances: { ${instances} }`))
        .default
    )
    for (let k = 0; k < 20; k++) {
      const value = decode(
        Uint8Array.from({ length: 28 }, () => [0, 0, 0xff, 0x80, 1, random(256)][random(k % 2 ? 6 : 3)])
      )
      expressions.forEach(([text, exact], n) => {
        const wanted = exact(value)
        if (wanted === undefined) return
        compared++
        const found = forced(value[`e${n}`])
        if (!Object.is(found, typeof found === "bigint" ? wanted : Number(wanted)) || BigInt(found) !== wanted)
          expect(found, text).toBe(wanted)
      })
    }
  }
  expect(compared).toBeGreaterThan(10_000)
})
