// The examples are no part of the library. The build turns each into a module of its own, which is loaded when needed.
import type { Input } from "../../inspect/input.js"
import type { Exports } from "../loadModule.js"
import { packageFile } from "../packageFile.js"

export interface Format {
  readonly id: string
  readonly main: string
  readonly summary: string
}

/** What the command line uses of examples/catalogue.ts. */
interface Catalogue {
  readonly catalogue: ReadonlyArray<Format>
  hasSignature(format: Format): boolean
  identify(file: Input, name: string): Format | undefined
  adviceFor(file: Input): Array<string>
}

export const loadCatalogue = (): Promise<Catalogue> => import(packageFile("dist/examples/catalogue.mjs").href)

export const findFormat = async (name: string): Promise<Format | undefined> =>
  /^\w+$/.test(name) ? (await loadCatalogue()).catalogue.find(({ id }) => id === name) : undefined

/** Its exports, with the codec of a whole file as the default. */
export const importFormat = async ({ id, main }: Format): Promise<Exports> => {
  const exports: Exports = await import(packageFile(`dist/examples/${id}/index.mjs`).href)
  return { ...exports, default: exports[main] }
}
