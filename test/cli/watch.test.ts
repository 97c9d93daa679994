import { expect, it } from "@effect/vitest"
import { once } from "node:events"
import { writeFileSync } from "node:fs"
import { request } from "node:http"
import { fixture } from "../support/check.js"
import { folderWith, node } from "../support/project.js"
import { bitcodec, eventually, startWatch } from "../support/watch.js"

it("serves the page alone, to the loopback address's own names, and follows the file", async () => {
  const cwd = folderWith({ file: "text" })
  const { url, html } = await startWatch(cwd, "file")
  const { hostname, port } = new URL(url)
  expect(hostname).toBe("127.0.0.1")
  const statusOf = async ([host, path, method]) => {
    const [response] = await once(request({ hostname, port, path, method, headers: { host } }).end(), "response")
    return response.resume().statusCode
  }
  const cases = [
    [200, `127.0.0.1:${port}`, "/"],
    [200, `LocalHost:${port}`, "/"],
    [403, `example.test:${port}`, "/"],
    [403, "localhost.example.test", "/"],
    [404, "localhost", "/file"],
    [404, "localhost", "/../package.json"],
    [405, "localhost", "/", "POST"]
  ]
  for (const [status, ...asked] of cases) expect(await statusOf(asked), asked.join(" ")).toBe(status)
  expect(node([bitcodec, "inspect", "file", "--watch", "--port", port], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("it is in use")
  })
  await eventually(html).toContain("It starts with 74 65 78 74")
  writeFileSync(`${cwd}/file`, fixture("gradient.png"))
  await eventually(html).toContain('"width"')
})

it.each(["- --watch", "file --watch --html page.html", "file --watch --port 65536", "file --port 1"])(
  "refuses inspect %s",
  (args) => expect(node([bitcodec, "inspect", ...args.split(" ")], { cwd: folderWith({ file: "" }) }).status).toBe(2)
)
