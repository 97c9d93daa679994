import type { Node } from "./Node.js"
import type { Cell } from "./refs.js"

// What `dynamic` builds at run time may use any Ref that its definition could see, so `lazy` must keep them all.

let visible: ReadonlyArray<Cell> = []

/** The cells of the callbacks that are building codecs just now. */
export const cellsInScope = (): ReadonlyArray<Cell> => visible

/** Runs a callback that builds codecs and can see `cells`. */
export const inScope = <A>(cells: ReadonlyArray<Cell>, build: () => A): A => {
  const outer = visible
  visible = outer.length === 0 ? cells : [...new Set([...outer, ...cells])]
  try {
    return build()
  } finally {
    visible = outer
  }
}

/** The cells that a node may read, for a codec that runs it later. Call it at definition. */
export const cellsFor = (node: Node): ReadonlyArray<Cell> =>
  node.opaque ? [...new Set([...node.free, ...visible])] : node.free
