// npm run test:mutants -- [count] [seed]: puts one fault at a time into a copy of the cursor and the compiler, and lists
// those that no test notices.
import { spawnSync } from "node:child_process"
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { randomFrom } from "../fuzz/random.js"

const files = [
  ...[
    "BitReader",
    "BitWriter",
    "internal/cursor/Reader",
    "internal/cursor/Writer",
    "internal/cursor/reading",
    "internal/cursor/writing",
    "internal/build/control",
    "internal/build/window",
    "combinators/array/emitRead",
    "combinators/array/emitWrite",
    "primitives/vlc/emitMany",
    "combinators/struct/emit"
  ].map((name) => `src/${name}.ts`),
  ...readdirSync("src/internal/engines").map((name) => `src/internal/engines/${name}`)
]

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

const [count = 100, seed = 1] = process.argv.slice(2).map(Number)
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

const passes = (...args) =>
  spawnSync(process.execPath, args, { cwd, timeout: 60_000, killSignal: "SIGKILL", stdio: "ignore" }).status === 0
const unnoticed = () =>
  passes("--import", "tsx", "test/fuzz/main.ts", "5000", "1", "modelled", "files") &&
  passes(
    "node_modules/vitest/vitest.mjs",
    "run",
    "--bail=1",
    "test/cursor",
    "test/run",
    "test/primitives",
    "test/combinators",
    "test/integrations/stream"
  )

if (!unnoticed()) throw new Error("the tests fail with no fault put in")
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
