import { toHtml, toText } from "../inspect/index.js"
import type { Command } from "./commands.js"
import { UsageError } from "./errors.js"
import { maxItemsOf } from "./flags.js"
import { inspectionOf, inspectOptionsOf } from "./inspection.js"
import { isStandardOutput, writeOutput } from "./io.js"
import { subjectOf, withSubject } from "./subject.js"

export const inspectCommand: Command = {
  arguments: ["[MODULE#EXPORT]", "FILE"],
  flags: ["output", "html", "watch", "port", "max-items", "trailing", "limit"],
  run: async (args, flags) => {
    const { output, html, watch, port } = flags
    const options = inspectOptionsOf(flags, html !== undefined)
    const subject = await subjectOf("inspect", args)
    if (watch !== undefined) return (await import("./watch/watch.js")).watch(subject, flags)
    if (port !== undefined) throw new UsageError("--port needs --watch")
    await withSubject(subject, async (opened) => {
      const inspection = inspectionOf(opened, options)
      if (html !== undefined) await writeOutput(html, toHtml(inspection, { title: opened.title }))
      if (html === undefined || output !== undefined) {
        const color = isStandardOutput(output) && process.stdout.isTTY === true && process.stdout.hasColors()
        await writeOutput(output, `${toText(inspection, { maxItems: maxItemsOf(flags), color })}\n`)
      }
      if (inspection.error !== undefined) throw inspection.error
    })
  }
}
