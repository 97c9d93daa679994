import type { Command } from "../commands.js"
import { writeOutput } from "../io.js"
import { loadCatalogue } from "./gallery.js"

export const formatsCommand: Command = {
  arguments: [],
  flags: ["output"],
  run: async (_, { output }) => {
    const { catalogue, hasSignature } = await loadCatalogue()
    const width = Math.max(...catalogue.map(({ id }) => id.length))
    const rows = catalogue.map(
      (format) => `${format.id.padEnd(width)}  ${format.summary}${hasSignature(format) ? "" : " (by name only)"}\n`
    )
    await writeOutput(output, rows.join(""))
  }
}
