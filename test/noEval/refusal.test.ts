// `new Function` may work while a program starts, and throw from then on.
import { expect, it } from "@effect/vitest"
import { askWorker } from "../support/workerd.js"
import { bundle, programFolder, refusing, reporting } from "./project.js"

const folder = programFolder()
const fresh = refusing(folder)

const refusedAfterStart = async (plan) => {
  const { state, start } = fresh()
  const run = start(plan)
  state.allowed = 0
  expect({ wrong: await run(), refused: state.refused }).toEqual({ wrong: [], refused: 1 })
}

it.each(Object.keys(fresh().samples))(
  "the parts of %s that compile on demand are interpreted, after one attempt",
  (name) => refusedAfterStart({ names: [name] })
)

it.each(["Header", "Long"])("%s goes on interpreted when it gets hot, after one attempt", (name) =>
  refusedAfterStart({ names: [name], variants: [], tiered: [name] })
)

it("on workerd, compiles at start-up and interprets the rest", async () => {
  const code = bundle(folder, `${reporting()}; export default { fetch: async () => Response.json(await report()) }`)
  const { wrong, made, refused } = await askWorker(code)
  expect({ wrong, refused }).toEqual({ wrong: [], refused: 1 })
  expect(made).toBeGreaterThan(0)
})
