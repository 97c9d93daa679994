import { execFileSync } from "node:child_process"
import { printTable, ratio } from "../measure.js"
import { withBundle } from "../withBundle.js"
import { targets } from "./Case.js"
import type { Times } from "./measureCase.js"
import { cases, type Row, rowsOf } from "./rows.js"

const directions = ["decode", "encode"] as const

/** Compiled may seem this much slower than interpreted where both run the same code. */
const NOISE = 1.15

interface Result {
  readonly cells: ReadonlyArray<string>
  /** The worse direction, as a multiple of the target. */
  readonly excess: number
  readonly isSlowerCompiled: boolean
}

const resultOf = ({ name, of }: Row, times: Times): Result => {
  const target = targets[of.kind]
  const each = directions.map((direction) => times[direction])
  const marked = (value: number, most: number): string => (value > most ? `**${ratio(value)}**` : ratio(value))
  return {
    cells: [
      name,
      of.against,
      `${target} (${of.kind})`,
      ...each.map(({ compiled, plain }) => marked(compiled / plain, target)),
      ...each.map(({ compiled, plain }) => `${ratio(compiled)} / ${ratio(plain)}`),
      each.map(({ compiled, interpreted }) => marked(compiled / interpreted, NOISE)).join(", ")
    ],
    excess: Math.max(...each.map(({ compiled, plain }) => compiled / plain / target)),
    isSlowerCompiled: each.some(({ compiled, interpreted }) => compiled / interpreted > NOISE)
  }
}

/** Measures the rows whose names, such as `pointer with share [region]`, have all the words. */
export const costs = async (words: ReadonlyArray<string>): Promise<void> => {
  const chosen = cases.map((one) => rowsOf(one).filter(({ name }) => words.every((word) => name.includes(word))))
  if (chosen.flat().length === 0) throw new Error(`no row's name has ${words.join(" and ")}`)
  // Each case has a process, so that its time does not depend on the hundreds of codecs before it.
  const results = await withBundle(new URL("measureCase.ts", import.meta.url), (program) =>
    chosen.flatMap((rows, index) => {
      if (rows.length === 0) return []
      const args = ["--no-allocation-site-pretenuring", program, `${index}`, ...rows.map(({ place }) => place)]
      const times: Array<Times> = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }))
      return rows.map((row, k) => resultOf(row, times[k]))
    })
  )
  printTable(
    ["Written as", "Against", "Target", "Decode", "Encode", "Decode, ns", "Encode, ns", "Compiled / interpreted"],
    results.toSorted((a, b) => b.excess - a.excess).map(({ cells }) => cells)
  )
  const misses = results.filter(({ excess }) => excess > 1).length
  const slower = results.filter(({ isSlowerCompiled }) => isSlowerCompiled).length
  console.log(
    `${misses} of ${results.length} rows miss their target. In ${slower}, compiled is slower than interpreted.\n`
  )
}
