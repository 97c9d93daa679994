import { expect, it } from "@effect/vitest"
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { prelude, withAssertions } from "../docs/blocks.js"
import { hex } from "../support/check.js"
import { folderWith, node, project, typeErrors } from "../support/project.js"

const guide = readFileSync("docs/kaitai.md", "utf8")
const block = (language) => new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "m").exec(guide)[1]
const hello = hex("424e444c 01 01 0900 05 48656c6c6f")
const cli = (cwd, args) =>
  node([`${project}/node_modules/effect-bitcodec/dist/cli/bitcodec.js`, ...args.split(" ")], { cwd })

it("the guide goes from a .ksy to an edited file", () => {
  const files = {
    "bundle.ksy": block("yaml"),
    "hello.bndl": hello,
    "prelude.ts": prelude,
    "edit.ts": withAssertions(block("mts"))
  }
  const cwd = folderWith(files)
  const [inspected, imported] = block("sh")
    .trim()
    .split("\n")
    .map((line) => cli(cwd, line.replace("npx bitcodec ", "")))
  expect(inspected).toMatchObject({ status: 0, stdout: expect.stringMatching(/entries\[0]\.text.*"Hello"/) })
  expect(imported).toMatchObject({ status: 0, stderr: "" })
  expect(typeErrors(cwd, { noEmit: false, types: ["node"], typeRoots: [resolve("node_modules/@types")] })).toBe("")
  expect(node(["edit.js"], { cwd }).stderr).toBe("")
  expect(new Uint8Array(readFileSync(`${cwd}/welsh.bndl`))).toEqual(hex("424e444c 01 02 0900 07 426f7265206461"))
})

it("takes a .ksy in a folder with nothing installed, to JSON and back", () => {
  const cwd = mkdtempSync(join(tmpdir(), "bitcodec-bare-"))
  try {
    writeFileSync(`${cwd}/bundle.ksy`, block("yaml"))
    writeFileSync(`${cwd}/hello.bndl`, hello)
    expect(cli(cwd, "decode bundle.ksy hello.bndl -o hello.json").stderr).toBe("")
    expect(JSON.parse(readFileSync(`${cwd}/hello.json`, "utf8")).entries).toEqual([
      { language: "english", ofsText: 9, lenText: 5, text: "Hello", isEmpty: false }
    ])
    expect(cli(cwd, "encode bundle.ksy#Bundle hello.json -o again.bndl").stderr).toBe("")
    expect(new Uint8Array(readFileSync(`${cwd}/again.bndl`))).toEqual(hello)
    expect(cli(cwd, "inspect bundle.ksy hello.bndl --html out.html").status).toBe(0)
    expect(readFileSync(`${cwd}/out.html`, "utf8")).toContain("ofsText")
  } finally {
    rmSync(cwd, { recursive: true })
  }
})

it("reports each file that fails, leaves its output as it was, and goes on", () => {
  const cwd = folderWith({
    "bad.ksy": "meta: { id: bad, imports: [part] }\nseq: [{ id: a, type: nothing }]",
    "part.ksy": "meta: { id: part }",
    "good.ksy": "meta: { id: good, imports: [/common/shared] }\nseq: [{ id: a, type: shared }]",
    "twin.ksy": "meta: { id: good }",
    "lib/common/shared.ksy": "meta: { id: shared }",
    "out/bad.ts": "as it was"
  })
  const { status, stderr } = cli(cwd, "import bad.ksy missing.ksy good.ksy twin.ksy -o out -I none -I lib")
  expect([status, ...stderr.trim().split("\n")]).toEqual([
    1,
    "bad.ksy:2:22: there is no type nothing",
    "bitcodec: cannot read missing.ksy: no such file or folder",
    "bitcodec: twin.ksy and good.ksy both have the id good"
  ])
  expect(readdirSync(`${cwd}/out`)).toEqual(["bad.ts", "good.ts", "shared.ts"])
  expect(readFileSync(`${cwd}/out/bad.ts`, "utf8")).toBe("as it was")
  expect(cli(cwd, "import good.ksy")).toMatchObject({ status: 2, stderr: expect.stringContaining("needs -o DIR") })
})
