import { printable } from "../internal/failure/show.js"
import { inputOf } from "./input.js"
import type { Inspection } from "./Inspection.js"
import { excerptsOf } from "./page/excerpts.js"
import { rowsOf } from "./page/rows.js"
import { pageScript } from "./page/script.js"
import { pageStyle } from "./page/style.js"

const json = (id: string, data: unknown): string =>
  `<script id="${id}" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`

/**
 * An inspection as one self-contained HTML page: the tree beside the bytes, with a colour for each field. Hovering on either
 * lights up the other down to the bit, and the failure is marked. Text from the data stays text. A page holds up to
 * 150,000 fields, and folds long arrays beyond that. Of an input above 8 MB it holds the bytes around its fields.
 *
 * @example
 * ```ts
 * import { inspect, toHtml } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const page = toHtml(inspect(Codec.uint(8))(Uint8Array.of(1)), { title: "one.bin" })
 * page.startsWith("<!doctype html>") // => true
 * ```
 */
export const toHtml = (inspection: Inspection<unknown>, options?: { readonly title?: string | undefined }): string => {
  const { error } = inspection
  const input = inputOf(inspection)
  const { tree, codecs } = rowsOf(inspection)
  const data = {
    title: printable(options?.title ?? "bitcodec"),
    error: error && { message: error.message, bitOffset: error.bitOffset },
    byteCount: input.size,
    codecs,
    tree
  }
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>bitcodec</title>
<style>${pageStyle}</style>
<header><h1 id="title"></h1><span id="keys">↑ ↓ move · ← → close, open · T target</span><button id="error" hidden></button></header>
<main><div id="tree" role="tree" aria-label="Fields"></div><div id="hex"><div id="space"><div id="rows"></div></div></div></main>
<footer id="status">Hover on a field or on a bit. Click a bit to open its field.</footer>
${json("data", data)}
${json("bytes", excerptsOf(input, tree, error?.bitOffset))}
<script>${pageScript}</script>
</html>
`
}
