// npm run bench -- [a workload | overheads | packets | formats | kaitai | large | scaling | streams | cold | bundle]… [--alone] [--chart OUT.svg]
// With --alone only the named workloads are checked and warmed, which suits a profile.
import { writeFileSync } from "node:fs"
import { cpus } from "node:os"
import { parseArgs } from "node:util"
import { smallBundle } from "./bundle.js"
import { chart } from "./chart.js"
import { cold } from "./cold.js"
import { formats } from "./formats.js"
import { kaitai } from "./kaitai.js"
import { large } from "./large.js"
import { overheads } from "./overheads.js"
import { packets } from "./packets.js"
import { scaling, streams } from "./scaling.js"
import { checkAndWarm, throughput, workloadNames } from "./throughput.js"

const bundle = (): void =>
  console.log(
    `struct, uint and the sync runners: ${(smallBundle(".").gzipped / 1000).toFixed(2)} kB gzipped, without effect\n`
  )
const sections = { overheads, packets, formats, kaitai, large, scaling, streams, cold, bundle }

const { positionals: only, values } = parseArgs({
  allowPositionals: true,
  options: { alone: { type: "boolean" }, chart: { type: "string" } }
})
const known = [...workloadNames, ...Object.keys(sections)]
if (only.some((name) => !known.includes(name))) throw new Error(`choose from ${known.join(", ")}`)

console.log(
  `Node ${process.version}, ${cpus()[0].model}, ${cpus().length} cores. Ratios are multiples of the baseline's time.\n`
)
checkAndWarm(values.alone ? only : [])
const rows = throughput(only)
if (values.chart !== undefined) writeFileSync(values.chart, chart(rows))
for (const [name, section] of Object.entries(sections)) if (only.length === 0 || only.includes(name)) await section()
