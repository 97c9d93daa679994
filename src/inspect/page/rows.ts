import { plural, printable } from "../../internal/failure/show.js"
import type { Field, Inspection } from "../Inspection.js"
import type { Recorded } from "../record/Recorded.js"
import { type Fold, foldedChildren, nameText, valueText } from "../summary.js"

/** The most fields that a page holds. Beyond it long arrays are folded, so that it still opens at once. */
export const MAX_PAGE_FIELDS = 150_000

export const flags = { LSB: 1, FAILED: 2, IN_TUNNEL: 4, UNCLAIMED: 8, HEADING: 16, PEEK: 32 } as const

/** A field for the page's script. A folded run has its number of items in place of children, if they are of one size. */
export type Row = [
  name: string | number,
  codec: number,
  offset: number,
  length: number,
  flags: number,
  value: string,
  children?: Array<Row> | number
]

const fits = (root: Field, keep: number): boolean => {
  let left = MAX_PAGE_FIELDS
  const count = (field: Field): boolean =>
    left-- > 0 &&
    (field.children.length === 0 || foldedChildren(field, keep).every((child) => "folded" in child || count(child)))
  return count(root)
}

/** By what it does, since a wrapper may hide its name: it takes no bits, but a part that starts in its place has some. */
const isPeek = ({ codec, bitOffset, bitLength, children }: Field): boolean =>
  codec.startsWith("peek(") ||
  (bitLength === 0 &&
    children.some(
      (part) => part.bitOffset === bitOffset && part.bitLength > 0 && !part.inTunnel && part.name !== "(target)"
    ))

const flagsOf = (field: Field): number =>
  (field.bitOrder === "lsb" ? flags.LSB : 0) |
  (field.failed ? flags.FAILED : 0) |
  (field.inTunnel ? flags.IN_TUNNEL : 0) |
  (isPeek(field) ? flags.PEEK : 0)

const isEven = ({ folded, count, bitLength }: Fold): boolean =>
  bitLength > 0 &&
  folded.every(
    (item) => (item as Recorded).even !== false && item.bitLength / (item.omitted ?? 1) === bitLength / count
  )

const unclaimedRow = (runs: NonNullable<Inspection<unknown>["unclaimed"]>, codec: number): Row => {
  const listed = runs.slice(0, MAX_PAGE_FIELDS)
  const bytes = runs.reduce((sum, { length }) => sum + length, 0)
  const cut = listed.length < runs.length ? `, the first ${listed.length} listed` : ""
  return [
    "(unclaimed)",
    codec,
    runs[0].offset * 8,
    0,
    flags.UNCLAIMED | flags.HEADING,
    `${plural(bytes, "byte")} in ${plural(runs.length, "run")}${cut}`,
    listed.map(({ offset, length }, k) => [k, codec, offset * 8, length * 8, flags.UNCLAIMED, plural(length, "byte")])
  ]
}

/** The tree as the page holds it. A row names its codec by an index in `codecs`. */
export const rowsOf = ({
  root,
  unclaimed = []
}: Inspection<unknown>): { readonly tree: Row; readonly codecs: Array<string> } => {
  const keep = [Infinity, 30_000, 3000, 300, 30, 8, 2].find((limit) => fits(root, limit)) ?? 0
  const codecs = new Map<string, number>()
  const indexOf = (codec: string): number => codecs.get(codec) ?? codecs.set(codec, codecs.size).size - 1
  const rowOf = (field: Field): Row => {
    const name = typeof field.name === "number" ? field.name : nameText(field)
    const row: Row = [name, indexOf(field.codec), field.bitOffset, field.bitLength, flagsOf(field), valueText(field)]
    if (field.children.length > 0)
      row[6] = foldedChildren(field, keep).map((child) => ("folded" in child ? foldRow(child) : rowOf(child)))
    return row
  }
  const foldRow = (fold: Fold): Row => {
    const { name, codec, bitOffset } = fold.folded[0]
    const [label, value] =
      typeof name === "number"
        ? [`[${name} … ${name + fold.count - 1}]`, "folded"]
        : [name, plural(fold.count, "field")]
    const evenCount = isEven(fold) ? fold.count : 0
    return [label, indexOf(codec), bitOffset, fold.bitLength, flagsOf(fold.folded[0]), value, evenCount]
  }
  const tree = rowOf(root)
  if (unclaimed.length > 0) ((tree[6] ??= []) as Array<Row>).push(unclaimedRow(unclaimed, indexOf("")))
  return { tree, codecs: [...codecs.keys()].map(printable) }
}
