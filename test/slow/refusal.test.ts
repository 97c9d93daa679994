import { expect, it } from "@effect/vitest"
import { programFolder, refusing } from "../noEval/project.js"

const fresh = refusing(programFolder())

it.each(Object.keys(fresh().samples))(
  "%s goes on whichever of its functions is the first to be refused",
  async (name) => {
    for (const plan of [{ variants: [{ compile: true }] }, { variants: [], tiered: [name] }]) {
      const unhindered = fresh()
      await unhindered.start({ names: [name], ...plan })()
      expect(unhindered.state.made).toBeGreaterThan(0)
      for (let allowed = 0; allowed < unhindered.state.made; allowed++) {
        const { state, start } = fresh(allowed)
        const wrong = await start({ names: [name], ...plan })()
        expect({ allowed, wrong, refused: state.refused }).toEqual({ allowed, wrong: [], refused: 1 })
      }
    }
  }
)
