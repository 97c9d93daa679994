// npm run test:release: installs the package as users do, and runs it on other runtimes. It needs the npm registry.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { pathToFileURL } from "node:url"
import manifest from "../../package.json" with { type: "json" }
import { consumerFiles } from "./consumerFiles.js"

const work = mkdtempSync(join(tmpdir(), "bitcodec-release-"))
// npm's settings for this checkout must not reach the projects below.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package|lifecycle)/.test(name))
)

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] })

const step = (name, body) => {
  const start = performance.now()
  body()
  console.log(`ok  ${name} (${((performance.now() - start) / 1000).toFixed(1)} s)`)
}

const projectWith = (name, ...packages) => {
  const folder = join(work, name)
  mkdirSync(folder)
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }')
  copyFileSync("test/release/smoke.mjs", join(folder, "smoke.mjs"))
  run(folder, "npm", "install", `effect@${manifest.devDependencies.effect}`, ...packages)
  return folder
}

const smoke = (folder, command, ...args) =>
  assert.equal(run(folder, command, ...args, "smoke.mjs"), "passed, compiled\n")

try {
  run(".", "npm", "pack", "--pack-destination", work)
  const tarball = join(work, readdirSync(work)[0])
  step("publint", () => run(".", "npx", "publint", "--strict", tarball))
  step("attw", () => run(".", "npx", "attw", "--profile", "esm-only", tarball))

  step("install from git", () => {
    const folder = projectWith("git", `git+${pathToFileURL(resolve("."))}`)
    smoke(folder, process.execPath)
    assert.equal(run(folder, "node_modules/.bin/bitcodec", "--version"), `${manifest.version}\n`)
  })

  const folder = projectWith("tarball", tarball, "typescript@5.9")
  step(`the tarball on Node ${process.version}`, () => smoke(folder, process.execPath))
  step("the declarations on TypeScript 5.9", () => {
    for (const [name, text] of Object.entries(consumerFiles)) writeFileSync(join(folder, name), text)
    const options =
      "--strict --exactOptionalPropertyTypes --declaration --noEmit --module nodenext --target esnext".split(" ")
    run(folder, "node_modules/.bin/tsc", ...options, ...Object.keys(consumerFiles))
  })

  const runtimes = projectWith("runtimes", "node@24", "bun", "deno")
  for (const [name, ...args] of [["node"], ["bun"], ["deno", "run", "--allow-env", "--allow-read"]]) {
    const binary = join(runtimes, "node_modules/.bin", name)
    step(`${name} ${/\d[\d.]+/.exec(run(folder, binary, "--version"))}`, () => smoke(folder, binary, ...args))
  }
} catch (error) {
  console.error(error.stdout ?? "", error.message)
  process.exitCode = 1
} finally {
  rmSync(work, { recursive: true })
}
