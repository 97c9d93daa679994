import { spawn } from "node:child_process"
import { once } from "node:events"
import { createRequire } from "node:module"
import { createInterface } from "node:readline"
import { folderWith } from "./project.js"

// From this date, a worker may use `new Function` while it starts, and never in a request.
const config = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "main", worker = (modules = [(name = "main", esModule = embed "main.js")], compatibilityDate = "2025-06-01"))],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
);`

/** Starts Cloudflare's runtime on the loopback address with one module, and gives the JSON of one request. */
export const askWorker = async (code) => {
  const cwd = folderWith({ "config.capnp": config, "main.js": code })
  const server = spawn(createRequire(import.meta.url)("workerd").default, ["serve", "config.capnp", "--control-fd=3"], {
    cwd,
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    timeout: 120_000,
    killSignal: "SIGKILL"
  })
  let log = ""
  server.stderr.on("data", (chunk) => (log += chunk))
  const closed = once(server, "close")
  try {
    const [line] = await Promise.race([once(createInterface(server.stdio[3]), "line"), closed])
    if (typeof line !== "string") throw new Error(`workerd did not start: ${log}`)
    const response = await fetch(`http://127.0.0.1:${JSON.parse(line).port}/`)
    if (!response.ok) throw new Error(`the worker failed: ${log}`)
    return await response.json()
  } finally {
    server.kill("SIGKILL")
    await closed
  }
}
