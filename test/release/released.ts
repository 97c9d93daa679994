import { execFileSync } from "node:child_process"
import { cpSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { commits } from "../fuzz/versions.js"

/**
 * A folder with the files of a release, and today's library and dependencies. The released source moves to
 * `released-src`. It is removed when the process ends.
 */
export const checkOutUpgraded = (version) => {
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-released-"))
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }))
  execFileSync("tar", ["-x", "-C", folder], {
    input: execFileSync("git", ["archive", commits[version]], { maxBuffer: 2 ** 28 })
  })
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction")
  renameSync(join(folder, "src"), join(folder, "released-src"))
  for (const path of ["src", "package.json", "tsconfig.json", "tsconfig.build.json", "tsup.config.ts"])
    cpSync(path, join(folder, path), { recursive: true })
  return folder
}
