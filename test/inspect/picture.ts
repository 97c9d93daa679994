// npx tsx test/inspect/picture.ts: makes docs/inspector.png. CHROMIUM names the browser, if it is not Debian's.
import { inspect, toHtml } from "effect-bitcodec/inspect"
import { readFileSync } from "node:fs"
import { chromium } from "playwright-core"
import { Png } from "../../examples/png/index.js"

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
})
try {
  const page = await browser.newPage({ viewport: { width: 1300, height: 520 } })
  await page.setContent(toHtml(inspect(Png)(readFileSync("examples/fixtures/gradient.png")), { title: "gradient.png" }))
  await page.locator(".field", { hasText: /^height / }).hover()
  await page.screenshot({ path: "docs/inspector.png" })
} finally {
  await browser.close()
}
