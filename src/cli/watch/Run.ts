import { type ChildProcess, fork } from "node:child_process"
import { dirname, resolve } from "node:path"
import { createInterface } from "node:readline"
import type { Readable } from "node:stream"
import { splitReference } from "../loadCodec.js"
import { packageFile } from "../packageFile.js"
import { type Job, type Outcome, USED_FILES_DESCRIPTOR } from "./messages.js"
import { placeOfSyntaxError } from "./problem.js"
import { WatchedFiles } from "./WatchedFiles.js"

/** One inspection, in a process of its own: Node cannot forget a module, and a format in the making may hang or crash. */
export class Run {
  readonly files: WatchedFiles
  private readonly child: ChildProcess
  private isOver = false

  constructor(job: Job, show: (outcome: Outcome) => void, before?: WatchedFiles) {
    const { file, reference } = job.subject
    this.files = new WatchedFiles(before)
    this.files.add(resolve(file))
    // Installing a package that was missing changes package.json.
    if (reference !== undefined)
      for (const path of [splitReference(reference)[0], "package.json"]) this.files.add(resolve(path))
    const finish = (outcome: Outcome): void => {
      if (this.isOver) return
      this.stop()
      if (outcome.content !== undefined) return show(outcome)
      const place = outcome.lacksPlace ? placeOfSyntaxError(this.files.paths) : ""
      // What is missing may be an import that has yet to be written.
      for (const path of this.files.paths) this.files.add(dirname(path))
      show({ error: outcome.error + place })
    }
    this.child = fork(packageFile("dist/cli/watch/child.js"), [JSON.stringify(job)], {
      stdio: ["ignore", "inherit", "inherit", "ipc", "pipe"],
      serialization: "advanced"
    })
    // The user's module may send messages too.
    this.child.on(
      "message",
      (message: { readonly outcome?: Outcome } | null) => message?.outcome && finish(message.outcome)
    )
    this.child.on("error", ({ message }) => finish({ error: `cannot start a process: ${message}` }))
    this.child.on("close", (code, signal) =>
      finish({ error: `the process that loads the codec ended early, with ${signal ?? `exit code ${code}`}` })
    )
    const input = this.child.stdio[USED_FILES_DESCRIPTOR] as Readable
    createInterface({ input }).on("line", (line) => this.files.add(JSON.parse(line)))
  }

  stop(): void {
    this.isOver = true
    this.child.kill("SIGKILL")
  }
}
