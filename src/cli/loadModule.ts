import { existsSync, statSync } from "node:fs"
import { createRequire, isBuiltin } from "node:module"
import { resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { importKsy } from "./ksyFiles.js"

export type Exports = Record<string, unknown>

const isFile = (path: string): boolean => existsSync(path) && !statSync(path).isDirectory()

const resolveFrom = (from: string, name: string): string | undefined => {
  try {
    return createRequire(from).resolve(name)
  } catch {
    return undefined
  }
}

/** Lets the user's own copy of tsx load TypeScript, if there is one. */
const registerTsx = async (near: string): Promise<boolean> => {
  const tsx = [near, resolve("package.json"), import.meta.url].map((from) => resolveFrom(from, "tsx")).find(Boolean)
  if (tsx !== undefined) await import(pathToFileURL(tsx).href)
  return tsx !== undefined
}

/** Whether a bare word is a file or an installed package. A folder is no module, and Node's own have no codecs. */
export const kindOfModule = (name: string): "file" | "package" | undefined => {
  if (isFile(name)) return "file"
  return isBuiltin(name) || resolveFrom(resolve("package.json"), name) === undefined ? undefined : "package"
}

const importModule = async (name: string): Promise<Exports> => {
  const path = isFile(name) ? resolve(name) : resolveFrom(resolve("package.json"), name)
  if (path === undefined) throw new Error(`cannot find the module ${name}`)
  const needsLoader = /\.[cm]?tsx?$/.test(path) && !(await registerTsx(path))
  try {
    return await import(pathToFileURL(path).href)
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error)
    const hint = needsLoader
      ? '. To load TypeScript, run "npm install --save-dev tsx" in the project, and then this command again'
      : ""
    // A first line that ends in a colon, as esbuild's does, leaves the place and the reason to the second.
    const [summary] = /^.*:\n.*|^.*/.exec(cause)!
    throw new Error(`cannot load ${name}: ${summary}${hint}`, { cause: error })
  }
}

/** The exports of a JavaScript or TypeScript module, or of a `.ksy`. */
export const loadModule = (name: string): Promise<Exports> =>
  /\.ksy$/i.test(name) ? importKsy(name) : importModule(name)
