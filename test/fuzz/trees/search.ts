import { randomFrom } from "../random.js"
import { Violation } from "./outcomes.js"
import { checkReadsBack } from "./readsBack.js"
import * as today from "./today.js"
import { partOf, shrink, treeOf } from "./tree.js"

/** Counts by name. */
export const newTally = () => {
  const counts = {}
  return Object.assign((name, count = 1) => void (counts[name] = (counts[name] ?? 0) + count), { counts })
}

const violationOf = (check, made, seed, tally = () => {}) => {
  try {
    check(made, randomFrom(~seed), tally)
    return undefined
  } catch (error) {
    if (error instanceof Violation) return error
    throw new Error(`seed ${seed}: ${made.source}`, { cause: error })
  }
}

/** A large tree that seldom fails would take minutes to shrink. */
const MAX_CANDIDATES = 150

/** Runs `check` on the tree of a seed. A violation comes back shrunk, as `{ property, kinds, report }`. */
export const tryTree = (check, seed, tally, options = {}) => {
  const tree = treeOf(seed, options.release)
  let made = partOf(tree, options)
  let found = violationOf(check, made, seed, tally)
  tally("trees")
  if (found === undefined) return undefined
  let candidates = 0
  shrink(tree, (candidate) => {
    const smaller = partOf(candidate, options)
    if (smaller.source === made.source) return true
    if (++candidates > MAX_CANDIDATES) return false
    for (let k = 0; k < 12; k++) {
      const again = violationOf(check, smaller, seed + k)
      if (again?.property !== found.property) continue
      ;[made, found] = [smaller, again]
      return true
    }
    return false
  })
  const kinds = [...made.used].filter((kind) => kind !== "byte").toSorted()
  return { property: found.property, kinds, report: `seed ${seed}: ${found.message}\n  codec: ${made.source}` }
}

/** Prints the first finding of each property and set of kinds, and counts all. */
export const newPrinter = (tally) => {
  const seen = new Set()
  return (finding) => {
    if (finding === undefined) return
    tally("failures")
    const key = `${finding.property}: ${finding.kinds}`
    if (!seen.has(key)) console.error(`[${finding.kinds}] ${finding.report.replace(/^(.{900}).+$/gm, "$1…")}\n`)
    seen.add(key)
  }
}

/** Checks the tree of a seed on today's library, and returns the number of cases. */
export const checkTree = (seed, tally = newTally(), release = "today") => {
  const found = tryTree((...args) => checkReadsBack(today, ...args), seed, tally, { release })
  if (found !== undefined) throw new Error(found.report)
  return tally.counts.cases ?? 0
}
