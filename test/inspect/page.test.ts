import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toHtml } from "effect-bitcodec/inspect"
import { pathToFileURL } from "node:url"
import { chromiumPath, launch } from "../support/browser.js"
import { hex } from "../support/check.js"
import { folderWith } from "../support/project.js"

const { array, struct, uint } = Codec

describe.skipIf(!chromiumPath)("the page, in Chromium", () => {
  let browser
  beforeAll(async () => void (browser = await launch()))
  afterAll(() => browser.close())

  const open = async (html) => {
    const page = await browser.newPage({ viewport: { width: 1400, height: 700 } })
    const problems = []
    page.on("pageerror", (error) => problems.push(error.message))
    await page.goto(pathToFileURL(`${folderWith({ "page.html": html })}/page.html`).href)
    expect(problems).toEqual([])
    return page
  }
  const bitsWith = (page, name) =>
    page.$$eval(".bit", (bits, wanted) => bits.map((bit) => Number(bit.classList.contains(wanted))).join(""), name)

  it("lights up the bits of a field and the field of a bit, in both bit orders", async () => {
    const codec = struct({
      a: uint(3),
      b: uint(7),
      word: Codec.lsbFirst(struct({ low: uint(3), high: uint(5) })),
      p: Codec.pointer(uint(8), uint(8))
    })
    const page = await open(toHtml(inspect(codec)(hex("00 00 00 04 00"))))
    await page.locator(".field", { hasText: /^b / }).hover()
    expect(await bitsWith(page, "lit")).toBe("0001111111".padEnd(40, "0"))
    await page.locator(".field", { hasText: /^low / }).hover()
    expect(await bitsWith(page, "lit")).toBe("111".padStart(24, "0").padEnd(40, "0"))
    for (const [bit, name] of [
      [2, "a"],
      [3, "b"],
      [20, "high"],
      [21, "low"],
      [39, "(target)"]
    ]) {
      await page.locator(".bit").nth(bit).hover()
      expect(await page.locator(".field.lit .name").textContent()).toBe(name)
    }
  })

  it("marks the failure, and keeps text from the data as text", async () => {
    const attack = "</script><img src=x onerror=window.hit=1>"
    const codec = struct({ [attack]: Codec.cstring(), last: Codec.refine(uint(8), () => false, attack) })
    const page = await open(toHtml(inspect(codec)(Buffer.from(`${attack}\0!`)), { title: attack }))
    expect(await page.evaluate("[window.hit, document.images.length]")).toEqual([undefined, 0])
    expect(await page.locator("#error").textContent()).toContain(`last at byte 42, bit 0: ${attack}`)
    expect(await page.locator(".field.failed .name").allTextContents()).toEqual(["root", "last"])
    expect(await bitsWith(page, "bad")).toBe("11111111".padStart(43 * 8, "0"))
  })

  const Linked = struct({ head: struct({ a: uint(4), b: uint(4) }), name: Codec.pointer(uint(8), uint(8)) })
  const linkedPage = () => open(toHtml(inspect(Linked)(hex("12 03 ee 07"))))
  const focused = (page) => page.locator(".field:focus .name").textContent()

  it("gives neighbouring fields different colours, and marks the bytes that none claims", async () => {
    const page = await linkedPage()
    const paints = await page.$$eval(".bit", (bits) => bits.map((bit) => getComputedStyle(bit).backgroundImage))
    const changes = paints.flatMap((paint, k) => (paint === paints[k - 1] ? [] : [k]))
    expect(changes).toEqual([0, 4, 8, 16, 24])
    expect(await bitsWith(page, "unclaimed")).toBe("11111111".padStart(24, "0").padEnd(32, "0"))
  })

  it("leads from a pointer to its target", async () => {
    const page = await linkedPage()
    await page.locator(".field", { hasText: /^name / }).hover()
    expect(await bitsWith(page, "target")).toBe("11111111".padStart(32, "0"))
    await page.getByText("→ 3").click()
    expect([await focused(page), await bitsWith(page, "lit")]).toEqual(["(target)", "11111111".padStart(32, "0")])
  })

  it("follows the keyboard through the tree", async () => {
    const page = await linkedPage()
    for (const [key, name] of [
      ["ArrowDown", "head"],
      ["ArrowRight", "a"],
      ["ArrowDown", "b"],
      ["ArrowLeft", "head"],
      ["ArrowLeft", "head"],
      ["ArrowDown", "name"],
      ["t", "(target)"],
      ["t", "name"],
      ["ArrowUp", "head"],
      ["Enter", "head"],
      ["End", "[0]"],
      ["Home", "root"],
      ["ArrowDown", "head"],
      ["ArrowDown", "a"]
    ]) {
      await page.keyboard.press(key)
      expect(await focused(page), key).toBe(name)
    }
    expect(await bitsWith(page, "lit")).toBe("1111".padEnd(32, "0"))
  })

  it("shows offsets in hexadecimal too", async () => {
    const page = await open(toHtml(inspect(struct({ a: Codec.bytes(26), b: uint(8) }))(new Uint8Array(27))))
    expect((await page.locator("#rows > div").last().textContent()).trim()).toMatch(/^24 0x18 /)
    await page.keyboard.press("End")
    expect(await page.locator("#status").textContent()).toContain("byte 26 (0x1a), bit 0")
  })

  it("starts with a peek folded, whatever wraps it", async () => {
    const ahead = Codec.peek(struct({ seen: uint(8) }))
    const wrapped = Codec.annotate(Codec.transform(ahead, { decode: (v) => v, encode: (v) => v }), { title: "Next" })
    const page = await open(toHtml(inspect(struct({ ahead, wrapped, body: struct({ own: uint(8) }) }))(hex("01"))))
    expect(await page.locator(".name").allTextContents()).toEqual(["root", "ahead", "wrapped", "body", "own"])
    await page.getByText("ahead").click()
    expect(await page.locator(".name", { hasText: "seen" }).count()).toBe(1)
  })

  it("finds a field by its name, its path or an offset", async () => {
    const item = struct({ look: Codec.peek(struct({ all: uint(16) })), subtotal: uint(4), total: uint(12) })
    const page = await open(toHtml(inspect(struct({ items: array(item) }))(new Uint8Array(600))))
    for (const [query, keys, found, path] of [
      ["Total", ["Enter", "Enter"], "2 of 600", "items[1].total"],
      ["total", ["Shift+Enter"], "600 of 600", "items[299].subtotal"],
      ["[250].sub", ["Enter"], "1 of 1", "items[250].subtotal"],
      ["items", ["Enter"], "1 of 1", "items"],
      ["0x1F4", ["Enter"], "1 of 2", "items[250].subtotal"],
      ["500.4", ["Enter"], "1 of 2", "items[250].total"],
      ["0", ["Enter", "Enter"], "2 of 2", "items[0].look.all"],
      ["600", ["Enter"], "beyond the end", "items[0].look.all"],
      ["nothing", ["Enter"], "no field", "items[0].look.all"]
    ]) {
      await page.keyboard.press("/")
      await page.keyboard.type(query)
      for (const key of [...keys, "Escape"]) await page.keyboard.press(key)
      const status = await page.locator("#status").textContent()
      expect([await page.locator("#found").textContent(), status.split(" ")[0]], query).toEqual([found, path])
    }
  })

  it("holds the bytes around the fields of an input that is too large for it", async () => {
    const bytes = new Uint8Array(20_000_000)
    bytes.set(Buffer.from("tail"), bytes.length - 4)
    const html = toHtml(inspect(struct({ body: Codec.bytes(bytes.length - 4), last: Codec.string(4) }))(bytes))
    expect(html.length).toBeLessThan(100_000)
    const page = await open(html)
    await page.keyboard.press("End")
    expect((await page.locator(".text.lit").allTextContents()).join("")).toBe("tail")
    await page.evaluate('document.getElementById("hex").scrollTop = 5e6')
    await page.locator(".byte", { hasText: "--" }).first().waitFor()
  })

  it("draws only what is in view of a 5 MB file, and reaches its far end", async () => {
    const html = toHtml(inspect(array(struct({ a: uint(12), b: uint(28) })))(new Uint8Array(5_000_000)))
    expect(html.length).toBeLessThan(12_000_000)
    const page = await open(html)
    expect(await page.evaluate('document.querySelectorAll("*").length')).toBeLessThan(6000)
    await page.evaluate('document.getElementById("hex").scrollTop = 1e9')
    await page.getByText("4999992").waitFor()
    await page.locator(".bit").nth(-41).hover()
    expect(await page.locator("#status").textContent()).toContain("[999998]")
    await page.locator(".bit").last().click()
    expect(await page.locator(".field.lit .name").textContent()).toBe("b")
  })
})
