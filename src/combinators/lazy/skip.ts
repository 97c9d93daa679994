import type { Reader } from "../../internal/cursor/Reader.js"
import { lengthToFooter, restLength, skipBits } from "../../internal/cursor/reading.js"
import { determinantReader } from "../../internal/parts/determinant.js"
import { inSequence, isFixed } from "../../internal/tree/extent.js"
import type { Engine, Node } from "../../internal/tree/Node.js"
import { type Determinant, isMapping } from "../../internal/tree/shape.js"
import { lengthReader } from "../region/length.js"

/** Moves past a codec's bits, and reads no more of them than its sizes. */
export type Skip = (r: Reader) => void

type Skipper = (engine: Engine) => Skip

const counted =
  (size: Determinant, bits: number, adjust = 0): Skipper =>
  (engine) => {
    const readLength = lengthReader(size, adjust, engine)
    return (r) => skipBits(r, readLength(r) * bits)
  }

const toTheEnd: Skipper = () => (r) => skipBits(r, restLength(r) * 8)

const toTheFooter =
  (footer: number): Skipper =>
  () =>
  (r) =>
    skipBits(r, lengthToFooter(r, footer) * 8)

/** In a struct, a field that takes the rest leaves room for those after it. */
const skipperAmong = (node: Node, k: number, nodes: ReadonlyArray<Node>): Skipper | undefined => {
  const footer = node.takesRest === "always" ? inSequence(nodes.slice(k + 1)).min : 0
  return footer === 0 ? skipperOf(node) : toTheFooter(footer)
}

const inTurn = (nodes: ReadonlyArray<Node>): Skipper | undefined => {
  const skippers = nodes.map(skipperAmong)
  if (skippers.includes(undefined)) return undefined
  return (engine) => {
    const skips = skippers.map((skipper) => skipper!(engine))
    return (r) => skips.forEach((skip) => skip(r))
  }
}

const inOrder = (lsb: boolean, inner: Skipper | undefined): Skipper | undefined =>
  inner &&
  ((engine) => {
    const skip = inner(engine)
    return (r) => {
      if (r.lsb === lsb) return skip(r)
      r.skipToByte()
      r.lsb = lsb
      try {
        skip(r)
        r.skipToByte()
      } finally {
        r.lsb = !lsb
      }
    }
  })

/** How to pass over a node, or `undefined` if only decoding finds its end. */
export const skipperOf = (node: Node): Skipper | undefined => {
  const { shape, spec } = node
  if (isFixed(node)) return () => (r) => skipBits(r, node.min)
  if (isMapping(shape) || shape.kind === "Lazy") return spec.binds?.length ? undefined : skipperOf(shape.inner)
  switch (shape.kind) {
    case "Region":
      return counted(shape.size, 8, shape.adjust)
    case "Payload":
      return shape.size === "nul" ? undefined : shape.size === undefined ? toTheEnd : counted(shape.size, 8)
    case "Enclosed":
      return node.takesRest === "always" ? toTheEnd : undefined
    case "Array":
      return shape.count !== undefined && isFixed(shape.item) ? counted(shape.count, shape.item.min) : undefined
    case "Pointer": {
      const { offset } = shape
      return offset && ((engine) => determinantReader(offset, engine, "offset"))
    }
    case "Order":
      return inOrder(shape.lsb, skipperOf(shape.inner))
    case "Struct":
      return spec.binds?.length ? undefined : inTurn(spec.children!)
    case "Checksummed": {
      const { inner, sum } = shape
      // Whole bytes need no padding. Data that takes the rest would take the sum too.
      if (inner.phase !== 0 || (sum !== undefined && inner.takesRest !== "never")) return undefined
      return inTurn(sum === undefined ? [inner] : [inner, sum])
    }
    case "Leaf":
    case "Loop":
    case "Union":
    case "Terminated":
    case "Optional":
    case "When":
    case "OneOf":
    case "Enumeration":
    case "Constant":
    case "Rule":
    case "Unstored":
    case "Suspend":
    case "Dynamic":
    case "Align":
    case "Unclaimed":
    case "Peek":
      return undefined
  }
}
