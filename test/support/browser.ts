import { chromium } from "playwright-core"
import { onPath } from "./project.js"

export const chromiumPath = process.env.CHROMIUM ?? onPath("chromium")

export const launch = () =>
  chromium.launch({
    executablePath: chromiumPath,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
  })
