import { createRequire } from "node:module"
import { pathToFileURL } from "node:url"

/** A file of the installed package, by its path from the package's top. */
export const packageFile = (path: string): URL =>
  new URL(path, pathToFileURL(createRequire(import.meta.url).resolve("effect-bitcodec/package.json")))
