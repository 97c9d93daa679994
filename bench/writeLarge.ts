// Edits a ZIP64, makes a tar and moves a film's moov, each beside a copy through Node's streams.
// tsx bench/writeLarge.ts [megabytes] [folder]. It needs zip, unzip, GNU tar, ffmpeg, and room for three such files.
import { execFileSync, spawnSync } from "node:child_process"
import { randomBytes } from "node:crypto"
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { buildSync } from "esbuild"

const megabytes = Number(process.argv[2] ?? 5000)
if (!Number.isInteger(megabytes) || megabytes < 1) throw new Error("the size must be a whole number of megabytes")
const cwd = mkdtempSync(join(process.argv[3] ?? tmpdir(), "write-large-"))
const at = (name: string): string => join(cwd, name)
const tool = (program: string, ...args: Array<string>): string => execFileSync(program, args, { cwd, encoding: "utf8" })

const noise = randomBytes(1_000_000)
const appendNoise = (name: string, count: number): void => {
  for (let k = 0; k < count; k++) appendFileSync(at(name), noise)
}

/** Bundled, so that neither time nor memory is that of a TypeScript loader. */
const bundled = (entry: string): string => {
  const outfile = at(`${entry.replace(/\W/g, "-")}.cjs`)
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: "node", logLevel: "error" })
  return outfile
}

const COPY = `const fs = require("fs"); const [to, ...from] = process.argv.slice(2)
;(async () => { for (const one of from) await require("stream/promises").pipeline(fs.createReadStream(one), fs.createWriteStream(to, { flags: "a" })) })()`

// `maxRSS` would include the process that started this one.
const REPORT = `process.on("exit", () => {
  const peak = process.platform === "linux" && /VmHWM:\\s*(\\d+)/.exec(require("fs").readFileSync("/proc/self/status", "utf8"))
  console.log(peak ? peak[1] : process.resourceUsage().maxRSS)
})`

const measure = (script: string, args: ReadonlyArray<string>): { seconds: number; memory: number } => {
  tool("sync")
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, ["-r", at("report.cjs"), script, ...args], { cwd })
  if (status !== 0) throw new Error(`${stderr}`)
  return { seconds: (performance.now() - start) / 1000, memory: Math.round((Number(`${stdout}`) * 1024) / 1e6) }
}

const compare = (
  task: string,
  inputs: Array<string>,
  program: string,
  args: Array<string>,
  check: () => void
): void => {
  const copy = measure(at("copy.cjs"), ["out", ...inputs])
  rmSync(at("out"))
  const { seconds, memory } = measure(bundled(program), args)
  check()
  rmSync(at("out"))
  const ratio = (seconds / copy.seconds).toFixed(2)
  console.log(`| ${task} | ${seconds.toFixed(1)} s | ${copy.seconds.toFixed(1)} s | ${ratio}× | ${memory} MB |`)
}

/** The sample film, with noise at the end of its `mdat`. ffmpeg leaves a `free` box as room for a size of 64 bits. */
const makeFilm = (): void => {
  const film = readFileSync("examples/fixtures/offsets/film.mp4")
  const [free, moov] = [film.indexOf("free") - 4, film.lastIndexOf("moov") - 4]
  film.writeUInt32BE(1, free)
  film.write("mdat", free + 4)
  film.writeBigUInt64BE(BigInt(moov - free + megabytes * noise.length), free + 8)
  writeFileSync(at("in.mp4"), film.subarray(0, moov))
  appendNoise("in.mp4", megabytes)
  appendFileSync(at("in.mp4"), film.subarray(moov))
}

try {
  writeFileSync(at("copy.cjs"), COPY)
  writeFileSync(at("report.cjs"), REPORT)
  console.log(`| Task, on ${megabytes} MB | Time | A copy | Ratio | Memory |\n| --- | --- | --- | --- | --- |`)

  // One file with nine tenths of the bytes, and the rest in files of 1 MB.
  mkdirSync(at("files"))
  const small = Array.from({ length: Math.floor(megabytes / 10) }, (_, k) => `files/${k}`)
  appendNoise("files/large", megabytes - small.length)
  for (const name of small) appendNoise(name, 1)
  for (const name of ["new.txt", "old.txt"]) writeFileSync(at(name), name)
  compare("make a tar", ["files/large", ...small], "examples/tar/pack.ts", ["out", "files"], () =>
    tool("tar", "-df", "out")
  )

  tool("zip", "-qr0", "-fz", "in.zip", "old.txt", "files")
  rmSync(at("files"), { recursive: true })
  const edits = ["add", "new.txt", "rename", "files/large", "huge", "remove", "old.txt"]
  compare("edit a ZIP64", ["in.zip"], "examples/zip/edit.ts", ["in.zip", "out", ...edits], () =>
    tool("unzip", "-tq", "out")
  )
  rmSync(at("in.zip"))

  makeFilm()
  const frames = (name: string): string => tool("ffmpeg", "-v", "error", "-i", name, "-f", "framemd5", "-")
  compare("move a film's moov", ["in.mp4"], "examples/mp4/faststart.ts", ["in.mp4", "out"], () => {
    if (frames("out") !== frames("in.mp4")) throw new Error("the frames differ")
  })
} finally {
  rmSync(cwd, { recursive: true })
}
