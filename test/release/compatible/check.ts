import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { checkOutUpgraded } from "../released.js"
import { node, runTests, setUp, TWIN } from "./suite.js"

const failures = (results) => results.filter(({ status }) => status === "failed")
const describe = ({ file, name, message }) => `${file}: ${name}\n  ${message.split("\n    at ")[0].slice(0, 1200)}`

/**
 * Runs a release's tests on today's source. An edit is `[file, from, to]`.
 *
 * - `preparations` are edits without which a test file cannot load, or would test the wrong thing.
 * - `regenerated` are test files that run once more, on modules that the release's own generators write.
 * - Each of the `tests` of an exception must fail as it was released. With its `edits`, which say what holds instead,
 *   it must then pass. `because` starts with the kind: exports, folders, wording, lifted or corrected. With
 *   `newModulesOnly`, it must still pass on modules that the release's own generators write.
 */
export const checkRelease = (version, { preparations, regenerated, exceptions }, only) => {
  const cwd = checkOutUpgraded(version)
  const problems = []
  const exceptionFor = ({ name, file }) =>
    exceptions.find(({ tests, newModulesOnly }) => tests.includes(name) && !(newModulesOnly && file.startsWith(TWIN)))
  const edit = ([file, from, to]) => {
    for (const path of new Set([file, file.replace(/^test\//, `${TWIN}/`)].map((name) => join(cwd, name)))) {
      if (path !== join(cwd, file) && !existsSync(path)) continue
      const text = readFileSync(path, "utf8")
      if (!text.includes(from)) problems.push(`out of date: ${file} does not contain ${from}`)
      writeFileSync(path, text.split(from).join(to))
    }
  }

  preparations.forEach(edit)
  const { inside } = setUp(cwd, regenerated)
  const types = node(cwd, "node_modules/typescript/bin/tsc", "-p", "tsconfig.json")
  if (types.status !== 0) problems.push(`the examples do not type-check:\n${types.stdout}`)

  const results = runTests(cwd, only)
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
    const still = failures(runTests(cwd, [...new Set(edited.map(({ file }) => file))]))
    const known = (test) => failed.some(({ name }) => name === test.name) && !exceptionFor(test)?.edits
    problems.push(...still.filter((test) => !known(test)).map((test) => `after the edits, ${describe(test)}`))
  }

  const passed = results.filter(({ status }) => status === "passed")
  const generated = passed.filter(({ file }) => file.startsWith(TWIN))
  const summary =
    `${passed.length} tests pass unchanged (${generated.length} with its own generators), ${failed.length} fail, ` +
    `${results.length - passed.length - failed.length} are skipped; ` +
    `${inside.length} files test the inside and are left out${inside.map((file) => `\n  ${file}`).join("")}`
  return { summary, problems }
}
