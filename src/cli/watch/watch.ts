import { statSync } from "node:fs"
import { setTimeout as delay } from "node:timers/promises"
import { UsageError } from "../errors.js"
import type { Flags } from "../flags.js"
import { writeOutput } from "../io.js"
import { type Subject, titleOf } from "../subject.js"
import { LivePage } from "./LivePage.js"
import type { Outcome } from "./messages.js"
import { printableLines } from "./problem.js"
import { Run } from "./Run.js"
import { serve } from "./serve.js"

// Unlike the system's events, looking also works for a file that is replaced, is not there yet, or is on a network.
const LOOK_EVERY_MS = 100

const portOf = ({ port = "0" }: Flags): number => {
  if (/^\d{1,5}$/.test(port) && Number(port) <= 0xffff) return Number(port)
  throw new UsageError("--port takes a number from 0 to 65535")
}

/** Serves the page until the process is ended. */
export const watch = async (subject: Subject, flags: Flags): Promise<void> => {
  const { file } = subject
  if (flags["output"] !== undefined || flags["html"] !== undefined)
    throw new UsageError("--watch serves the page, so it takes neither -o nor --html")
  if (file === "-" || statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    throw new UsageError("--watch needs a regular file, which it can read again")
  const page = new LivePage(titleOf(file))
  const url = await serve(page, portOf(flags))
  const show = (outcome: Outcome): void => {
    page.show(outcome)
    process.stderr.write(`${printableLines(outcome.error ?? `decoded ${file}`)}\n`)
  }
  let run = new Run({ subject, flags }, show)
  // A run that is stuck in a loop would not notice that this process has gone.
  process.once("exit", () => run.stop())
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.once(signal, () => {
      run.stop()
      process.kill(process.pid, signal)
    })
  await writeOutput("-", `Watching. The page is at ${url}\n`)
  for (;;) {
    await delay(LOOK_EVERY_MS)
    if (!run.files.haveChanged()) continue
    run.stop()
    page.isBusy = true
    run = new Run({ subject, flags }, show, run.files)
  }
}
