import { expect, it } from "@effect/vitest"
import { checkTree, newTally } from "../fuzz/trees/search.js"
import { kindsOf } from "../fuzz/trees/tree.js"

const { combinators, leaves } = kindsOf()

// `treeOf` takes the outer kind from the seed's remainder, and the inner one from its quotient.
it.each(combinators.map((kind, k) => [kind, k]))("what encodes reads back, with every kind inside %s", (_, outer) => {
  const tally = newTally()
  for (let inner = 0; inner < combinators.length + leaves.length; inner++)
    checkTree(inner * combinators.length + outer, tally)
  expect(tally.counts["values encoded"]).toBeGreaterThan(20)
})
