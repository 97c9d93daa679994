import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { cpSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { pathToFileURL } from "node:url"

/** The commit of version 0.1.0. */
export const RELEASED = "fa7da4e"

/** A folder with the files of that commit and today's dependencies. It is removed when the process ends. */
export const checkOutReleased = () => {
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-released-"))
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }))
  execFileSync("tar", ["-x", "-C", folder], {
    input: execFileSync("git", ["archive", RELEASED], { maxBuffer: 2 ** 28 })
  })
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction")
  return folder
}

/** The same with today's library in it. The released source moves to `released-src`. */
export const checkOutUpgraded = () => {
  const folder = checkOutReleased()
  renameSync(join(folder, "src"), join(folder, "released-src"))
  for (const path of ["src", "package.json", "tsconfig.json", "tsconfig.build.json", "tsup.config.ts"])
    cpSync(path, join(folder, path), { recursive: true })
  return folder
}

/** The library of such a folder, and the released maker of random codecs on top of it. All share one `effect`. */
export const importFrom = async (folder) => {
  const contents = `export * as C from "effect-bitcodec"
export * as Streams from "effect-bitcodec/stream"
export { randomCodec } from "./test/fuzz/codecs.ts"`
  const outfile = join(folder, "library.mjs")
  buildSync({
    stdin: { contents, resolveDir: folder },
    tsconfig: join(folder, "tsconfig.json"),
    bundle: true,
    format: "esm",
    external: ["effect", "node:*"],
    outfile
  })
  const library = await import(pathToFileURL(outfile).href)
  rmSync(folder, { recursive: true })
  return library
}
