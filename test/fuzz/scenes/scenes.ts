// The checks on any version. Each takes `{ library, load }`, a seed and a tally, and returns what it finds.
import { randomFrom } from "../random.js"
import { Violation } from "../trees/outcomes.js"
import { checkReadsBack } from "../trees/readsBack.js"
import { tryTree } from "../trees/search.js"
import { checkChoices } from "./choices.js"
import { checkContexts } from "./contexts.js"
import { checkDepths } from "./depths.js"
import { checkSharing } from "./sharing.js"
import { checkTiers } from "./tiers.js"

const withKeyedTree = (check) => (version, seed, tally) =>
  tryTree((...args) => check(version, ...args), seed, tally, {
    release: version.release,
    scope: [{ name: "key", type: "small" }]
  })

const withSeed = (check) => (version, seed, tally) => {
  try {
    return check(version, randomFrom(seed), tally)
  } catch (error) {
    if (!(error instanceof Violation)) throw error
    return { property: error.property, kinds: [], report: `seed ${seed}: ${error.message}` }
  }
}

export const scenes = {
  trees: ({ library, release }, seed, tally) =>
    tryTree((...args) => checkReadsBack(library, ...args), seed, tally, { release }),
  contexts: withKeyedTree(checkContexts),
  tiers: withKeyedTree(checkTiers),
  choices: withSeed(checkChoices),
  depths: withSeed(checkDepths),
  sharing: withSeed(checkSharing)
}
