import { spawnSync } from "node:child_process"
import { printable } from "../../internal/failure/show.js"
import { AdvisedError } from "../errors.js"
import { packageFile } from "../packageFile.js"
import type { Outcome } from "./messages.js"

export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n")

/** The frames of a stack that lie in the user's own files. */
const ownFrames = ({ stack = "" }: Error): Array<string> =>
  stack
    .split("\n")
    .filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line))
    .filter((line) => !/node_modules|\bnode:/.test(line) && !line.includes(packageFile("dist").href))
    .slice(0, 5)

/** Why there is nothing to show, with the place in the user's code where that is known. */
export const problemOf = (error: unknown): Outcome => {
  if (!(error instanceof Error)) return { error: String(error) }
  const cause = error.cause instanceof Error ? error.cause : error
  const details = error instanceof AdvisedError ? error.advice : ownFrames(cause)
  return {
    error: [error.message, ...details].join("\n"),
    lacksPlace: cause instanceof SyntaxError && details.length === 0
  }
}

/** Node tells where a module's syntax is wrong only when it prints the error itself. */
export const placeOfSyntaxError = (paths: ReadonlyArray<string>): string => {
  // The file that was found last is the most likely one.
  for (const path of paths.filter((one) => /\.[cm]?js$/.test(one)).reverse()) {
    const { stderr } = spawnSync(process.execPath, ["--check", path], { encoding: "utf8" })
    const [place] = /^.*:\d+\n.*\n.*(?=\s+SyntaxError)/.exec(stderr) ?? []
    if (place !== undefined) return `\n${place}`
  }
  return ""
}
