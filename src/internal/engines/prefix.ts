import { Reader } from "../cursor/Reader.js"
import { Writer } from "../cursor/Writer.js"
import { defaultLimits } from "../failure/limits.js"
import { isFixed } from "../tree/extent.js"
import { domainOf, type Node } from "../tree/Node.js"
import { isMapping } from "../tree/shape.js"
import { encodeAlone } from "./known.js"

// The constant bits near the start of a codec, which a decoder insists on whatever the value is.

/** A character for each bit, in the order of reading: `0`, `1`, or `?` where the value decides. */
export type Signature = string

/** More would seldom tell two codecs apart, and would not fit in one of the compiler's runs. */
const MAX_BITS = 256

/** Whether no other bits decode as the same value. */
const isOneToOne = (node: Node): boolean => {
  const { shape } = node
  if (shape.kind === "Payload") return !("pad" in shape) && [undefined, "utf-8", "ascii"].includes(shape.encoding)
  const domain = domainOf(node)
  if (domain?.kind === "OneOf") return new Set(domain.values).size === 2 ** node.min
  if (domain?.kind !== "Integer" && domain?.kind !== "BigInt") return false
  return BigInt(domain.max!) - BigInt(domain.min!) + 1n === 1n << BigInt(node.min)
}

const isConstant = (node: Node): boolean => {
  const { shape } = node
  if (node.free.length > 0 || node.min > 4 * MAX_BITS) return false
  return shape.kind === "Constant" ? isOneToOne(shape.inner) : shape.kind === "Leaf" && node.isVoid && node.traits === 0
}

const constantBits = (node: Node, lsb: boolean): Signature => {
  const r = Object.assign(new Reader(encodeAlone(node, undefined, lsb).bytes, defaultLimits), { lsb })
  return Array.from({ length: node.min }, () => r.bits(1)).join("")
}

export const signatureOf = (root: Node, lsb: boolean): Signature => {
  let bits = ""
  /** Tells whether the place of what follows is known. */
  const add = (node: Node): boolean => {
    const { shape } = node
    if (isMapping(shape)) return add(shape.inner)
    if (shape.kind === "Struct") return shape.fields.every((field) => bits.length < MAX_BITS && add(field.node))
    // What looks, points or chooses may meet a limit or wait for input before any later constant is reached.
    if (!isFixed(node) || node.mayDefer) return false
    bits += isConstant(node) ? constantBits(node, lsb) : "?".repeat(Math.min(node.min, MAX_BITS))
    return true
  }
  add(root)
  return bits.slice(0, MAX_BITS).replace(/\?+$/, "")
}

/** Whether no data can start with both. */
export const exclude = (a: Signature, b: Signature): boolean =>
  [...a].some((bit, k) => k < b.length && bit !== b[k] && bit !== "?" && b[k] !== "?")

/** Up to 32 constant bits, and what `Reader.bits` gives for them. */
export interface Stretch {
  readonly offset: number
  readonly width: number
  readonly value: number
}

export const stretchesOf = (signature: Signature, lsb: boolean): ReadonlyArray<Stretch> =>
  Array.from(signature.matchAll(/[01]{1,32}/g), ({ 0: bits, index }) => ({
    offset: index,
    width: bits.length,
    value: Number.parseInt(lsb ? [...bits].toReversed().join("") : bits, 2)
  }))

/** The constant bits at the very start. */
export interface Prefix {
  readonly bytes: Uint8Array
  readonly width: number
}

export const prefixOf = (node: Node, lsb: boolean): Prefix => {
  const w = Object.assign(new Writer(new Uint8Array(16), defaultLimits), { lsb })
  for (const bit of signatureOf(node, lsb).split("?")[0]) w.bits(Number(bit), 1)
  return { bytes: w.bytes.slice(0, w.index + Math.sign(w.bit)), width: w.position }
}
