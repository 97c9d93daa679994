import { requireInteger } from "../internal/failure/mistakes.js"
import { printable } from "../internal/failure/show.js"
import type { Field, Inspection } from "./inspect.js"
import { foldedChildren, nameText, valueText } from "./summary.js"

/** `bytes.bits`, with the bits left out where there are none. */
const amount = (bits: number): string => `${Math.floor(bits / 8)}${bits % 8 === 0 ? "  " : `.${bits % 8}`}`

/** Deeper levels are not indented further, so that recursion does not make the dump quadratic. */
const MAX_INDENT = 24

/**
 * An inspection as text, a line for each field: offset and size as `bytes.bits`, name, codec and value. Inside a tunnel an
 * offset has a `~` in front. An array shows its first `maxItems` (8 by default) and its last. Control characters in the
 * data are escaped.
 *
 * @example
 * ```ts
 * import { inspect, toText } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Pair = Codec.struct({ a: Codec.uint(3), b: Codec.uint(5) })
 * toText(inspect(Pair)(Uint8Array.of(0x25))).split("\n")[2] // => "       0.3       0.5  b: uint(5) = 5"
 * ```
 */
export const toText = (
  { root, error }: Inspection<unknown>,
  options?: { readonly maxItems?: number | undefined; readonly color?: boolean | undefined }
): string => {
  const { maxItems = 8, color = false } = options ?? {}
  if (maxItems !== Infinity) requireInteger("toText", "maxItems", maxItems, 0, Infinity)
  const paint = (code: number, text: string): string =>
    color && text !== "" ? `\u001b[${code}m${text}\u001b[0m` : text
  const lines = [paint(2, `${"offset  ".padStart(10)}${"size  ".padStart(10)}  field`)]
  const row = (first: Field, bits: number, depth: number, text: string): void => {
    const offset = `${first.inTunnel ? "~" : ""}${amount(first.bitOffset)}`
    lines.push(
      `${paint(2, offset.padStart(10) + amount(bits).padStart(10))}  ${"  ".repeat(Math.min(depth, MAX_INDENT))}${text}`
    )
  }
  const visit = (field: Field, depth: number): void => {
    if (field !== root || field.children.length === 0) {
      const value = valueText(field)
      const head = `${field === root ? "" : `${nameText(field)}: `}${paint(2, printable(field.codec))}`
      const failure = field.failed && !field.children.at(-1)?.failed ? paint(31, "  <- fails here") : ""
      row(
        field,
        field.bitLength,
        Math.max(depth, 0),
        `${head}${value === "" ? "" : ` = ${paint(36, value)}`}${failure}`
      )
    }
    for (const child of foldedChildren(field, maxItems)) {
      if (!("folded" in child)) visit(child, depth + 1)
      else
        row(
          child.folded[0],
          child.folded.reduce((sum, item) => sum + item.bitLength, 0),
          depth + 1,
          `… ${child.folded.length} more items`
        )
    }
  }
  visit(root, -1)
  if (error !== undefined) lines.push(paint(31, `error: ${error.message}`))
  return lines.join("\n")
}
