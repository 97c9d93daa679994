// All that a command-line tool or a serverless function sees: a new process loads a library and decodes one file.
import { buildSync } from "esbuild"
import kaitai from "kaitai-struct-compiler"
import assert from "node:assert/strict"
import { execFileSync, execSync } from "node:child_process"
import { mkdirSync, rmSync, writeFileSync } from "node:fs"
import { duration, median, printTable, timeOnce } from "./measure.js"
import { records } from "./workloads/records.js"

/** Inside the package, where "effect-bitcodec" is the built one. */
const FOLDER = ".scratch/cold"
const ROUNDS = 15

/** `load` is a module's imports, and `decode` the body of a function from `bytes` to rows, with the definition in it. */
interface Program {
  readonly load: string
  readonly decode: string
}

const ours = (options: string): Program => ({
  load: `import * as C from "effect-bitcodec"`,
  decode: `const Row = C.struct({
      id: C.uint(32), score: C.float(64), name: C.string(C.uint(8)), tags: C.array(C.uint(16), C.uint(8))
    })
    return C.decodeSync(C.array(Row), ${options})(bytes)`
})

const programs: Record<string, Program> = {
  "effect-bitcodec": ours("undefined"),
  "with `compile: false`": ours("{ compile: false }"),
  "with `compile: true`": ours("{ compile: true }"),
  "binary-parser": {
    load: `import { Parser } from "binary-parser"`,
    decode: `const row = new Parser().uint32be("id").doublebe("score")
        .uint8("nameLength").string("name", { length: "nameLength" })
        .uint8("tagCount").array("tags", { type: "uint16be", length: "tagCount" })
      return new Parser().array("rows", { type: row, readUntil: "eof" }).parse(bytes).rows`
  },
  "Kaitai's JavaScript": {
    load: `import KaitaiStream from "kaitai-struct/KaitaiStream.js"; import format from "./Rows.cjs"`,
    decode: `return new format.Rows(new KaitaiStream(bytes)).rows`
  }
}

const ksy = {
  meta: { id: "rows", endian: "be" },
  seq: [{ id: "rows", type: "row", repeat: "eos" }],
  types: {
    row: {
      seq: [
        { id: "id", type: "u4" },
        { id: "score", type: "f8" },
        { id: "len_name", type: "u1" },
        { id: "name", type: "str", size: "len_name", encoding: "UTF-8" },
        { id: "num_tags", type: "u1" },
        { id: "tags", type: "u2", repeat: "expr", "repeat-expr": "num_tags" }
      ]
    }
  }
}

// It prints the times first, since the check of the rows is no part of them.
const MAIN = `import { readFileSync } from "node:fs"
  const bytes = readFileSync(process.argv[3])
  const start = performance.now()
  const { decode } = await import(process.argv[2])
  const loaded = performance.now()
  const rows = decode(bytes)
  const times = { load: (loaded - start) * 1e6, decode: (performance.now() - loaded) * 1e6 }
  const { id, score, name, tags } = rows.at(-1)
  console.log(JSON.stringify({ ...times, count: rows.length, last: { id, score, name, tags } }))`

const writePrograms = async (): Promise<void> => {
  execSync("npx tsup")
  mkdirSync(FOLDER, { recursive: true })
  writeFileSync(`${FOLDER}/main.js`, MAIN)
  writeFileSync(`${FOLDER}/Rows.cjs`, (await kaitai.compile("javascript", ksy, null, false))["Rows.js"])
  Object.values(programs).forEach(({ load, decode }, k) => {
    writeFileSync(`${FOLDER}/${k}.js`, `${load}\nexport const decode = (bytes) => {\n${decode}\n}`)
    buildSync({
      entryPoints: [`${FOLDER}/${k}.js`],
      outfile: `${FOLDER}/${k}.bundle.js`,
      bundle: true,
      minify: true,
      format: "esm",
      // Kaitai's runtime asks for these only where a format needs them.
      external: ["zlib", "iconv-lite"],
      tsconfigRaw: "{}"
    })
  })
}

type Times = Record<"load" | "decode" | "process", number>

/** The median times of each module on a file of `thousands` thousand rows. The modules take turns. */
const measure = (modules: ReadonlyArray<string>, thousands: number): Array<Times> => {
  const parts = Array.from({ length: thousands }, (_, k) => records.values[k % records.values.length])
  writeFileSync(`${FOLDER}/rows.bin`, Buffer.concat(parts.map((rows) => records.hand.encode(rows))))
  const once = (module: string): Times => {
    let output = ""
    const args = [`${FOLDER}/main.js`, `./${module}`, `${FOLDER}/rows.bin`]
    const whole = timeOnce(() => (output = execFileSync(process.execPath, args, { encoding: "utf8" })))
    const { load, decode, count, last } = JSON.parse(output)
    assert.deepEqual([count, last], [thousands * 1000, parts.at(-1)!.at(-1)], module)
    return { load, decode, process: whole }
  }
  const rounds = Array.from({ length: ROUNDS }, () => modules.map(once))
  return modules.map((_, k) => {
    const of = (key: keyof Times): number => median(rounds.map((round) => round[k][key]))
    return { load: of("load"), decode: of("decode"), process: of("process") }
  })
}

export const cold = async (): Promise<void> => {
  await writePrograms()
  const names = Object.keys(programs)
  const [plain, bundled] = ["js", "bundle.js"].map((ending) => names.map((_, k) => `${k}.${ending}`))
  // A row has 28.5 bytes on average.
  const small = measure([...plain, ...bundled], 4)
  const [tiny, large] = [1, 35].map((thousands) => measure(bundled, thousands))
  printTable(
    ["New process, 114 kB", "Load", "Define and decode", "Whole process", "Bundled: load", "Bundled: whole process"],
    names.map((name, k) => {
      const [apart, together] = [small[k], small[names.length + k]]
      return [name, ...[apart.load, apart.decode, apart.process, together.load, together.process].map(duration)]
    })
  )
  printTable(
    ["Define and decode, bundled", "29 kB", "114 kB", "1 MB"],
    names.map((name, k) => [
      name,
      ...[tiny[k], small[names.length + k], large[k]].map(({ decode }) => duration(decode))
    ])
  )
  rmSync(FOLDER, { recursive: true })
}
