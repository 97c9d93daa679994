import { generate } from "effect-bitcodec/ksy"
import { buildSync } from "esbuild"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { folderWith, node, project } from "../support/project.js"

const own = (name) => readFileSync(`test/noEval/${name}`, "utf8")

/** A user's folder with the codecs and the program. */
export const programFolder = () =>
  folderWith({
    ...Object.fromEntries(["watch.mjs", "codecs.mjs", "program.mjs"].map((name) => [name, own(name)])),
    "archive.js": generate(own("archive.ksy"), { language: "javascript" }).modules[0].code
  })

export const bitcodec = (cwd, ...args) =>
  node([join(project, "node_modules/effect-bitcodec/dist/cli/bitcodec.js"), ...args], { cwd })

/** As for a browser: minified, and with what is not used shaken out. */
export const bundle = (resolveDir, contents, options = {}) =>
  buildSync({ stdin: { contents, resolveDir }, bundle: true, minify: true, format: "esm", write: false, ...options })
    .outputFiles[0].text

/** The start of a program whose `report()` runs every runner that it made at start-up. */
export const reporting = (file, tiered = ["Header", "Tree", "Long"]) => `
  import { counts } from "./watch.mjs"
  ${file === undefined ? "" : `import "./${file}"`}
  import { start } from "./program.mjs"
  const run = start({ tiered: ${JSON.stringify(tiered)} })
  const report = async () => ({ wrong: await run(), ...counts })
`

/** Loads the program on a library of its own each time, whose `Function` works `allowed` more times. */
export const refusing = (folder) => {
  const code = bundle(folder, 'export * from "./program.mjs"', { format: "iife", globalName: "program" })
  const load = new Function("Function", `${code}; return program`)
  return (allowed = Infinity) => {
    const state = { allowed, made: 0, refused: 0 }
    const construct = (target, args) => {
      if (state.allowed-- > 0) return (state.made++, new target(...args))
      state.refused++
      throw new EvalError("Code generation from strings disallowed for this context")
    }
    return { state, ...load(new Proxy(Function, { construct })) }
  }
}
