import { expect, it } from "@effect/vitest"
import fc from "fast-check"
import { allKinds, kindsBuilt } from "./codecs.js"
import { checkDamagedFile } from "./files.js"
import { checkRandomCodec } from "./properties.js"
import { randomFrom } from "./random.js"

const forSeeds = (numRuns, check) =>
  fc.assert(
    fc.property(fc.noBias(fc.noShrink(fc.nat())), (seed) => void check(seed)),
    { seed: 1, numRuns }
  )

it("random codecs of every kind agree with the model, across engines, cursors and streams", () => {
  forSeeds(2500, checkRandomCodec)
  expect(allKinds(randomFrom(0)).filter((kind) => !kindsBuilt.has(kind))).toEqual([])
})

it("damaged files and tables give a typed error, or a value that encodes", () => forSeeds(600, checkDamagedFile))
