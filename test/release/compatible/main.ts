// npm run test:compatible -- [test file…]: the tests, docs, examples and consumer project of version 0.1.0, taken from
// the history, against today's source.
import { spawnSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { join, relative } from "node:path"
import { checkOutUpgraded, RELEASED } from "../released.js"
import { exceptions, preparations } from "./exceptions.js"

const cwd = checkOutUpgraded()
const only = process.argv.slice(2)
const problems = []

const node = (...args) => spawnSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 28 })

const edit = ([file, from, to]) => {
  const text = readFileSync(join(cwd, file), "utf8")
  if (!text.includes(from)) problems.push(`out of date: ${file} does not contain ${from}`)
  writeFileSync(join(cwd, file), text.split(from).join(to))
}

/** Each test's result. A file that cannot load counts as one failed test. */
const runTests = (files) => {
  const report = join(cwd, `report-${Date.now()}.json`)
  const { stderr } = node(
    "node_modules/vitest/vitest.mjs",
    "run",
    "--reporter=json",
    `--outputFile=${report}`,
    ...files
  )
  const { testResults } = JSON.parse(readFileSync(report, "utf8"))
  if (testResults.length === 0) throw new Error(`no test ran:\n${stderr}`)
  return testResults.flatMap(({ name, message, assertionResults }) => {
    const file = relative(cwd, name)
    return [
      ...(message ? [{ file, name: file, status: "failed", message }] : []),
      ...assertionResults.map((test) => ({
        file,
        name: test.fullName,
        status: test.status,
        message: test.failureMessages[0]
      }))
    ]
  })
}

const failures = (results) => results.filter(({ status }) => status === "failed")
const describe = ({ file, name, message }) => `${file}: ${name}\n  ${message.split("\n    at ")[0].slice(0, 1200)}`
const exceptionFor = ({ name }) => exceptions.find(({ tests }) => tests.includes(name))

preparations.forEach(edit)
const types = node("node_modules/typescript/bin/tsc", "-p", "tsconfig.json")
if (types.status !== 0) problems.push(`the examples do not type-check:\n${types.stdout}`)

const results = runTests(only)
const failed = failures(results)
problems.push(...failed.filter((test) => !exceptionFor(test)).map(describe))
for (const name of exceptions.flatMap(({ tests }) => tests)) {
  const ran = results.filter((test) => test.name === name)
  if (ran.length === 0 ? only.length === 0 : ran.every(({ status }) => status === "passed"))
    problems.push(`out of date: "${name}" is listed as an exception, but does not fail`)
}

const edited = failed.filter((test) => exceptionFor(test)?.edits)
if (edited.length > 0) {
  new Set(edited.flatMap((test) => exceptionFor(test).edits)).forEach(edit)
  const still = failures(runTests([...new Set(edited.map(({ file }) => file))]))
  const known = (test) => failed.some(({ name }) => name === test.name) && !exceptionFor(test)?.edits
  problems.push(...still.filter((test) => !known(test)).map((test) => `after the edits, ${describe(test)}`))
}

const passed = results.filter(({ status }) => status === "passed").length
console.log(
  `${RELEASED}: ${passed} tests pass unchanged, ${failed.length} fail, ${results.length - passed - failed.length} are skipped`
)
for (const problem of problems) console.error(`\n${problem}`)
console.log(problems.length === 0 ? "each failure is a listed exception" : `\n${problems.length} problems`)
process.exitCode = problems.length === 0 ? 0 : 1
