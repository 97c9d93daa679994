import { once } from "node:events"
import { createServer, type IncomingMessage } from "node:http"
import type { AddressInfo } from "node:net"
import type { LivePage } from "./LivePage.js"

const LOOPBACK = "127.0.0.1"

const refusalOf = ({ headers, url = "", method }: IncomingMessage): number | undefined => {
  // A site can point a name of its own at the loopback address, and would then be allowed to read the answer.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(headers.host ?? "")) return 403
  if (!/^\/(\?|$)/.test(url)) return 404
  return method === "GET" || method === "HEAD" ? undefined : 405
}

/** Serves the page and nothing else, and gives its address. The page learns of a change from its own headers. */
export const serve = async (page: LivePage, port: number): Promise<string> => {
  const server = createServer((request, response) => {
    const refusal = refusalOf(request)
    if (refusal !== undefined) return void response.writeHead(refusal, { allow: "GET, HEAD" }).end()
    response.writeHead(200, {
      "content-type": "text/html; charset=utf-8",
      "cache-control": "no-store",
      "cross-origin-resource-policy": "same-origin",
      "x-content-type-options": "nosniff",
      "bitcodec-busy": String(page.isBusy),
      etag: page.version
    })
    response.end(request.method === "GET" ? page.html : undefined)
  })
  await once(server.listen(port, LOOPBACK), "listening").catch((error: NodeJS.ErrnoException) => {
    throw new Error(`cannot listen on port ${port}: ${error.code === "EADDRINUSE" ? "it is in use" : error.message}`)
  })
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`
}
