// npm run fuzz:compare -- [cases] [first seed] [release]: a release and today's source, side by side.
import { newPrinter, newTally, tryTree } from "../trees/search.js"
import { releasedVersion } from "../versions.js"
import * as withFirst from "./withFirst.js"
import * as withSecond from "./withSecond.js"

const args = process.argv.slice(2)
const release = args.find((arg) => arg.includes(".")) ?? "0.2.0"
const [wanted = 1_000_000, first = Date.now() % 2 ** 30] = args.filter((arg) => arg !== release).map(Number)
const [released, today] = [await releasedVersion(release), await releasedVersion(release, process.cwd())]
const { compareModelled, compareTree } = release === "0.1.0" ? withFirst : withSecond
const libraries = [released.library, today.library]
const tally = newTally()
const print = newPrinter(tally)
let seed = first
for (; (tally.counts.cases ?? 0) < wanted && (tally.counts.failures ?? 0) < 30; seed++) {
  print(tryTree((...rest) => compareTree(libraries, ...rest), seed, tally, { release }))
  try {
    compareModelled(libraries, seed, tally)
  } catch (error) {
    print({ property: seed, kinds: ["modelled"], report: `seed ${seed}: ${error.message}` })
  }
}
console.log(`${release}, seeds ${first} to ${seed - 1}:`, tally.counts)
process.exitCode = tally.counts.failures ? 1 : 0
