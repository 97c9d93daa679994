import { readFileSync, statSync } from "node:fs"
import { mkdtemp, rm, writeFile } from "node:fs/promises"
import { tmpdir } from "node:os"
import { delimiter, dirname, join, resolve } from "node:path"
import { pathToFileURL } from "node:url"
import type { Generated, GenerateOptions } from "../ksy/index.js"
import { readInput } from "./io.js"

/** Only a regular file counts, so that an import cannot wait on a pipe or a device. */
const readImport = (path: string): Uint8Array | undefined => {
  try {
    return statSync(path).isFile() ? readFileSync(path) : undefined
  } catch {
    return undefined
  }
}

/** A format in a gallery imports from the gallery's top, which is one of the folders above it. Only `import` has -I. */
const foldersAbove = (file: string): Array<string> => {
  const folder = dirname(resolve(file))
  return [folder, dirname(folder), dirname(dirname(folder))]
}

export const generateFrom = async (
  file: string,
  importPaths: ReadonlyArray<string>,
  options?: GenerateOptions
): Promise<Generated> => {
  // The importer and its YAML parser load only for a `.ksy`.
  const { generate } = await import("../ksy/index.js")
  const fromEnvironment = process.env["KSPATH"]?.split(delimiter).filter(Boolean) ?? []
  return generate(await readInput(file), {
    path: file,
    importPaths: [...importPaths, ...fromEnvironment],
    read: readImport,
    ...options
  })
}

/** The exports of a `.ksy`. Its modules import this copy of the library, so nothing has to be installed beside it. */
export const importKsy = async (file: string): Promise<Record<string, unknown>> => {
  const { modules } = await generateFrom(file, foldersAbove(file), {
    language: "javascript",
    resolve: (name) => (name.startsWith(".") ? name.replace(/js$/, "mjs") : import.meta.resolve(name))
  })
  const folder = await mkdtemp(join(tmpdir(), "bitcodec-"))
  try {
    for (const { id, code } of modules) await writeFile(join(folder, `${id}.mjs`), code)
    return await import(pathToFileURL(join(folder, `${modules[0].id}.mjs`)).href)
  } finally {
    await rm(folder, { recursive: true })
  }
}
