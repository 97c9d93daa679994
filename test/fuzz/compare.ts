// npm run fuzz:compare -- [cases] [first seed]: version 0.1.0 and today's source, side by side.
import { checkOutReleased, checkOutUpgraded, importFrom } from "../release/released.js"
import { compareModelled, compareTree } from "./sideBySide.js"
import { newPrinter, newTally, tryTree } from "./trees/search.js"

const [wanted = 1_000_000, first = Date.now() % 2 ** 30] = process.argv.slice(2).map(Number)
const libraries = [await importFrom(checkOutReleased()), await importFrom(checkOutUpgraded())]
const tally = newTally()
const print = newPrinter(tally)
let seed = first
for (; (tally.counts.cases ?? 0) < wanted && (tally.counts.failures ?? 0) < 30; seed++) {
  print(tryTree((...args) => compareTree(libraries, ...args), seed, tally, true))
  try {
    compareModelled(libraries, seed, tally)
  } catch (error) {
    print({ property: seed, kinds: ["modelled"], report: `seed ${seed}: ${error.message}` })
  }
}
console.log(`seeds ${first} to ${seed - 1}:`, tally.counts)
process.exitCode = tally.counts.failures ? 1 : 0
