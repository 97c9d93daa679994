import type { WriteEmitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"

export type { NodeSpec as FieldSpec } from "../../internal/tree/Node.js"

export const emitFieldWrite = (g: WriteEmitter, node: Node, value: string): void => {
  const { emitField } = node.spec
  if (emitField === undefined) g.write(node, value)
  else emitField(g, value, node)
}
