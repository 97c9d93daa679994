import { mkdir, realpath } from "node:fs/promises"
import { join } from "node:path"
import { printable } from "../internal/failure/show.js"
import { type Command, UsageError } from "./commands.js"
import { writeOutput } from "./io.js"
import { generateFrom } from "./ksyFiles.js"

const report = (line: string): void => void process.stderr.write(`${printable(line)}\n`)

interface Written {
  readonly path: string
  readonly code: string
}

export const importCommand: Command = {
  arguments: ["FILE.ksy…"],
  flags: ["output", "import-path"],
  run: async (files, flags) => {
    const folder = flags["output"]
    if (folder === undefined || folder === "-") throw new UsageError("import needs -o DIR")
    const written = new Map<string, Written & { readonly file: string }>()
    const warned = new Set<string>()
    for (const file of files) {
      try {
        const { modules, warnings } = await generateFrom(file, [flags["import-path"] ?? []].flat())
        const found = await Promise.all(
          modules.map(async (one) => ({ ...one, file: await realpath(one.path).catch(() => one.path) }))
        )
        const twin = found.find(({ id, file: own }) => (written.get(id)?.file ?? own) !== own)
        if (twin !== undefined)
          throw new Error(`${twin.path} and ${written.get(twin.id)!.path} both have the id ${twin.id}`)
        await mkdir(folder, { recursive: true })
        // A format can need more of a file that it imports than that file needs itself, so the fuller module stays.
        for (const module of found
          .filter(({ id, code }) => code.length > (written.get(id)?.code.length ?? 0))
          .reverse()) {
          await writeOutput(join(folder, `${module.id}.ts`), module.code)
          written.set(module.id, module)
        }
        for (const warning of warnings.filter((one) => !warned.has(one))) {
          warned.add(warning)
          report(warning)
        }
      } catch (error) {
        const { name, message } = error as Error
        report(name === "KsyError" ? message : `bitcodec: ${message}`)
        process.exitCode = 1
      }
    }
  }
}
