// The process of one run. The watcher ends it once it has sent its outcome.
import { pageContent } from "../../inspect/page/document.js"
import { inspectionOf, inspectOptionsOf } from "../inspection.js"
import { splitReference } from "../loadCodec.js"
import { withSubject } from "../subject.js"
import type { Job, Outcome } from "./messages.js"
import { problemOf } from "./problem.js"
import { reportImports, reportReads } from "./reportFiles.js"

const { subject, flags }: Job = JSON.parse(process.argv[2])
const send = (outcome: Outcome): void => void process.send!({ outcome })
const fail = (error: unknown): void => send(problemOf(error))

process.on("uncaughtException", fail)
if (subject.reference !== undefined) {
  reportReads()
  // The modules of a `.ksy` are temporary files.
  if (!/\.ksy$/i.test(splitReference(subject.reference)[0])) reportImports()
}
await withSubject(subject, async (opened) => {
  const inspection = inspectionOf(opened, inspectOptionsOf(flags, true))
  send({ content: pageContent(inspection, opened.title), error: inspection.error?.message })
}).catch(fail)
