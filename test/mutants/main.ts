// npm run test:mutants -- [count] [seed] [pattern of files]: puts one fault at a time into a copy of the cursor, the compiler
// and the linker, and lists those that no test notices.
import { spawnSync } from "node:child_process"
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { randomFrom } from "../fuzz/random.js"

const [count = 100, seed = 1] = process.argv.slice(2, 4).map(Number)
const cursorAndCompiler = "/(Bit|internal/(cursor|engines)/|emit|build/(control|window))"
const linker = "/(layout|pointer|region|checksum|lazy|source)/"
const pattern = new RegExp(process.argv[4] ?? `${cursorAndCompiler}|${linker}`)

const files = readdirSync("src", { recursive: true })
  .map((name) => `src/${name.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".ts") && !file.includes("/ksy/") && pattern.test(file))
  .toSorted()

const swaps = {
  " > ": " >= ",
  " >= ": " > ",
  " < ": " <= ",
  " <= ": " < ",
  " + ": " - ",
  " - ": " + ",
  " === ": " !== ",
  " !== ": " === ",
  " && ": " || ",
  " || ": " && ",
  " << ": " >> ",
  " >>> ": " >> ",
  " & 7": " & 3",
  " * 8": " * 7",
  "Math.ceil": "Math.floor",
  "Math.floor": "Math.ceil"
}

const mutants = files.flatMap((file) =>
  readFileSync(file, "utf8")
    .split("\n")
    .flatMap((text, line) =>
      /^\s*(\/?\*|\/\/|import)/.test(text)
        ? []
        : Object.entries(swaps).flatMap(([from, to]) =>
            text
              .split(from)
              .slice(1)
              .map((_, k, __, parts = text.split(from)) => ({
                file,
                line,
                text: parts.slice(0, k + 1).join(from) + to + parts.slice(k + 1).join(from)
              }))
          )
    )
)

const random = randomFrom(seed)
const chosen = mutants
  .map((mutant) => [random.next(), mutant])
  .toSorted(([a], [b]) => a - b)
  .slice(0, count)
  .map(([, mutant]) => mutant)

const cwd = mkdtempSync(join(tmpdir(), "bitcodec-mutants-"))
for (const path of ["src", "test", "examples", "LICENSE", "package.json", "tsconfig.json"])
  cpSync(path, join(cwd, path), { recursive: true })
symlinkSync(resolve("node_modules"), join(cwd, "node_modules"), "junction")
// These tests need no packed library, so the build is left out.
writeFileSync(
  join(cwd, "vitest.config.ts"),
  readFileSync("vitest.config.ts", "utf8").replace(/globalSetup: .*/, 'isolate: false, pool: "threads", maxWorkers: 1,')
)

const tests = ["cursor", "run", "encodeInto", "primitives", "combinators", "integrations/stream", "fuzz/found"].map(
  (name) => `test/${name}`
)
const checks = [
  ["--import", "tsx", "test/fuzz/main.ts", "2500", "1", "modelled", "files"],
  ["node_modules/vitest/vitest.mjs", "run", "--bail=1", ...tests],
  ["--import", "tsx", "test/fuzz/main.ts", "12000", "1", "trees", "sources"]
]

const passes = (args, timeout) =>
  spawnSync(process.execPath, args, { cwd, timeout, killSignal: "SIGKILL", stdio: "ignore" }).status === 0

// A fault may hang a test. On a busy machine a fixed limit would count slow tests as that.
const timeouts = checks.map((args) => {
  const start = performance.now()
  if (!passes(args)) throw new Error(`with no fault put in, this fails: node ${args.join(" ")}`)
  return Math.ceil(20_000 + 5 * (performance.now() - start))
})
const unnoticed = () => checks.every((args, k) => passes(args, timeouts[k]))

const survivors = chosen.filter(({ file, line, text }) => {
  const original = readFileSync(join(cwd, file), "utf8")
  writeFileSync(join(cwd, file), original.split("\n").with(line, text).join("\n"))
  const survived = unnoticed()
  writeFileSync(join(cwd, file), original)
  if (survived) console.log(`${file}:${line + 1}: ${text.trim()}`)
  return survived
})
rmSync(cwd, { recursive: true })
console.log(`${chosen.length - survivors.length} of ${chosen.length} faults noticed, out of ${mutants.length} possible`)
