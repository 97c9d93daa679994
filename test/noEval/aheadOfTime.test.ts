import { describe, expect, it } from "@effect/vitest"
import { once } from "node:events"
import { readFileSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { join } from "node:path"
import { digestOf, digestScript } from "../../src/cli/compile/digest.js"
import { chromiumPath, launch } from "../support/browser.js"
import { folderWith, node } from "../support/project.js"
import { askWorker } from "../support/workerd.js"
import { bitcodec, bundle, programFolder, reporting } from "./project.js"

const NO_EVAL = "--disallow-code-generation-from-strings"

const outputOf = (cwd, code, ...flags) => {
  writeFileSync(join(cwd, "main.mjs"), code)
  const { stdout, stderr } = node([...flags, "main.mjs"], { cwd })
  expect(stderr.slice(-2000)).toBe("")
  return JSON.parse(stdout)
}

describe("with the file, every runner finds all its functions and never tries eval", () => {
  const folder = programFolder()
  const compiled = bitcodec(folder, "compile", "codecs.mjs", "-o", "compiled.js")
  const program = reporting("compiled.js")
  // A part of `Long` gets hot before its whole on a cursor off the byte boundary, where the file leaves it out.
  const expectComplete = ({ found, leftOut, ...rest }) => {
    expect(rest).toEqual({ wrong: [], made: 0, refused: 0, missed: 0 })
    expect([found > 200, leftOut > 0]).toEqual([true, true])
  }

  it("leaves nothing to the interpreter with compile: true", () => {
    const code = `${reporting("compiled.js", [])}; console.log(JSON.stringify(await report()))`
    expect(outputOf(folder, code)).toMatchObject({ wrong: [], made: 0, missed: 0, leftOut: 0 })
  })

  it("is written in silence, in ASCII, and can stand inside a script element", () => {
    expect(compiled).toMatchObject({ status: 0, stdout: "", stderr: "" })
    expect(readFileSync(join(folder, "compiled.js"), "utf8").match(/[^\n -~]|<\/script|<!--/)).toBeNull()
  })

  it("on Node", () =>
    expectComplete(outputOf(folder, `${program}; console.log(JSON.stringify(await report()))`, NO_EVAL)))

  it("on workerd, bundled and minified", async () =>
    expectComplete(
      await askWorker(bundle(folder, `${program}; export default { fetch: async () => Response.json(await report()) }`))
    ))

  it.skipIf(chromiumPath === undefined)(
    "in Chromium, whose strict policy reports a violation only without the file",
    async () => {
      const script = (start) => bundle(folder, `${start}; globalThis.report = report`)
      const files = { "/with.js": script(program), "/without.js": script(reporting()) }
      const server = createServer(({ url }, response) => {
        const type = url in files ? "text/javascript" : "text/html"
        response.writeHead(200, { "content-type": type, "content-security-policy": "default-src 'self'" })
        response.end(files[url] ?? `<script type="module" src="${url}.js"></script>`)
      }).listen(0, "127.0.0.1")
      await once(server, "listening")
      const browser = await launch()
      const visit = async (path) => {
        const page = await browser.newPage()
        await page.addInitScript(`globalThis.violations = []
        addEventListener("securitypolicyviolation", (event) => violations.push(event.blockedURI))
        // The browser lifts the policy for a script that a test evaluates, so the page runs the program by itself.
        globalThis.done = new Promise((resolve) => addEventListener("load", () => setTimeout(() => resolve(${path === "with" ? "report()" : "{}"}))))`)
        await page.goto(`http://127.0.0.1:${server.address().port}/${path}`)
        return page.evaluate(
          "done.then((counts) => new Promise((resolve) => setTimeout(() => resolve({ counts, violations }), 100)))"
        )
      }
      try {
        const { counts, violations } = await visit("with")
        expectComplete(counts)
        expect([violations, (await visit("without")).violations]).toEqual([[], ["eval"]])
      } finally {
        await browser.close()
        server.close()
      }
    }
  )
})

describe("a file that does not match", () => {
  const moduleOf = (bits) => `import * as C from "effect-bitcodec"
    export const Kept = C.array(C.struct({ id: C.varint, ok: C.bool }), 1)
    export const Changed = C.array(C.struct({ n: C.uint(${bits}), rest: C.bytes(C.varint) }), 1)
    export const Twin = C.array(C.struct({ id: C.varint, ok: C.bool }), 1)`
  const cwd = folderWith({ "codecs.js": moduleOf(8), "watch.mjs": readFileSync("test/noEval/watch.mjs") })
  bitcodec(cwd, "compile", "codecs.js", "-o", "compiled.js")
  const check = () => bitcodec(cwd, "compile", "codecs.js", "-o", "compiled.js", "--check")
  const file = readFileSync(join(cwd, "compiled.js"), "utf8")
  const run = (expression, { flags = [], imported = "compiled.js" } = {}) =>
    outputOf(
      cwd,
      `import { counts } from "./watch.mjs"
      import "./${imported}"
      import * as C from "effect-bitcodec"
      import { Changed, Kept, Twin } from "./codecs.js"
      const encode = (codec, value) => [...C.encodeSync(codec, { compile: true })(value)]
      console.log(JSON.stringify({ value: ${expression}, ...counts }))`,
      ...flags
    )

  it("fails --check once a codec has changed, and that codec alone is compiled or interpreted as usual", () => {
    expect(check()).toMatchObject({ status: 0, stderr: "" })
    writeFileSync(join(cwd, "codecs.js"), moduleOf(16))
    expect(check()).toMatchObject({ status: 1, stderr: expect.stringContaining("compiled.js is out of date") })
    expect(readFileSync(join(cwd, "compiled.js"), "utf8")).toBe(file)
    const both = "[encode(Changed, [{ n: 258, rest: new Uint8Array(0) }]), encode(Kept, [{ id: 3, ok: true }])]"
    const value = [
      [1, 2, 0],
      [3, 128]
    ]
    expect(run(both)).toMatchObject({ value, made: 1, found: 1 })
    expect(run(both, { flags: [NO_EVAL] })).toMatchObject({ value, made: 0, refused: 1 })
  })

  it("still serves an exported part of a codec that is made at run time", () =>
    expect(
      run("encode(C.sequence([Kept, C.uint(7)]), [[{ id: 3, ok: true }], 1])", { flags: [NO_EVAL] })
    ).toMatchObject({ value: [3, 129], missed: 1, found: 1 }))

  it("is ignored if it is for another version's list", () => {
    writeFileSync(join(cwd, "other.js"), file.replace("prebuilt/1", "prebuilt/2").replaceAll('"use strict"', "throw 1"))
    expect(run("encode(Kept, [{ id: 3, ok: true }])", { imported: "other.js" })).toMatchObject({
      value: [3, 128],
      made: 1,
      found: 0
    })
  })

  it("has a function for each of two codecs with the same source", () => {
    const code = `import "./compiled.js"
      import * as C from "effect-bitcodec"
      import { Kept, Twin } from "./codecs.js"
      const [file] = globalThis[Symbol.for("effect-bitcodec/prebuilt/1")]
      const [{ find }, sources, factories] = [file, new Set(), new Set()]
      file.find = (source) => {
        const factory = find(source)
        return sources.add(source), factories.add(factory), factory
      }
      for (const codec of [Kept, Twin]) C.decodeSync(codec, { compile: true })
      console.log(JSON.stringify([sources.size, factories.size]))`
    expect(outputOf(cwd, code, NO_EVAL)).toEqual([1, 2])
  })
})

describe("bitcodec compile", () => {
  const start = 'import * as C from "effect-bitcodec"\n'
  const cwd = folderWith({
    "none.js": "export const a = 1",
    "broken.js": `${start}export default C.struct({ a: C.suspend(() => 1) })`,
    "archive.ksy": readFileSync("test/noEval/archive.ksy")
  })

  it.each([
    [["none.js", "-o", "out.js"], 1, "none.js exports no codecs"],
    [["absent.js", "-o", "out.js"], 1, "cannot find the module absent.js"],
    [["broken.js", "-o", "out.js"], 1, "suspend: expected a codec"],
    [["archive.ksy", "-o", "absent.js", "--check"], 1, "cannot read absent.js"],
    [["none.js"], 2, "compile needs -o FILE"],
    [["none.js", "-o", "./none.js"], 2, "would replace a module"],
    [["-o", "out.js"], 2, "compile takes MODULE…"]
  ])("refuses %j", (args, status, message) =>
    expect(bitcodec(cwd, "compile", ...args)).toMatchObject({ status, stderr: expect.stringContaining(message) })
  )
})

it("the file's SHA-256 is Node's, at every length of padding", () => {
  const inFile = new Function(`${digestScript()}\nreturn digestOf`)()
  const texts = Array.from({ length: 200 }, (_, length) => "é€a".repeat(length % 3) + "x".repeat(length))
  expect(texts.map(inFile)).toEqual(texts.map(digestOf))
})
