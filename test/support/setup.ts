import { execFileSync } from "node:child_process"
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"

/** Builds and packs the library into a project outside the checkout. It needs no network: `effect` and `yaml` are linked. */
export default function setup({ provide }) {
  const project = mkdtempSync(join(tmpdir(), "bitcodec-"))
  const modules = join(project, "node_modules")
  // Packing runs `prepare`, which builds.
  execFileSync("npm", ["pack", "--silent", "--pack-destination", project], { stdio: ["ignore", "ignore", "inherit"] })
  execFileSync("tar", ["-xzf", readdirSync(project)[0]], { cwd: project })
  mkdirSync(modules)
  renameSync(join(project, "package"), join(modules, "effect-bitcodec"))
  for (const name of ["effect", "yaml"]) symlinkSync(resolve("node_modules", name), join(modules, name), "junction")
  writeFileSync(join(project, "package.json"), '{ "type": "module" }')
  provide("project", project)
  return () => rmSync(project, { recursive: true })
}
