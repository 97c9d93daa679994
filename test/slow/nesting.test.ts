import { expect, it } from "@effect/vitest"
import { checkTree, newTally } from "../fuzz/trees/search.js"
import { kindsOf } from "../fuzz/trees/tree.js"

// Each combinator meets the kinds of the release that it came with, so that its trees stay when kinds are added.
const rows = kindsOf().combinators.map((kind, k) => [
  kind,
  k,
  kindsOf("0.2.0").combinators.includes(kind) ? "0.2.0" : "today"
])

// `treeOf` takes the outer kind from the seed's remainder, and the inner one from its quotient.
it.each(rows)("what encodes reads back, with every kind inside %s", (_, outer, release) => {
  const { combinators, leaves } = kindsOf(release)
  const tally = newTally()
  for (let inner = 0; inner < combinators.length + leaves.length; inner++)
    checkTree(inner * combinators.length + outer, tally, release)
  expect(tally.counts["values encoded"]).toBeGreaterThan(20)
})
