// tsx test/fuzz/scenes/main.ts [scene] [seeds] [first seed] [release]: one check, on today's library or on a release. It
// goes on after a finding, and prints the first of each kind.
import { newPrinter, newTally } from "../trees/search.js"
import { releasedVersion, todaysVersion } from "../versions.js"
import { scenes } from "./scenes.js"

const [name = "trees", count = 10_000, first = 0, release] = process.argv.slice(2)
if (!Object.hasOwn(scenes, name)) throw new Error(`${name} is not one of ${Object.keys(scenes).join(", ")}`)
const version = await (release ? releasedVersion(release) : todaysVersion())
const tally = newTally()
const print = newPrinter(tally)
for (let k = 0; k < Number(count); k++) print(scenes[name](version, Number(first) + k, tally))
console.log(tally.counts)
process.exitCode = tally.counts.failures ? 1 : 0
