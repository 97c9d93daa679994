import { Writer } from "../cursor/Writer.js"
import { defaultLimits } from "../failure/limits.js"
import { isFixed } from "../tree/extent.js"
import { domainOf, type Node } from "../tree/Node.js"
import { isMapping } from "../tree/shape.js"
import { interpreter } from "./interpreter.js"

/** The bits that a node starts with, whatever its value. A decoder insists on them. */
export interface Prefix {
  readonly bytes: Uint8Array
  readonly width: number
}

/** More would seldom tell two codecs apart. */
const ENOUGH_BITS = 64

/** Writes the node's prefix, and tells whether that is all of it. */
const putPrefix = (w: Writer, node: Node): boolean => {
  const { shape } = node
  if (isMapping(shape)) return putPrefix(w, shape.inner)
  if (shape.kind === "Struct")
    return shape.fields.every((field) => w.position < ENOUGH_BITS && !field.derived && putPrefix(w, field.node))
  // Other bits than a constant's own may decode as its value too, unless it is stored as it is.
  const isExact =
    shape.kind === "Constant"
      ? ["Integer", "BigInt"].includes(domainOf(shape.inner)?.kind ?? "") && isOneToOne(shape.inner)
      : shape.kind === "Leaf" && node.isVoid && node.traits === 0
  if (!isExact || !isFixed(node) || node.free.length > 0 || node.min > 1024) return false
  interpreter.writer(node)(w, undefined)
  return true
}

const isOneToOne = (node: Node): boolean => {
  const { min, max } = domainOf(node) as { readonly min: number | bigint; readonly max: number | bigint }
  return isFixed(node) && BigInt(max) - BigInt(min) + 1n === 1n << BigInt(node.min)
}

export const prefixOf = (node: Node, lsb: boolean): Prefix => {
  const w = new Writer(new Uint8Array(16), defaultLimits)
  w.lsb = lsb
  putPrefix(w, node)
  return { bytes: w.bytes.slice(0, w.index + Math.sign(w.bit)), width: w.position }
}
