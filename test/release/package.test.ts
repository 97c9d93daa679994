import { expect, it } from "@effect/vitest"
import { buildSync } from "esbuild"
import { readdirSync, readFileSync } from "node:fs"
import { createServer } from "node:http"
import { smallBundle } from "../../bench/bundle.js"
import { chromiumPath, launch } from "../support/browser.js"
import { folderWith, node, project, typeErrors } from "../support/project.js"
import { consumerFiles } from "./consumerFiles.js"

const cwd = folderWith({ "smoke.mjs": readFileSync("test/release/smoke.mjs") })

it("passes the smoke suite", () =>
  expect(node(["smoke.mjs"], { cwd })).toMatchObject({ stdout: "passed, compiled\n", stderr: "" }))

it("falls back once and quietly where code cannot be generated", () =>
  expect(node(["--disallow-code-generation-from-strings", "smoke.mjs"], { cwd })).toMatchObject({
    stdout: "passed, interpreted after 1 attempt\n",
    stderr: ""
  }))

it.skipIf(!process.features.require_module)("loads with require", () => {
  const script =
    'for (const entry of ["/stream", "/schema", "/arbitrary", "/inspect", "/vlcdef", "/source", "/ksy"]) require("effect-bitcodec" + entry); require("effect-bitcodec").sizeBounds(require("effect-bitcodec").bool).max'
  expect(node(["--input-type=commonjs", "-p", script], { cwd, env: {} }).stdout).toBe("1\n")
})

it.skipIf(!chromiumPath).each([
  ["script-src 'self' 'unsafe-eval'", "passed, compiled"],
  ["script-src 'self'", "passed, interpreted after 1 attempt"]
])("runs in Chromium under %s", async (policy, expected) => {
  const [{ text }] = buildSync({
    entryPoints: [`${cwd}/smoke.mjs`],
    bundle: true,
    format: "esm",
    write: false
  }).outputFiles
  const server = createServer((request, response) => {
    const isScript = request.url === "/smoke.js"
    response.writeHead(200, {
      "content-type": isScript ? "text/javascript; charset=utf-8" : "text/html",
      "content-security-policy": policy
    })
    response.end(isScript ? text : '<script type="module" src="/smoke.js"></script>')
  })
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  const browser = await launch()
  try {
    const page = await browser.newPage()
    const outcome = new Promise((resolve) =>
      page.on("console", (message) => message.type() === "log" && resolve(message.text())).on("pageerror", resolve)
    )
    await page.goto(`http://127.0.0.1:${server.address().port}/`)
    expect(await outcome).toBe(expected)
  } finally {
    await browser.close()
    server.close()
  }
})

it("infers plain types from the declarations, and refuses misuse", () =>
  expect(typeErrors(folderWith(consumerFiles), { declaration: true })).toBe(""))

it("has no any in its declarations", () => {
  const dist = `${project}/node_modules/effect-bitcodec/dist`
  const code = (name) => readFileSync(`${dist}/${name}`, "utf8").replace(/\/\*[^]*?\*\//g, "")
  expect(
    readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".d.ts") && /\bany\b/.test(code(name)))
  ).toEqual([])
})

it("adds under 13 kB to a small program, and no primitive that it does not use", () => {
  const { code, gzipped } = smallBundle(cwd)
  expect(gzipped).toBeLessThan(13_000)
  expect(
    code.match(/varint|golomb|quantized|"bool"|UTF-8|checksummed|huffman|polynomial|compressedUint|DataView|pointer"/gi)
  ).toBeNull()
})
