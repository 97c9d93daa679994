// What it takes to open a file of 6 GB, and how encoding grows with the number of pointers.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { duration, printTable, race, ratio } from "./measure.js"
import { largeFilm, largeZip, type SparseFile } from "./workloads/largeFiles.js"

const writeSparse = (path: string, { parts }: SparseFile): void => {
  const file = openSync(path, "w")
  for (const [offset, bytes] of parts) writeSync(file, bytes, 0, bytes.length, offset)
  closeSync(file)
}

const largeFiles = (): void => {
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-"))
  const outfile = join(folder, "open.mjs")
  const files: Array<readonly [string, string, SparseFile]> = [
    ["ZIP64", "few.zip", largeZip(100)],
    ["ZIP64", "many.zip", largeZip(10_000)],
    ["MP4", "film.mp4", largeFilm()]
  ]
  try {
    buildSync({ entryPoints: ["bench/openLarge.ts"], bundle: true, platform: "node", format: "esm", outfile })
    const rows = files.flatMap(([format, name, file]) => {
      writeSparse(join(folder, name), file)
      return ["sync", "async"].map((mode) => {
        const report = execFileSync(process.execPath, [outfile, join(folder, name), mode], { encoding: "utf8" })
        const { count, fetched, memory, ms } = JSON.parse(report)
        return [
          `${format}, ${count.toLocaleString("en")} ${format === "MP4" ? "boxes" : "entries"}, ${mode}`,
          `${((fetched - file.wanted) / 1e3).toFixed(0)} kB`,
          `${(memory / 1e6).toFixed(0)} MB`,
          duration(ms * 1e6)
        ]
      })
    })
    printTable(["File of 6 GB", "Fetched beyond the directory or moov", "Peak memory", "Time"], rows)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const { array, pointer, struct, varint } = Codec
const u32 = Codec.uint(32)

interface Link {
  readonly n: number
  readonly next: Option.Option<Link>
}
const Link: Codec.Codec<Link> = struct({
  n: u32,
  next: pointer(
    varint,
    Codec.suspend(() => Link),
    { none: 0 }
  )
})

const numbers = (count: number): Array<number> => Array.from({ length: count }, (_, k) => k)
const list = (count: number): Link =>
  numbers(count - 1).reduce<Link>((next, n) => ({ n, next: Option.some(next) }), { n: 0, next: Option.none() })

const Blob = Codec.extend(struct({ offset: Codec.derived(u32), size: Codec.derived(u32) }), ({ offset, size }) => ({
  text: pointer(offset, Codec.string(size))
}))

const tables: Record<string, readonly [Codec.Codec<unknown>, (count: number) => unknown]> = {
  "32-bit offsets": [array(pointer(u32, u32), u32), numbers],
  "varint offsets": [array(pointer(varint, u32), u32), numbers],
  "shared and aligned": [
    array(pointer(u32, u32, { share: true, align: 8 }), u32),
    (n) => numbers(n).map((k) => k >> 1)
  ],
  "derived offsets and sizes": [array(Blob, u32), (n) => numbers(n).map((k) => ({ text: `${k}` }))]
}

const growth = (title: string, counts: ReadonlyArray<number>, cases: typeof tables): void => {
  const options = { compile: true }
  const rows = Object.entries(cases).map(([name, [codec, make]]) => {
    const run = Codec.encodeSync(codec, options)
    const each = counts.map((count) => race({ encode: { run, inputs: [make(count)] } }, { rounds: 3 }).encode / count)
    return [name, ...each.map(duration), ratio(each.at(-1)! / each[0])]
  })
  printTable([title, ...counts.map((count) => count.toLocaleString("en")), "Last over first"], rows)
}

export const large = (): void => {
  largeFiles()
  growth("Encoding, for each pointer", [1e4, 1e5, 1e6], tables)
  growth("Encoding, for each link", [32, 128, 512], { "a list with varint offsets": [Link, list] })
}
