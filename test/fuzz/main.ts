// npm run fuzz -- [cases] [first seed]
import { checkDamagedFile } from "./files.js"
import { checkRandomCodec } from "./properties.js"

const [wanted = 1_000_000, first = Date.now() % 2 ** 30] = process.argv.slice(2).map(Number)
let cases = 0
let failures = 0
let seed = first
for (; cases < wanted && failures < 5; seed++) {
  for (const check of [checkRandomCodec, checkDamagedFile]) {
    try {
      cases += check(seed)
    } catch (error) {
      failures++
      console.error(`${check.name}, seed ${seed}: ${String(error.stack ?? error).slice(0, 1500)}\n`)
    }
  }
}
console.log(`seeds ${first} to ${seed - 1}: ${cases} cases, ${failures} failures`)
process.exitCode = failures === 0 ? 0 : 1
