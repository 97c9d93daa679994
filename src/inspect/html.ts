import { printable } from "../internal/failure/show.js"
import type { Field, Inspection } from "./inspect.js"
import { pageScript } from "./pageScript.js"
import { pageStyle } from "./pageStyle.js"
import { foldedChildren, nameText, valueText } from "./summary.js"

/** The most fields that a page holds. Beyond it long arrays are folded, so that it still opens at once. */
const MAX_FIELDS = 150_000

const LSB = 1
const FAILED = 2
const IN_TUNNEL = 4

/** A field for the page's script. A folded run has its number of items in place of children, if they are of one size. */
type Row = [
  name: string | number,
  codec: number,
  offset: number,
  length: number,
  flags: number,
  value: string,
  children?: Array<Row> | number
]

const fits = (root: Field, keep: number): boolean => {
  let left = MAX_FIELDS
  const count = (field: Field): boolean =>
    left-- > 0 &&
    (field.children.length === 0 || foldedChildren(field, keep).every((child) => "folded" in child || count(child)))
  return count(root)
}

const toBase64 = (bytes: Uint8Array): string => {
  let text = ""
  // A multiple of three bytes needs no padding, so the pieces can be joined.
  for (let k = 0; k < bytes.length; k += 12288)
    text += btoa(String.fromCharCode.apply(null, bytes.subarray(k, k + 12288) as never))
  return text
}

/**
 * An inspection as one self-contained HTML page: the tree beside the bytes. Hovering on either lights up the other down to
 * the bit, and the failure is marked. Text from the data stays text. A page holds up to 150,000 fields, and folds long
 * arrays beyond that.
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
export const toHtml = (
  { bytes, root, error }: Inspection<unknown>,
  options?: { readonly title?: string | undefined }
): string => {
  const keep = [Infinity, 30_000, 3000, 300, 30, 8, 2].find((limit) => fits(root, limit)) ?? 0
  const codecs = new Map<string, number>()
  const codecOf = ({ codec }: Field): number => codecs.get(codec) ?? codecs.set(codec, codecs.size).size - 1
  const flagsOf = (field: Field): number =>
    (field.bitOrder === "lsb" ? LSB : 0) | (field.failed ? FAILED : 0) | (field.inTunnel ? IN_TUNNEL : 0)
  const rowOf = (field: Field): Row => {
    const name = typeof field.name === "number" ? field.name : nameText(field)
    const row: Row = [name, codecOf(field), field.bitOffset, field.bitLength, flagsOf(field), valueText(field)]
    if (field.children.length > 0)
      row[6] = foldedChildren(field, keep).map((child) => ("folded" in child ? foldRow(child.folded) : rowOf(child)))
    return row
  }
  const foldRow = (items: ReadonlyArray<Field>): Row => {
    const [first] = items
    const length = items.reduce((sum, item) => sum + item.bitLength, 0)
    const uniform = first.bitLength > 0 && items.every((item) => item.bitLength === first.bitLength)
    return [
      `[${first.name} … ${items.at(-1)!.name}]`,
      codecOf(first),
      first.bitOffset,
      length,
      flagsOf(first),
      "folded",
      uniform ? items.length : 0
    ]
  }
  const tree = rowOf(root)
  const data = {
    title: printable(options?.title ?? "bitcodec"),
    error: error && { message: error.message, bitOffset: error.bitOffset },
    codecs: [...codecs.keys()].map(printable),
    tree
  }
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>bitcodec</title>
<style>${pageStyle}</style>
<header><h1 id="title"></h1><button id="error" hidden></button></header>
<main><div id="tree" role="tree"></div><div id="hex"><div id="space"><div id="rows"></div></div></div></main>
<footer id="status">Hover on a field or on a bit. Click a bit to open its field.</footer>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script id="bytes" type="text/plain">${toBase64(bytes)}</script>
<script>${pageScript}</script>
</html>
`
}
