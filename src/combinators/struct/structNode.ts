import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { inSequence } from "../../internal/tree/extent.js"
import type { Deriving } from "../../internal/tree/Layout.js"
import { BareNode, Node, nodeOf, type NodeSpec, RESHAPES } from "../../internal/tree/Node.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"
import { emitStructRead, emitStructWrite } from "./emit.js"
import { layoutOf } from "./fields.js"
import { structReader } from "./read.js"
import { structWriter } from "./write.js"

export const DerivedTypeId = "~effect-bitcodec/Derived"

/** The run-time form of `derived`. */
export interface DerivedField extends Deriving {
  readonly [DerivedTypeId]: typeof DerivedTypeId
  readonly node: Node
}

export const fieldsOf = (where: string, record: unknown): Array<Field> => {
  if (typeof record !== "object" || record === null || Array.isArray(record) || record instanceof BareNode) {
    throw mistake(where, `expected an object of fields, got ${show(record)}`)
  }
  return Object.entries(record).map(([key, given]): Field => {
    if (/^(0|[1-9]\d*)$/.test(key)) {
      throw mistake(where, `JavaScript reorders integer-like keys such as "${key}". Rename the field, or use sequence`)
    }
    const derived: DerivedField | undefined = given?.[DerivedTypeId] === undefined ? undefined : given
    return { key, node: derived?.node ?? nodeOf(given, `${where} field "${key}"`), derived, cells: [] }
  })
}

export const structNode = (where: string, shape: StructShape): Node => {
  const layout = layoutOf(where, shape)
  const children = layout.fields.map((field) => field.node)
  const spec: NodeSpec = {
    label: shape.tuple ? "sequence" : "struct",
    shape,
    extent: inSequence(children),
    children,
    binds: layout.scope?.cells ?? [],
    traits: (layout.scope?.traits ?? 0) | (shape.tuple ? 0 : RESHAPES),
    readBack: { layout },
    ...(children.some((child) => child.takesRest === "always") && { takesRest: "always" }),
    reader: (engine) => structReader(layout, node.kit, engine),
    writer: (engine) => structWriter(layout, engine),
    emitRead: (g) => emitStructRead(g, layout),
    emitWrite: (g, value, self) => emitStructWrite(g, layout, value, self)
  }
  const node: Node = new BareNode(spec, layout.scope?.writeScope)
  return node
}

/** `node`, which is built anew, with the name and the notes of the one that it replaces. */
export const renamedAs = (old: Node, node: Node): Node =>
  new Node({ ...node.spec, label: old.label, annotations: old.spec.annotations })
