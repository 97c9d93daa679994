import { twinOf } from "../../combinators/lazy/twin.js"
import type { Node } from "../../internal/tree/Node.js"

// Where each part of a codec can start. A mistake here costs speed or the file's size, and never a value.

/** A node is compiled for one bit order, and for a start that is on a byte boundary or anywhere. */
export interface Start {
  readonly lsb: boolean
  readonly aligned: boolean
}

export const everyStart: ReadonlyArray<Start> = [false, true].flatMap((lsb) =>
  [true, false].map((aligned) => ({ lsb, aligned }))
)

/** That of all runners but `read` and `write`. */
export const usualStart: Start = everyStart[0]

/** A function may give a new codec each time that `suspend` calls it, so that the tree has no end. */
const MAX_SUSPENDS = 2048

/** The nodes that `node` may run, also those that it asks its engine for only then. */
const partsOf = (node: Node, suspends: Set<Node>): ReadonlyArray<Node> => {
  const { shape, spec } = node
  if (shape.kind === "Suspend") {
    if (suspends.size < MAX_SUSPENDS) suspends.add(node)
    return suspends.has(node) ? [shape.resolve()] : []
  }
  const twin = shape.kind === "Lazy" ? node.once(partsOf, () => twinOf(shape.inner) ?? null) : null
  return [...(spec.children ?? []), ...(twin === null ? [] : [twin.node])]
}

/** Whether part number `k` starts on a byte boundary if the node does. */
const keepsBoundary = ({ shape }: Node, parts: ReadonlyArray<Node>, k: number): boolean => {
  const isInOrder = shape.kind === "Struct" && shape.fields[k]?.node === parts[k]
  if (isInOrder) return parts.slice(0, k).reduce((bits, { phase }) => bits + (phase ?? NaN), 0) % 8 === 0
  const repeats = shape.kind === "Array" || shape.kind === "Loop" || shape.kind === "Terminated"
  if (shape.kind === "OneOf") return true
  if (shape.kind === "Union") return shape.tag.kind !== "Stored" || shape.tag.node.phase === 0
  return parts.every(({ phase }, other) => phase === 0 || (other === k && !repeats))
}

/** Each node at or below the roots, with the starts that it can have if the roots have one of `given`. */
export const startsBelow = (
  roots: Iterable<Node>,
  given: ReadonlyArray<Start>
): ReadonlyMap<Node, ReadonlySet<Start>> => {
  const found = new Map<Node, Set<Start>>()
  const suspends = new Set<Node>()
  const pending: Array<readonly [Node, Start]> = []
  const reach = (node: Node, lsb: boolean, isAligned: boolean): void => {
    const starts = found.get(node) ?? new Set()
    found.set(node, starts)
    for (const start of everyStart) {
      if (start.lsb !== lsb || (isAligned && !start.aligned) || starts.has(start)) continue
      starts.add(start)
      pending.push([node, start])
    }
  }
  for (const root of roots) for (const { lsb, aligned } of given) reach(root, lsb, aligned)
  for (const [node, { lsb, aligned }] of pending) {
    const { shape } = node
    const order = shape.kind === "Order" ? shape.lsb : lsb
    partsOf(node, suspends).forEach((part, k, parts) => {
      const isMoved = order !== lsb || (shape.kind === "Pointer" && part === shape.inner)
      reach(part, order, isMoved || (aligned && keepsBoundary(node, parts, k)))
    })
  }
  return found
}
