import type { Node } from "./Node.js"
import type { Cell } from "./refs.js"

// `Node.free` leaves out the Refs in what `suspend` and `dynamic` build later. Those can be any that they could see.

const inSight = /* @__PURE__ */ new WeakMap<Node["shape"], ReadonlyArray<Cell>>()

/** Notes the cells that the callback behind a shape can see. */
export const seeing = <S extends Node["shape"]>(cells: ReadonlyArray<Cell>, shape: S): S => {
  inSight.set(shape, cells)
  return shape
}

/** The cells that a node may read. Unlike `cellsFor`, it can be asked at any time. */
export const cellsRead = (node: Node): ReadonlyArray<Cell> =>
  node.opaque
    ? node.once(cellsRead, () => [
        ...new Set([...node.free, ...(inSight.get(node.shape) ?? []), ...(node.spec.children ?? []).flatMap(cellsRead)])
      ])
    : node.free
