// A release, or today's source, as a library that can be loaded afresh. All share one `effect`.
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { compileFunction } from "node:vm"

export const commits = { "0.1.0": "fa7da4e", "0.2.0": "733bd5c" }

const entries = { C: "", Streams: "/stream" }
const laterEntries = { Arbitraries: "/arbitrary", Inspect: "/inspect", Sources: "/source" }

/** Gives a function that loads a new copy, which makes its code with the `Function` that it is given. */
const loaderOf = async (folder, names, more = "") => {
  const exports = Object.entries(names).map(([name, path]) => `export * as ${name} from "effect-bitcodec${path}"`)
  const { outputFiles, metafile } = buildSync({
    stdin: { contents: [...exports, more].join("\n"), resolveDir: folder },
    tsconfig: join(folder, "tsconfig.json"),
    bundle: true,
    format: "cjs",
    external: ["effect", "node:*"],
    write: false,
    metafile: true
  })
  const imported = {}
  for (const { path } of Object.values(metafile.outputs)[0].imports) imported[path] = await import(path)
  const run = compileFunction(outputFiles[0].text, ["module", "require", "Function"])
  return (maker = Function) => {
    const module = { exports: {} }
    run(module, (path) => imported[path], maker)
    return module.exports
  }
}

const versionOf = (load) => ({ load, library: load() })

export const todaysVersion = async () => versionOf(await loaderOf(process.cwd(), { ...entries, ...laterEntries }))

/** A release, or else `source` in its place. Either has that release's `randomCodec` on top of it. */
export const releasedVersion = async (release, source?) => {
  if (!Object.hasOwn(commits, release)) throw new Error(`${release} is not one of ${Object.keys(commits).join(", ")}`)
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-fuzz-"))
  try {
    const paths = ["src", "test/fuzz", "tsconfig.json"]
    const input = execFileSync("git", ["archive", commits[release], ...paths], { maxBuffer: 2 ** 28 })
    execFileSync("tar", ["-x", "-C", folder], { input })
    const basic = release === "0.1.0"
    const maker = `export { randomCodec } from ${JSON.stringify(join(folder, "test/fuzz/codecs.ts"))}`
    return {
      release,
      ...versionOf(await loaderOf(source ?? folder, { ...entries, ...(!basic && laterEntries) }, maker))
    }
  } finally {
    rmSync(folder, { recursive: true })
  }
}
