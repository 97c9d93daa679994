// npm run test:mutants -- [count] [seed] [pattern of files]: puts one fault at a time into a copy of the cursor, the compiler
// and the linker, and lists those that no test notices.
import { spawnSync } from "node:child_process"
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { randomFrom } from "../fuzz/random.js"
import { checksFor } from "./checks.js"
import { mutantsIn } from "./mutants.js"

const [count = 100, seed = 1] = process.argv.slice(2, 4).map(Number)
const cursorAndCompiler = "/(Bit|internal/(cursor|engines)/|emit|parts/(control|window))"
const linker = "/(layout|pointer|region|checksum|lazy|source)/"
const pattern = new RegExp(process.argv[4] ?? `${cursorAndCompiler}|${linker}`)

const files = readdirSync("src", { recursive: true })
  .map((name) => `src/${name.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".ts") && !file.includes("/ksy/") && pattern.test(file))
  .toSorted()

const mutants = mutantsIn(files)

const random = randomFrom(seed)
const chosen = mutants
  .map((mutant) => [random.next(), mutant])
  .toSorted(([a], [b]) => a - b)
  .slice(0, count)
  .map(([, mutant]) => mutant)

const cwd = mkdtempSync(join(tmpdir(), "bitcodec-mutants-"))
process.on("exit", () => rmSync(cwd, { recursive: true }))
for (const path of ["src", "test", "examples", "LICENSE", "package.json", "tsconfig.json", "vitest.config.ts"])
  cpSync(path, join(cwd, path), { recursive: true })
symlinkSync(resolve("node_modules"), join(cwd, "node_modules"), "junction")

const passes = (args, timeout?) =>
  spawnSync(process.execPath, args, { cwd, timeout, killSignal: "SIGKILL", stdio: "ignore" }).status === 0

// A fault may hang a test. On a busy machine a fixed limit would count slow tests as that.
const timeouts = checksFor("").map((args) => {
  const start = performance.now()
  if (!passes(args)) throw new Error(`with no fault put in, this fails: node ${args.join(" ")}`)
  return Math.ceil(10_000 + 3 * (performance.now() - start))
})

const survivors = chosen.filter(({ file, line, text }) => {
  const original = readFileSync(join(cwd, file), "utf8")
  writeFileSync(join(cwd, file), original.split("\n").with(line, text).join("\n"))
  const start = performance.now()
  const failed = checksFor(file).findIndex((args, k) => !passes(args, timeouts[k]))
  const seconds = Math.round((performance.now() - start) / 1000)
  writeFileSync(join(cwd, file), original)
  console.log(`${failed < 0 ? "SURVIVES" : "noticed "} ${seconds} s ${file}:${line + 1}: ${text.trim()}`)
  return failed < 0
})
console.log(`${chosen.length - survivors.length} of ${chosen.length} faults noticed, out of ${mutants.length} possible`)
