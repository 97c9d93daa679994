// tsx test/fuzz/trees/main.ts [cases] [first seed] [--released]: the trees alone, on today's library or on 0.1.0.
import { checkOutReleased, importFrom } from "../../release/released.js"
import { checkReadsBack } from "./readsBack.js"
import { newPrinter, newTally, tryTree } from "./search.js"
import * as today from "./today.js"

const released = process.argv.includes("--released")
const [wanted = 100_000, first = 0] = process.argv.slice(2, released ? -1 : undefined).map(Number)
const library = released ? await importFrom(checkOutReleased()) : today
const tally = newTally()
const print = newPrinter(tally)
let seed = first
while ((tally.counts.cases ?? 0) < wanted)
  print(tryTree((...args) => checkReadsBack(library, ...args), seed++, tally, released))
console.log(`seeds ${first} to ${seed - 1}:`, tally.counts)
process.exitCode = tally.counts.failures ? 1 : 0
