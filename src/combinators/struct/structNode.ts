import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { inSequence, isFixed } from "../../internal/tree/extent.js"
import type { Deriving, Layout } from "../../internal/tree/Layout.js"
import { BareNode, Node, nodeOf, type NodeSpec, RESHAPES } from "../../internal/tree/Node.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"
import { emitStructRead, emitStructWrite } from "./emit.js"
import { layoutOf, placesOf } from "./fields.js"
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

/** V8 optimises no function of more than 60 kB of bytecode, which holds the writes of about this many integers. */
const MOST_INTEGERS = 300

const FIELDS_PER_PART = 60

/** For a struct that is too wide for one function: structs of a few fields each, which have the same keys in its value. */
const partsOf = (layout: Layout): Array<Node> | undefined => {
  const { fields, scope, places } = layout
  // Any other field takes about four times as much, or else its call does.
  const size = fields.reduce((sum, { node }) => sum + (node.weight === 1 && isFixed(node) ? 1 : 4), 0)
  if (scope !== undefined || size <= MOST_INTEGERS) return undefined
  return Array.from({ length: Math.ceil(fields.length / FIELDS_PER_PART) }, (_, k) => {
    const cut = <A>(all: ReadonlyArray<A>): Array<A> => all.slice(k * FIELDS_PER_PART, (k + 1) * FIELDS_PER_PART)
    const part: Layout = {
      ...layout,
      tuple: false,
      caseName: undefined,
      fields: cut(fields),
      places: () => placesOf(cut(places().keys))
    }
    return nodeFor(part, part)
  })
}

const nodeFor = (shape: StructShape, layout: Layout): Node => {
  const children = layout.fields.map((field) => field.node)
  const parts = partsOf(layout)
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
    emitRead: (g) => emitStructRead(g, layout, parts),
    emitWrite: (g, value, self) => emitStructWrite(g, layout, value, self, parts)
  }
  const holders = [layout.scope, ...layout.fields.map((field) => field.derived as Deriving | undefined), ...children]
  const node: Node = new (holders.find((one) => one?.Parent)?.Parent ?? BareNode)(spec)
  return node
}

export const structNode = (where: string, shape: StructShape): Node => nodeFor(shape, layoutOf(where, shape))

/** `node`, which is built anew, with the name and the notes of the one that it replaces. */
export const renamedAs = (old: Node, node: Node): Node =>
  new Node({ ...node.spec, label: old.label, annotations: old.spec.annotations })
