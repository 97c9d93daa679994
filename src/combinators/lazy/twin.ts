import type { Refer } from "../../internal/layout/gaps.js"
import { mayHave } from "../../internal/tree/below.js"
import { cellsRead } from "../../internal/tree/cellsRead.js"
import { isFixed } from "../../internal/tree/extent.js"
import { CUSTOM, LEAVES, type Node, nodeOf } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"
import { type Determinant, isMapping } from "../../internal/tree/shape.js"
import { bytes } from "../../primitives/bytes.js"

/** A codec with the same sizes and offsets around it, whose value is the bytes of the content. */
export interface Twin {
  readonly node: Node
  /** The cells that the content reads. Its bytes mean the same only while they hold the same. */
  readonly cells: ReadonlyArray<Cell>
  /** What it reads it writes as the same bits. */
  readonly isVerbatim: boolean
}

/** Whether its bytes mean the same wherever their region lies. */
const canMove = (content: Node): boolean => !mayHave(content, LEAVES | CUSTOM)

const isWholeBytes = (node: Node): boolean =>
  isFixed(node) && node.min % 8 === 0 && node.takesRest === "never" && !node.mayDefer && canMove(node)

const isPlain = (size: Determinant): boolean =>
  size.kind === "Constant" || (size.kind === "Stored" && size.node.spec.plain !== undefined)

/** Bytes, text, or a count of items that are whole bytes. In memory, to read these costs no more than to copy them. */
const referenceTo = (node: Node, refer: Refer): Twin | undefined => {
  const { shape } = node
  if (shape.kind === "Payload" && shape.size !== "nul") return { node: refer(shape.size), cells: [], isVerbatim: false }
  if (shape.kind !== "Array" || shape.count === undefined || shape.index !== undefined) return undefined
  const { item, count } = shape
  if (!isWholeBytes(item) || item.min === 0) return undefined
  return { node: refer(count, item.min / 8), cells: cellsRead(item), isVerbatim: false }
}

/** With `refer`, its value is not the bytes but where they are. */
export const twinOf = (node: Node, refer?: Refer): Twin | undefined => {
  const { shape, spec } = node
  const raw = (size?: number): Node =>
    refer?.(size === undefined ? size : { kind: "Constant", value: size }) ?? nodeOf(bytes(size), "lazy")
  if (isWholeBytes(node)) return { node: raw(node.min / 8), cells: cellsRead(node), isVerbatim: true }
  if (!("inner" in shape)) return refer && referenceTo(node, refer)
  if (spec.binds?.length) return undefined
  if (isMapping(shape) || shape.kind === "Lazy") return twinOf(shape.inner, refer)
  if (spec.rewrap === undefined) return undefined
  if (shape.kind === "Region" || shape.kind === "Enclosed") {
    const isVerbatim = shape.kind === "Region" && isPlain(shape.size)
    return canMove(shape.inner) ? { node: spec.rewrap(raw()), cells: cellsRead(shape.inner), isVerbatim } : undefined
  }
  if (shape.kind === "Checksummed" && shape.usesValue) return undefined
  const inner = twinOf(shape.inner, refer)
  return inner && { node: spec.rewrap(inner.node), cells: inner.cells, isVerbatim: false }
}
