import { expect, it } from "@effect/vitest"
import { decodeSync } from "effect-bitcodec"
import fc from "fast-check"
import { allKinds, kindsBuilt } from "./codecs.js"
import { checkDamagedContainer, containers } from "./containers.js"
import { checkDamagedFile } from "./files.js"
import { checkDamagedKsy, checkKsy, sample } from "./ksy.js"
import { checkRandomCodec } from "./properties.js"
import { randomFrom } from "./random.js"
import { scenes } from "./scenes/scenes.js"
import { checkTree, newTally } from "./trees/search.js"
import { checkSlowSource } from "./trees/slowSource.js"
import { forced } from "./trees/values.js"
import { todaysVersion } from "./versions.js"

const today = await todaysVersion()

const forSeeds = (numRuns, check) =>
  fc.assert(
    fc.property(fc.noBias(fc.noShrink(fc.nat())), (seed) => void check(seed)),
    { seed: 1, numRuns }
  )

it("random codecs of every kind agree with the model, across engines, cursors and streams", () => {
  forSeeds(2500, checkRandomCodec)
  expect(allKinds(randomFrom(0)).filter((kind) => !kindsBuilt.has(kind))).toEqual([])
})

it("what encodes reads back, in trees of any nesting", () => forSeeds(300, checkTree))

it.each([
  ["contexts", "an unread lazy value reads back under other Refs", 60],
  ["tiers", "turning to compiled code, or being refused that, changes nothing", 6],
  ["choices", "both engines take the same of many alternatives", 20],
  ["depths", "maxDepth levels nest on every engine, however wide they are", 2],
  ["sharing", "shared targets read back under the default limits", 2]
])("%s: %s", (scene, _, seeds) => {
  const tally = newTally()
  for (let seed = 0; seed < seeds; seed++) expect(scenes[scene](today, seed, tally)?.report).toBeUndefined()
  expect(tally.counts.cases).toBeGreaterThan(seeds)
})

it("a source that answers later decodes as its bytes do", async () => {
  let cases = 0
  for (let seed = 0; seed < 200; seed++) cases += await checkSlowSource(seed)
  expect(cases).toBeGreaterThan(200)
})

it("damaged files and tables give a typed error, or a value that encodes", () => forSeeds(600, checkDamagedFile))

it("the containers that are damaged are whole to start with", () => {
  for (const { codec, bytes } of containers) expect(() => forced(decodeSync(codec)(bytes))).not.toThrow()
})

it("damaged containers give a typed error, or a value that reads back", () => forSeeds(200, checkDamagedContainer))

it("damaged .ksy text gives a KsyError, or a codec that fails with typed errors", () => {
  expect(checkKsy(sample.text, [sample.bytes])).toBe(2)
  forSeeds(200, checkDamagedKsy)
})
