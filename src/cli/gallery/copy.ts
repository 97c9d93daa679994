import { lstat, mkdir, readFile } from "node:fs/promises"
import { dirname, join, posix } from "node:path"
import { printable } from "../../internal/failure/show.js"
import type { Command } from "../commands.js"
import { UsageError } from "../errors.js"
import { explain, isStandardOutput, writeOutput } from "../io.js"
import { packageFile } from "../packageFile.js"
import { loadCatalogue } from "./gallery.js"

/** The TypeScript of some formats and of all that they import, by its path in the gallery. */
const sourcesOf = async (ids: ReadonlyArray<string>): Promise<Map<string, string>> => {
  const sources = new Map<string, string>()
  const paths = new Set(ids.map((id) => `${id}/index.ts`))
  // The loop reaches what is added on the way.
  for (const path of paths) {
    const code = await readFile(packageFile(`examples/${path}`), "utf8")
    sources.set(path, code)
    for (const [, target] of code.matchAll(/\b(?:from |import[ (])"(\.\.?\/[^"]+)\.js"/g))
      paths.add(posix.join(posix.dirname(path), `${target}.ts`))
  }
  return sources
}

const standingOf = async (path: string, code: string): Promise<"absent" | "same" | "different"> => {
  const found = await lstat(path).catch(() => undefined)
  if (found === undefined) return "absent"
  return found.isFile() && (await readFile(path, "utf8").catch(explain("read", path))) === code ? "same" : "different"
}

export const copyCommand: Command = {
  arguments: ["FORMAT…"],
  flags: ["output", "force"],
  run: async (ids, { output, force }) => {
    if (isStandardOutput(output)) throw new UsageError("copy needs -o DIR")
    const known = (await loadCatalogue()).catalogue.map(({ id }) => id)
    const unknown = ids.find((id) => !known.includes(id))
    if (unknown !== undefined) throw new UsageError(`unknown format "${unknown}": use ${known.join(", ")}`)
    const files = await Promise.all(
      [...(await sourcesOf(ids))].map(async ([name, code]) => {
        const path = join(output, name)
        return { path, code, standing: await standingOf(path, code) }
      })
    )
    const inTheWay = files.filter(({ standing }) => standing === "different").map(({ path }) => path)
    if (inTheWay.length > 0 && force === undefined)
      throw new Error(`nothing was copied, because it would overwrite ${inTheWay.join(", ")}. To do that, add --force`)
    for (const { path, code } of files.filter(({ standing }) => standing !== "same")) {
      await mkdir(dirname(path), { recursive: true }).catch(explain("write", path))
      await writeOutput(path, code)
    }
    const report = files.map(
      ({ path, standing }) => `${printable(path)}${standing === "same" ? " (already there)" : ""}\n`
    )
    await writeOutput("-", report.join(""))
  }
}
