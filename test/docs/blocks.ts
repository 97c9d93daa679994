import { readdirSync, readFileSync } from "node:fs"

export const sourceFiles = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => `src/${file}`)
export const pages = [
  "README.md",
  "examples/README.md",
  ...readdirSync("docs")
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`)
]

const blocksIn = (text) => [...text.matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(([, code]) => code)

/** The blocks of a page make one program, so that a later one can build on an earlier one. A JSDoc example stands alone. */
export const programs = [
  ...pages.map((page) => ({ name: page, code: blocksIn(readFileSync(page, "utf8")).join("\n") })),
  ...sourceFiles.flatMap((file) =>
    blocksIn(readFileSync(file, "utf8").replace(/^ *\* ?/gm, "")).map((code, k) => ({
      name: `${file}, example ${k + 1}`,
      code
    }))
  )
].filter(({ code }) => code !== "")

export const prelude = `import assert from "node:assert/strict"
export const same = (actual: unknown, expected: unknown) => assert.deepEqual(actual, expected)
export const fails = (body: () => unknown, part: string) => assert.throws(body, (error: Error) => error.message.includes(part))`

/** Turns each `expression // => result` and `expression // => throws "part of the message"` into an assertion. */
export const withAssertions = (code) => {
  const checked = code.replace(/^(.+?) \/\/ => (throws )?(.+)$/gm, (_, expression, throws, result) =>
    throws ? `$fails(() => ${expression}, ${result});` : `$same(${expression}, ${result});`
  )
  if (checked.includes("// =>")) throw new Error(`a result must stand on the line of its expression:\n${code}`)
  return `import { fails as $fails, same as $same } from "./prelude.js"\n${checked}`
}
