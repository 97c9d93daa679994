import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { readdirSync, readFileSync } from "node:fs"
import { cases, prepare, rowsOf } from "../../bench/costs/rows.js"

it.each(cases)("$name reads back on both engines, in every place", (one) => {
  for (const row of rowsOf(one)) expect(() => prepare(row, 24), row.name).not.toThrow()
})

it("every combinator has a row", () => {
  const combinators = readdirSync("src/combinators", { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => [
      ...readFileSync(`src/combinators/${file}`, "utf8").matchAll(/^export (?:const|function) (\w+)/gm)
    ])
    .map(([, name]) => name)
    .filter((name) => name in Codec)
  const words = new Set(cases.flatMap(({ name }) => name.split(/\W+/)))
  expect(combinators).toContain("pointer")
  expect(combinators.filter((name) => !words.has(name))).toEqual([])
})
