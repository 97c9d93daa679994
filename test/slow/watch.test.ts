// Each change starts a process, and each process loads the library.
import { describe, expect, it } from "@effect/vitest"
import { once } from "node:events"
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { dirname, resolve } from "node:path"
import { onTestFinished } from "vitest"
import { chromiumPath, launch } from "../support/browser.js"
import { folderWith } from "../support/project.js"
import { eventually, startWatch } from "../support/watch.js"

/** Each step saves a file as editors do, or removes it, and waits for the page to say something. */
const follow = async (cwd, reference, steps) => {
  const { html } = await startWatch(cwd, reference, "file")
  for (const [name, content, shown] of steps) {
    mkdirSync(dirname(`${cwd}/${name}`), { recursive: true })
    if (content === undefined) rmSync(`${cwd}/${name}`)
    else {
      writeFileSync(`${cwd}/draft`, content)
      renameSync(`${cwd}/draft`, `${cwd}/${name}`)
    }
    await eventually(html).toMatch(shown)
  }
}
const main = (from) =>
  `import * as C from "effect-bitcodec"\nimport { name } from "${from}"\nexport default C.struct({ [name]: C.uint(8) })`
const named = (name) => `export const name = "${name}"`

it("follows JavaScript through all that can go wrong with it", () =>
  follow(folderWith({ file: "a" }), "main.mjs", [
    ["main.mjs", main("./parts/name.mjs"), "Cannot find module"],
    ["parts/name.mjs", named("alpha"), '"alpha"'],
    ["parts/name.mjs", "\nexport const = 1", /name\.mjs:2/],
    ["parts/name.mjs", `${named("")}\nprocess.exit(3)`, "exit code 3"],
    ["parts/name.mjs", `${named("beta")}\nsetInterval(() => {}, 1000)`, '"beta"'],
    ["file", undefined, "no such file"],
    ["file", "ab", '"byteCount":2']
  ]))

it.each(["module", "commonjs"])("follows TypeScript in a package of the type %s", (type) => {
  const cwd = folderWith({ file: "a", "package.json": JSON.stringify({ type }) })
  mkdirSync(`${cwd}/node_modules`)
  symlinkSync(resolve("node_modules/tsx"), `${cwd}/node_modules/tsx`, "junction")
  return follow(cwd, "main.ts", [
    ["main.ts", main("./name.js"), "Cannot find module"],
    ["name.ts", named("alpha"), '"alpha"'],
    ["name.ts", "\nexport const = 1", /name\.ts:2/],
    ["name.ts", named("beta"), '"beta"']
  ])
})

it("follows a .ksy and its imports", () => {
  const part = (name) => `meta: { id: part }\nseq: [{ id: ${name}, type: u1 }]`
  return follow(folderWith({ file: "a" }), "main.ksy", [
    ["main.ksy", "meta: { id: main, imports: [part] }\nseq: [{ id: one, type: part }]", /"problem":".*part/],
    ["part.ksy", part("alpha"), '"alpha"'],
    ["part.ksy", part("beta"), '"beta"']
  ])
})

it("ends a run that hangs, at the next change and at its own end", async () => {
  const hanging = 'import fs from "node:fs"\nfs.writeFileSync("pid", `${process.pid}`)\nfor (;;);'
  const cwd = folderWith({ file: "a", "main.mjs": main("./name.mjs"), "name.mjs": `${named("")}\n${hanging}` })
  const { html, child } = await startWatch(cwd, "main.mjs", "file")
  const nextPid = async () => {
    await eventually(() => existsSync(`${cwd}/pid`) && readFileSync(`${cwd}/pid`, "utf8")).toBeTruthy()
    const pid = Number(readFileSync(`${cwd}/pid`, "utf8"))
    rmSync(`${cwd}/pid`)
    return pid
  }
  const isGone = (pid) => () => {
    try {
      return !process.kill(pid, 0)
    } catch {
      return true
    }
  }
  const first = await nextPid()
  writeFileSync(`${cwd}/name.mjs`, named("alpha"))
  await eventually(html).toContain('"alpha"')
  await eventually(isGone(first)).toBe(true)
  writeFileSync(`${cwd}/name.mjs`, `${named("")}\n${hanging}`)
  const second = await nextPid()
  child.kill()
  expect(await once(child, "exit")).toEqual([null, "SIGTERM"])
  await eventually(isGone(second)).toBe(true)
})

describe.skipIf(!chromiumPath)("in Chromium", () => {
  it("keeps the open fields and the scroll positions through changes and errors", async () => {
    const item = (body) => `import * as C from "effect-bitcodec"\nexport const Item = ${body}`
    const cwd = folderWith({
      "list.mjs":
        'import * as C from "effect-bitcodec"\nimport { Item } from "./item.mjs"\nexport default C.array(Item)',
      "item.mjs": item("C.struct({ first: C.bytes(16) })"),
      file: new Uint8Array(90 * 16)
    })
    const { url, child } = await startWatch(cwd, "list.mjs", "file")
    const browser = await launch()
    onTestFinished(() => browser.close())
    const page = await browser.newPage({ viewport: { width: 1400, height: 500 } })
    const problems = []
    page.on("pageerror", (error) => problems.push(error.message))
    await page.goto(url)
    for (const name of ["[50]", "[80]"]) await page.locator(".field", { hasText: name }).click()
    await page.evaluate(
      'document.getElementById("tree").scrollTop = 700; document.getElementById("hex").scrollTop = 900'
    )
    await page.mouse.move(0, 0)
    await page.getByText("0x190").waitFor()
    const view = () =>
      page.evaluate(() => ({
        open: [...document.querySelectorAll("[aria-expanded=true] .name")].map((name) => name.textContent),
        tree: document.getElementById("tree").scrollTop,
        bytes: document.querySelector(".offset").textContent.trim()
      }))
    const before = await view()
    expect(before).toMatchObject({ tree: 700, bytes: "400" })
    expect(["[49]", "[50]", "[79]", "[80]"].filter((name) => before.open.includes(name))).toEqual(["[49]", "[80]"])
    const save = async (code, shown) => {
      writeFileSync(`${cwd}/item.mjs`, item(code))
      await page.locator("header, #tree").getByText(shown).first().waitFor()
      await page.waitForLoadState()
    }

    await save("missing", /missing is not defined\s+at .*item.mjs:2/)
    expect(await view()).toEqual(before)
    await save('C.struct({ mark: C.magic("M") })', "[0].mark at byte 0")
    expect((await view()).tree).toBe(0)
    await save("C.struct({ second: C.bytes(16) })", "second")
    expect(await view()).toEqual(before)
    expect([await page.locator("#error").isVisible(), problems]).toEqual([false, []])

    child.kill()
    await page.getByText("the watch has ended").waitFor()
  })
})
