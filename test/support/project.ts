import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join, resolve } from "node:path"
import { inject } from "vitest"

export const project = inject("project")

/** A new folder in the project that has the packed library installed. */
export const folderWith = (files = {}) => {
  const folder = mkdtempSync(join(project, "case-"))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

export const node = (args, options = {}) =>
  spawnSync(process.execPath, args, { encoding: "utf8", timeout: 120_000, maxBuffer: 2 ** 28, ...options })

/** What `tsc --strict` says about the files of a folder. */
export const typeErrors = (cwd, compilerOptions = {}) => {
  const options = {
    strict: true,
    exactOptionalPropertyTypes: true,
    module: "nodenext",
    target: "esnext",
    noEmit: true,
    skipLibCheck: true,
    types: [],
    ...compilerOptions
  }
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions: options }))
  const { stdout, stderr, status } = node([resolve("node_modules/typescript/bin/tsc"), "-p", "."], { cwd })
  return status === 0 ? "" : stdout + stderr || `exit ${status}`
}

export const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync)
