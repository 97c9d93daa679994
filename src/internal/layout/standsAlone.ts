import { ALIGNS, CUSTOM, LAZY, type Node } from "../tree/Node.js"

/** Whether the node can be read from bytes alone, with no Ref and no region. Then a look at it can be an errand. */
export const standsAlone = (node: Node): boolean =>
  node.free.length === 0 && !node.mayDefer && (node.traits & (ALIGNS | CUSTOM | LAZY)) === 0
