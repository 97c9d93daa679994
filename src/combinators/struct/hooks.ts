import type { WriteEmitter } from "../../internal/tree/emitters.js"
import type { Kit } from "../../internal/tree/Kit.js"
import type { Node, NodeSpec } from "../../internal/tree/Node.js"
import type { Field } from "../../internal/tree/shape.js"

// How other codecs take part in a struct's compiled write. Their code comes with them.

export interface FieldSpec extends NodeSpec {
  /** Emits the write of a field that sees to its own late Refs. */
  readonly emitField?: ((g: WriteEmitter, value: string, self: Node) => void) | undefined
}

export const emitFieldWrite = (g: WriteEmitter, node: Node, value: string): void => {
  const { emitField } = node.spec as FieldSpec
  if (emitField === undefined) g.write(node, value)
  else emitField(g, value, node)
}

export interface StructKit extends Kit {
  /** With `peek`: returns what to call before each field is emitted, and after the last. */
  readonly watch?: (g: WriteEmitter, fields: ReadonlyArray<Field>) => (k: number) => void
}
