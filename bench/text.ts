// The ways to convert UTF-8, at each length, on this Node, on Bun and in Chromium. The lengths at which
// src/primitives/text/utf8.ts changes from one way to another come from these tables.
// Usage: tsx bench/text.ts. BUN and CHROMIUM name the programs where they are not on the PATH.
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { chromium } from "playwright-core"
import { printTable } from "./measure.js"

const [{ text: script }] = buildSync({
  entryPoints: ["bench/textWays.ts"],
  bundle: true,
  globalName: "ways",
  write: false
}).outputFiles

type Table = Array<Array<string>>

const inProcess = (program: string): Table => {
  const input = `${script}; console.log(JSON.stringify(ways.compare()))`
  return JSON.parse(execFileSync(program, ["-"], { input, encoding: "utf8" }))
}

const inChromium = async (): Promise<Table> => {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" })
  try {
    return await (await browser.newPage()).evaluate(`${script}; ways.compare()`)
  } finally {
    await browser.close()
  }
}

const runtimes: Record<string, () => Table | Promise<Table>> = {
  node: () => inProcess(process.execPath),
  bun: () => inProcess(process.env.BUN ?? "bun"),
  chromium: inChromium
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(runtimes)) {
  console.log(`## ${name}: nanoseconds for a text of each length\n`)
  try {
    const [head, ...rows] = await runtimes[name]()
    printTable(head, rows)
  } catch (error) {
    console.log(`Skipped: ${(error as Error).message.split("\n")[0]}\n`)
  }
}
