// npm run fuzz -- [cases] [first seed] [fuzzer…]
import { checkDamagedContainer } from "./containers.js"
import { checkDamagedFile } from "./files.js"
import { checkDamagedKsy } from "./ksy.js"
import { checkRandomCodec } from "./properties.js"
import { scenes } from "./scenes/scenes.js"
import { checkTree, newTally } from "./trees/search.js"
import { checkSlowSource } from "./trees/slowSource.js"
import { todaysVersion } from "./versions.js"

let today

/** A scene that takes long runs only on `every` so many seeds. */
const scene = (name, every) => async (seed) => {
  if (seed % every !== 0) return 0
  const tally = newTally()
  const found = scenes[name]((today ??= await todaysVersion()), seed / every, tally)
  if (found !== undefined) throw new Error(found.report)
  return tally.counts.cases ?? 0
}

/** Each checks what a seed stands for, and returns its number of cases or throws. */
const fuzzers = {
  modelled: checkRandomCodec,
  trees: checkTree,
  sources: checkSlowSource,
  contexts: scene("contexts", 1),
  choices: scene("choices", 2),
  tiers: scene("tiers", 20),
  depths: scene("depths", 50),
  sharing: scene("sharing", 100),
  files: checkDamagedFile,
  containers: checkDamagedContainer,
  ksy: checkDamagedKsy
}

const [wanted = 1_000_000, first = Date.now() % 2 ** 30] = process.argv.slice(2, 4).map(Number)
const names = process.argv.length > 4 ? process.argv.slice(4) : Object.keys(fuzzers)
const unknown = names.find((name) => !(name in fuzzers))
if (unknown) throw new Error(`${unknown} is not one of ${Object.keys(fuzzers).join(", ")}`)

const cases = Object.fromEntries(names.map((name) => [name, 0]))
const total = () => Object.values(cases).reduce((sum, count) => sum + count)
let failures = 0
let seed = first
for (; total() < wanted && failures < 5; seed++) {
  for (const name of names) {
    try {
      cases[name] += await fuzzers[name](seed)
    } catch (error) {
      failures++
      console.error(`${name}, seed ${seed}: ${String(error.stack ?? error).slice(0, 3000)}\n`)
    }
  }
}
console.log(`seeds ${first} to ${seed - 1}: ${total()} cases, ${failures} failures`, cases)
process.exitCode = failures === 0 ? 0 : 1
