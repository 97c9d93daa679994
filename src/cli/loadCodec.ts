import { existsSync } from "node:fs"
import { createRequire } from "node:module"
import { resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { type Codec, isCodec } from "../Codec.js"
import { importKsy } from "./ksyFiles.js"

type Exports = Record<string, unknown>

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

const importModule = async (name: string): Promise<Exports> => {
  const path = existsSync(name) ? resolve(name) : resolveFrom(resolve("package.json"), name)
  if (path === undefined) throw new Error(`cannot find the module ${name}`)
  const needsLoader = /\.[cm]?tsx?$/.test(path) && !(await registerTsx(path))
  try {
    return await import(pathToFileURL(path).href)
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error)
    const hint = needsLoader
      ? '. To load TypeScript, run "npm install --save-dev tsx" in the project, and then this command again'
      : ""
    throw new Error(`cannot load ${name}: ${cause.split("\n")[0]}${hint}`, { cause: error })
  }
}

/** The codec that `MODULE#EXPORT` names. Without `#EXPORT` it is the default export. */
export const loadCodec = async (reference: string): Promise<Codec<unknown>> => {
  const split = reference.lastIndexOf("#")
  const [name, exportName] =
    split <= 0 ? [reference, "default"] : [reference.slice(0, split), reference.slice(split + 1)]
  const loaded = await (/\.ksy$/i.test(name) ? importKsy(name) : importModule(name))
  // A CommonJS module has its exports under `default`.
  const exports: Exports = isCodec(loaded["default"]) ? loaded : { ...loaded, ...(loaded["default"] as object) }
  const codec = exports[exportName]
  if (isCodec(codec)) return codec
  const codecs = Object.keys(exports).filter((key) => isCodec(exports[key]))
  const problem =
    exportName in exports ? `${exportName} in ${name} is not a codec` : `${name} has no export ${exportName}`
  throw new Error(`${problem}. ${codecs.length === 0 ? "It exports no codecs" : `Its codecs are ${codecs.join(", ")}`}`)
}
