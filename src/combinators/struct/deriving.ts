import { trace } from "../../internal/failure/Failure.js"
import { asStored, emitStored, storedWriter } from "../../internal/parts/stored.js"
import { mayHave } from "../../internal/tree/below.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Deriving, Layout } from "../../internal/tree/Layout.js"
import { CUSTOM, type Engine, LEAVES, Node, PENDS } from "../../internal/tree/Node.js"
import { NEEDED, UNSET } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { lateField, type LateWrite } from "./late.js"

/** Whether something may settle the field. A `computed` field only shows it. */
export const isDescribing = ({ fields, exports }: Layout, { cells }: Field): boolean =>
  cells.some(
    (cell) =>
      exports?.includes(cell) ||
      fields.some(({ node }) => node.shape.kind !== "Unstored" && (node.opaque || node.free.includes(cell)))
  )

const opener = (layout: Layout, field: Field, engine: Engine): LateWrite => {
  const { node, cells } = field
  const linked =
    !isFixed(node) ||
    node.mayDefer ||
    cells.some((cell) => layout.exports?.includes(cell)) ||
    layout.fields.some((other) => mayHave(other.node, LEAVES | CUSTOM | PENDS))
  return lateField(field, storedWriter(node, engine), linked, isDescribing(layout, field))
}

const isNeeded = ({ cells }: Field): boolean => cells.some((cell) => cell.value === NEEDED)

/** How a derived field is written: from the value of a later field if that tells, and otherwise when the data is there. */
export const deriving: Deriving = {
  Parent: Node,
  measure: (layout, field, value) => {
    const items = (layout.scope?.measured.get(field) ?? []).map(({ node, key }) => node.spec.measure!.of(value[key]))
    return items.length === 0 ? UNSET : asStored(field.node, items.find(Boolean) ?? items[0])
  },
  writer: (layout, field, engine) => {
    const sources = layout.scope?.measured.get(field)
    const write = storedWriter(field.node, engine)
    let open: LateWrite | undefined
    return (w, value: Readonly<Record<string | number, unknown>>) => {
      let { key } = field
      try {
        if (isNeeded(field)) return (write(w, true), true)
        if (sources === undefined) return (open ??= opener(layout, field, engine))(w)
        let item: unknown
        for (const source of sources) item ||= source.node.spec.measure!.of(value[(key = source.key)])
        key = field.key
        write(w, item)
        return asStored(field.node, item)
      } catch (thrown) {
        throw trace(thrown, [key])
      }
    }
  },
  emit: (g, layout, field, value, self) => {
    const { key, node } = field
    const sources = layout.scope?.measured.get(field)
    // A struct around this one may have looked ahead for the flag.
    if (field.cells.some((cell) => cell.isCondition && layout.exports?.includes(cell))) {
      return g.callWith(self, deriving.writer(layout, field, g.engine), node.phase, value)
    }
    if (sources === undefined) return g.field(key, () => g.callWith(node, opener(layout, field, g.engine), node.phase))
    const items = sources.map((source) =>
      g.field(source.key, () => {
        const { of, emit } = source.node.spec.measure!
        const member = g.value(`${value}[${g.literal(source.key)}]`)
        return g.attempt(emit === undefined ? g.apply(of, member) : emit(g, member))
      })
    )
    const item = g.value(items.join(" || "))
    return g.field(key, () => emitStored(g, node, item))
  }
}
