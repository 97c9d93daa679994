import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { existsSync, readFileSync } from "node:fs"
import { dirname, join, resolve } from "node:path"
import { defaultLimits } from "../../src/internal/failure/limits.js"
import { folderWith, node, typeErrors } from "../support/project.js"
import { pages, prelude, programs, sourceFiles, withAssertions } from "./blocks.js"

/** Compiles the programs against the packed library, runs them, and returns the type errors and each one's failure. */
const compileAndRun = (codes) => {
  const runner = `for (let k = 0; k < ${codes.length}; k++) console.log(JSON.stringify(await import("./p" + k + ".js").then(() => "", (error) => String(error))))`
  const cwd = folderWith({
    "prelude.ts": prelude,
    "run.mjs": runner,
    ...Object.fromEntries(codes.map((code, k) => [`p${k}.ts`, withAssertions(code)]))
  })
  const errors = typeErrors(cwd, { noEmit: false, types: ["node"], typeRoots: [resolve("node_modules/@types")] })
  return {
    errors,
    failures: node(["run.mjs"], { cwd })
      .stdout.trim()
      .split("\n")
      .map((line) => JSON.parse(line))
  }
}

describe("the examples in the docs and the JSDoc", () => {
  const { errors, failures } = compileAndRun(programs.map(({ code }) => code))
  it("compile", () => expect(errors.replace(/^p(\d+)\.ts/gm, (_, k) => programs[k].name)).toBe(""))
  programs.forEach(({ name }, k) => it(`${name} gives its results`, () => expect(failures[k]).toBe("")))
})

it("a wrong result, a missing failure or a wrong type in a doc fails the run", () => {
  const start = 'import * as Codec from "effect-bitcodec"\nCodec.encodeSync(Codec.varint)'
  const { errors, failures } = compileAndRun([
    `${start}(300) // => Uint8Array.of(0xac, 3)`,
    `${start}(1) // => throws "x"`,
    `${start}("1")`
  ])
  expect(failures.slice(0, 2)).toEqual([
    expect.stringContaining("AssertionError"),
    expect.stringContaining("Missing expected exception")
  ])
  expect(errors).toMatch(/^p2\.ts.*not assignable/)
})

it("every export has JSDoc with an example", async () => {
  const entries = await Promise.all(
    ["", "/stream", "/schema", "/arbitrary", "/inspect", "/vlcdef"].map((entry) => import(`effect-bitcodec${entry}`))
  )
  const source = sourceFiles.map((file) => readFileSync(file, "utf8")).join("\n")
  const documented = (name) => new RegExp(`\\* \`\`\`\\n \\*/\\nexport (const|class) ${name}\\b`).test(source)
  expect(entries.flatMap(Object.keys).filter((name) => !documented(name))).toEqual([])
})

it("the reference names every export, and the limits page every default", () => {
  const reference = readFileSync("docs/reference.md", "utf8")
  expect(Object.keys(Codec).filter((name) => !new RegExp(`\`(new )?${name}\\b`).test(reference))).toEqual([])
  for (const [name, value] of Object.entries(defaultLimits))
    expect(readFileSync("docs/limits.md", "utf8")).toContain(`| \`${name}\` | ${value.toLocaleString("en")} |`)
})

it("links lead somewhere", () => {
  const targets = pages.flatMap((page) =>
    [
      ...readFileSync(page, "utf8")
        .replace(/```[^]*?```|`.*?`/g, "")
        .matchAll(/\]\((?!https:)([^)#]+)/g)
    ].map(([, target]) => join(dirname(page), target))
  )
  expect(targets.filter((target) => !existsSync(target))).toEqual([])
})
