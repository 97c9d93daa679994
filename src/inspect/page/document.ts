import { printable } from "../../internal/failure/show.js"
import { inputOf } from "../input.js"
import type { Inspection } from "../Inspection.js"
import { excerptsOf } from "./excerpts.js"
import { rowsOf } from "./rows.js"
import { pageScript } from "./script.js"
import { pageStyle } from "./style.js"

const json = (id: string, data: unknown): string =>
  `<script id="${id}" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>\n`

/** The part of a page that differs from one inspection to the next. */
export const pageContent = (inspection: Inspection<unknown>, title: string): string => {
  const { error } = inspection
  const input = inputOf(inspection)
  const { tree, codecs } = rowsOf(inspection)
  const data = {
    title: printable(title),
    error: error && { message: error.message, bitOffset: error.bitOffset },
    byteCount: input.size,
    codecs,
    tree
  }
  return json("data", data) + json("bytes", excerptsOf(input, tree, error?.bitOffset))
}

/** For a page that has nothing to show yet. */
export const emptyContent = (title: string): string =>
  json("data", { title: printable(title), isEmpty: true, byteCount: 0, codecs: [""], tree: ["", 0, 0, 0, 0, ""] }) +
  json("bytes", [])

/** A page that is served has a further script, which may ask the server for news. */
export const pageDocument = (content: string, live?: { readonly script: string; readonly data: unknown }): string =>
  `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'${live ? "; connect-src 'self'" : ""}">
<title>bitcodec</title>
<style>${pageStyle}</style>
<header><h1 id="title"></h1>
<span id="search"><input id="find" type="search" aria-label="Find a field by name or offset" placeholder="Find: a name, 18 or 0x12" autocomplete="off" spellcheck="false"> <output id="found"></output></span>
<span id="keys">↑ ↓ move · ← → close, open · T target · / find</span><button id="error" hidden></button></header>
<main><div id="tree" role="tree" aria-label="Fields"></div><div id="hex"><div id="space"><div id="rows"></div></div></div></main>
<footer id="status">Hover on a field or on a bit. Click a bit to open its field.</footer>
${content}${live ? json("live", live.data) : ""}<script>${pageScript}${live?.script ?? ""}</script>
</html>
`
