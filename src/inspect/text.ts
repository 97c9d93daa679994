import { requireInteger } from "../internal/failure/mistakes.js"
import { plural, printable } from "../internal/failure/show.js"
import { inputOf } from "./input.js"
import type { Field, Inspection } from "./Inspection.js"
import { bytesText, foldedChildren, nameText, PREVIEW_BYTES, targetOf, valueText } from "./summary.js"

/** `bytes.bits`, with the bits left out where there are none. */
const amount = (bits: number): string => `${Math.floor(bits / 8)}${bits % 8 === 0 ? "  " : `.${bits % 8}`}`

const offsetOf = (field: Field): string => `${field.inTunnel ? "~" : ""}${amount(field.bitOffset)}`

/** Deeper levels are not indented further, so that recursion does not make the dump quadratic. */
const MAX_INDENT = 24

/**
 * An inspection as text: the failure if there is one, a line for each field, and the bytes that no field claims. A line
 * has offset and size as `bytes.bits`, name, codec and value. Inside a tunnel an offset has a `~` in front. An array shows
 * its first `maxItems` (8 by default) and its last. Control characters in the data are escaped.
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
  inspection: Inspection<unknown>,
  options?: { readonly maxItems?: number | undefined; readonly color?: boolean | undefined }
): string => {
  const { maxItems = 8, color = false } = options ?? {}
  if (maxItems !== Infinity) requireInteger("toText", "maxItems", maxItems, 0, Infinity)
  const paint = (code: number, text: string): string =>
    color && text !== "" ? `\u001b[${code}m${text}\u001b[0m` : text
  const { root, error, unclaimed = [] } = inspection
  const input = inputOf(inspection)
  const width = Math.max(`${input.size}`.length + 3, 10)
  const columns = (offset: string, size: string): string => offset.padStart(width) + size.padStart(width)
  const lines = error === undefined ? [] : [paint(31, `error: ${error.message}`)]
  lines.push(paint(2, `${columns("offset  ", "size  ")}  field`))
  const row = (offset: string, bits: number, depth: number, text: string): void =>
    void lines.push(`${paint(2, columns(offset, amount(bits)))}  ${"  ".repeat(Math.min(depth, MAX_INDENT))}${text}`)
  const describe = (field: Field): string => {
    const [value, target] = [valueText(field), targetOf(field)]
    return [
      field === root ? "" : `${nameText(field)}: `,
      paint(2, printable(field.codec)),
      target === undefined ? "" : ` -> ${offsetOf(target).trim()}`,
      value === "" ? "" : ` = ${paint(36, value)}`,
      field.failed && !field.children.some(({ failed }) => failed) ? paint(31, "  <- fails here") : ""
    ].join("")
  }
  const visit = (field: Field, depth: number): void => {
    if (field !== root || field.children.length === 0)
      row(offsetOf(field), field.bitLength, Math.max(depth, 0), describe(field))
    for (const child of foldedChildren(field, maxItems)) {
      if (!("folded" in child)) {
        visit(child, depth + 1)
        continue
      }
      const [first] = child.folded
      const noun = typeof first.name === "number" ? "more item" : "field"
      row(offsetOf(first), child.bitLength, depth + 1, `… ${plural(child.count, noun)}`)
    }
  }
  visit(root, -1)
  const shown = unclaimed.length > maxItems + 1 ? maxItems : unclaimed.length
  for (const { offset, length } of unclaimed.slice(0, shown)) {
    const head = input.read(offset, Math.min(length, PREVIEW_BYTES))
    row(amount(offset * 8), length * 8, 0, `${paint(33, "(unclaimed)")} = ${paint(36, bytesText(head, length))}`)
  }
  const rest = unclaimed.slice(shown)
  if (rest.length > 0) {
    const bits = rest.reduce((sum, { length }) => sum + length * 8, 0)
    row(amount(rest[0].offset * 8), bits, 0, `… ${rest.length} more runs of unclaimed bytes`)
  }
  return lines.join("\n")
}
