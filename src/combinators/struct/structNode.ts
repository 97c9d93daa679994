import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { inSequence } from "../../internal/tree/extent.js"
import { Node, nodeOf, type Write } from "../../internal/tree/Node.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"
import { emitStructRead, emitStructWrite } from "./emit.js"
import { type Layout, layoutOf, requireRestLast } from "./fields.js"
import { structReader } from "./read.js"
import { fieldsWriter, type WriteFields } from "./write.js"

export const DerivedTypeId = "~effect-bitcodec/Derived"

/** The run-time form of `derived`. It brings its own writer, so that a program without it does not bundle one. */
export interface DerivedField {
  readonly [DerivedTypeId]: typeof DerivedTypeId
  readonly node: Node
  readonly lateWriter: (layout: Layout, writeFields: WriteFields) => Write
}

export const fieldsOf = (where: string, record: unknown): Array<Field> => {
  if (typeof record !== "object" || record === null || Array.isArray(record) || record instanceof Node) {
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
  const { fields } = shape
  requireRestLast(where, fields)
  const layout = layoutOf(shape)
  const children = fields.map((field) => field.node)
  const late = layout.late[0]?.derived as DerivedField | undefined
  return new Node({
    label: shape.tuple ? "sequence" : "struct",
    shape,
    extent: inSequence(children),
    children,
    binds: fields.flatMap((field) => field.cells),
    ...(children.some((child) => child.takesRest === "always") && { takesRest: "always" }),
    reader: (engine) => structReader(layout, engine),
    writer: (engine) => {
      const writeFields = fieldsWriter(layout, engine)
      if (late === undefined) return writeFields
      const unused = layout.late.find((field) => field.cells.length === 0)
      if (unused === undefined) return late.lateWriter(layout, writeFields)
      throw mistake(
        `derived field "${unused.key}"`,
        "nothing uses it, so the encoder cannot work it out. Use it as a size in extend"
      )
    },
    emitRead: (g) => emitStructRead(g, layout),
    emitWrite: late === undefined ? (g, value) => emitStructWrite(g, layout, value) : undefined
  })
}
