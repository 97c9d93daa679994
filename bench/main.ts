// npm run bench -- [a workload | overheads | packets | formats | kaitai | large | scaling | streams | cold | bundle |
//   messagepack | cbor | copies | crc]… [--alone] [--chart OUT.svg]
// npm run bench -- costs [words of a row's name]…
// npm run bench -- aot [a workload]…
// With --alone only the named workloads are checked and warmed, which suits a profile.
import { writeFileSync } from "node:fs"
import { cpus } from "node:os"
import { parseArgs } from "node:util"
import { aheadOfTime } from "./aheadOfTime/index.js"
import { protocolBundle, smallBundle } from "./bundle.js"
import { chart } from "./chart.js"
import { cold } from "./cold.js"
import { costs } from "./costs/index.js"
import { formats } from "./formats.js"
import { kaitai } from "./kaitai.js"
import { large } from "./large.js"
import { overheads } from "./overheads.js"
import { packets } from "./packets.js"
import { cborContests, copyContests, crcContests, messagePackContests, printContests } from "./peers.js"
import { scaling, streams } from "./scaling.js"
import { checkAndWarm, throughput, workloadNames } from "./throughput.js"

const bundle = (): void => {
  const programs = {
    "struct, uint and the sync runners": smallBundle,
    "a union behind a length, with parser": protocolBundle
  }
  for (const [name, make] of Object.entries(programs))
    console.log(`${name}: ${(make(".").gzipped / 1000).toFixed(2)} kB gzipped, without effect\n`)
}
const messagepack = async (): Promise<void> => printContests(await messagePackContests())
const cbor = async (): Promise<void> => printContests(await cborContests())
const copies = (): void => printContests(copyContests())
const crc = (): void => printContests(crcContests())
const sections = {
  overheads,
  packets,
  formats,
  messagepack,
  cbor,
  copies,
  crc,
  kaitai,
  large,
  scaling,
  streams,
  cold,
  bundle
}

/** These load libraries of their own, and take the words that follow as a filter. */
const modes: Record<string, (words: ReadonlyArray<string>) => Promise<void>> = { costs, aot: aheadOfTime }

const { positionals: only, values } = parseArgs({
  allowPositionals: true,
  options: { alone: { type: "boolean" }, chart: { type: "string" } }
})
const isMode = Object.hasOwn(modes, only[0])
const known = [...workloadNames, ...Object.keys(sections)]
if (!isMode && only.some((name) => !known.includes(name)))
  throw new Error(`choose from ${known.join(", ")}; or start with ${Object.keys(modes).join(" or ")}`)

console.log(
  `Node ${process.version}, ${cpus()[0].model}, ${cpus().length} cores. Ratios are multiples of the baseline's time.\n`
)
if (isMode) await modes[only[0]](only.slice(1))
else {
  checkAndWarm(values.alone ? only : [])
  const rows = throughput(only)
  if (values.chart !== undefined) writeFileSync(values.chart, chart(rows))
  for (const [name, section] of Object.entries(sections)) if (only.length === 0 || only.includes(name)) await section()
}
