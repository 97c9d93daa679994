import { spawn } from "node:child_process"
import { once } from "node:events"
import { expect, onTestFinished } from "vitest"
import { project } from "./project.js"

export const bitcodec = `${project}/node_modules/effect-bitcodec/dist/cli/bitcodec.js`

/** `expect.poll`, with time enough for a busy machine. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000 })

/** Starts `bitcodec inspect --watch`, until the test ends. */
export const startWatch = async (cwd, ...args) => {
  const child = spawn(process.execPath, [bitcodec, "inspect", ...args, "--watch"], {
    cwd,
    stdio: ["ignore", "pipe", "ignore"]
  })
  onTestFinished(() => void child.kill())
  const [url] = /http:\S+/.exec(await once(child.stdout, "data"))
  return { child, url, html: async () => (await fetch(url)).text() }
}
