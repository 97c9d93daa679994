import { engineFor } from "../../internal/engines/tiering.js"
import type { Engine, Node, Read } from "../../internal/tree/Node.js"

/** How the recorder gets at its input, which is in memory or read in pieces. */
export interface Access {
  /** Reads at full speed. */
  readonly fast: Engine
  /** The node's read, with its children from `engine`. */
  reader(node: Node, engine: Engine): Read
  /** `read`, for a value that is only shown. */
  forShow(read: Read): Read
  /** Values are views of the input, so it costs nothing to keep those of lazy fields. */
  readonly inMemory: boolean
}

export const inMemory = (): Access => ({
  fast: engineFor(undefined),
  reader: (node, engine) => node.spec.reader(engine),
  forShow: (read) => read,
  inMemory: true
})
