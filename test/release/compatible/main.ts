// npm run test:compatible -- [version…] [test file…]: the tests, docs, examples and consumer project of each release,
// taken from the history, against today's source.
import { commits } from "../../fuzz/versions.js"
import { checkRelease } from "./check.js"

const args = process.argv.slice(2)
const named = args.filter((arg) => Object.hasOwn(commits, arg))
const only = args.filter((arg) => !named.includes(arg))

let count = 0
for (const version of named.length > 0 ? named : Object.keys(commits)) {
  const { summary, problems } = checkRelease(version, await import(`./${version}.js`), only)
  console.log(`${version}: ${summary}`)
  for (const problem of problems) console.error(`\n${problem}`)
  count += problems.length
}
console.log(count === 0 ? "each failure is a listed exception" : `\n${count} problems`)
process.exitCode = count === 0 ? 0 : 1
