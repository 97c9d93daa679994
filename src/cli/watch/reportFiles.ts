import fs from "node:fs"
import { register, syncBuiltinESMExports } from "node:module"
import { extname, resolve, sep } from "node:path"
import { fileURLToPath } from "node:url"
import { packageFile } from "../packageFile.js"
import { reportUse } from "./messages.js"

export const reportImports = (): void => register(packageFile("dist/cli/watch/hooks.js"))

/** This is how `require` reads a module, the importer a `.ksy` that another imports, and a module its tables. */
export const reportReads = (): void => {
  const { readFileSync } = fs
  fs.readFileSync = ((file: fs.PathOrFileDescriptor, options?: BufferEncoding) => {
    const path = file instanceof URL ? fileURLToPath(file) : typeof file === "string" ? resolve(file) : ""
    // The files of tsx's cache have no extension.
    if (extname(path) !== "" && !path.includes(`${sep}node_modules${sep}`)) reportUse(path)
    return readFileSync(file, options)
  }) as typeof readFileSync
  syncBuiltinESMExports()
}
