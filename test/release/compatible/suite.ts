// A release's tests in a folder that has today's source: which of them run, and how.
import { spawnSync } from "node:child_process"
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join, relative } from "node:path"

/** A copy of `test` in which `generate`, the work of `bitcodec import` and `vlcgen`, is the released one. */
export const TWIN = "test-of-generated"

export const node = (cwd, ...args) => spawnSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 28 })

const filesIn = (cwd, folder) =>
  readdirSync(join(cwd, folder), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => `${folder}/${file.replaceAll("\\", "/")}`)

const makeTwin = (cwd) => {
  cpSync(join(cwd, "test"), join(cwd, TWIN), { recursive: true })
  writeFileSync(
    join(cwd, TWIN, "vlcgen.ts"),
    'export * from "effect-bitcodec/vlcdef"\nexport { generate } from "../released-src/vlcdef/index.js"'
  )
  for (const file of filesIn(cwd, TWIN).filter((name) => name.split("/").length === 3)) {
    const text = readFileSync(join(cwd, file), "utf8")
      .replace('from "effect-bitcodec/ksy"', 'from "../../released-src/ksy/index.js"')
      .replace('from "effect-bitcodec/vlcdef"', 'from "../vlcgen.js"')
    writeFileSync(join(cwd, file), text)
  }
}

/** Chooses the test files. One that imports from `src` tests the inside, which no release promised, and is left out. */
export const setUp = (cwd, regenerated) => {
  const tests = filesIn(cwd, "test").filter((file) => file.endsWith(".test.ts") && !file.startsWith("test/slow/"))
  const inside = tests.filter((file) => / from "(\.\.\/)+src\//.test(readFileSync(join(cwd, file), "utf8")))
  makeTwin(cwd)
  const include = [...tests.filter((file) => !inside.includes(file)), ...regenerated.map((file) => `${TWIN}/${file}`)]
  const changes = JSON.stringify({ include, exclude: [], maxWorkers: "100%" })
  writeFileSync(
    join(cwd, "compatible.config.ts"),
    `import base from "./vitest.config.ts"\nexport default { ...base, test: { ...base.test, ...${changes} } }`
  )
  return { inside }
}

/** Each test's result. A file that cannot load counts as one failed test. */
export const runTests = (cwd, files) => {
  const report = join(cwd, `report-${Date.now()}.json`)
  const options = ["--config=compatible.config.ts", "--reporter=json", `--outputFile=${report}`]
  const { stderr, status } = node(cwd, "node_modules/vitest/vitest.mjs", "run", ...options, ...files)
  const { testResults } = JSON.parse(readFileSync(report, "utf8"))
  if (testResults.length === 0) throw new Error(`no test ran:\n${stderr}`)
  const results = testResults.flatMap(({ name, message, assertionResults }) => {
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
  if (status !== 0 && !results.some((test) => test.status === "failed")) throw new Error(`the run failed:\n${stderr}`)
  return results
}
