import { asStored, emitStored, storedWriter } from "../../internal/parts/stored.js"
import { trace } from "../../internal/failure/Failure.js"
import { mayHave } from "../../internal/tree/below.js"
import { isFixed } from "../../internal/tree/extent.js"
import { CUSTOM, type Engine, LEAVES, PENDS } from "../../internal/tree/Node.js"
import { UNSET } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { type Deriving, type Layout, measuring } from "./fields.js"
import { lateField, type OpenField } from "./late.js"

const opener = (layout: Layout, field: Field, engine: Engine): OpenField => {
  const { node, cells } = field
  const linked =
    !isFixed(node) ||
    node.mayDefer ||
    cells.some((cell) => layout.exports?.includes(cell)) ||
    layout.fields.some((other) => mayHave(other.node, LEAVES | CUSTOM | PENDS))
  return lateField(field, storedWriter(node, engine), linked)
}

/** How a derived field is written: from the value of a later field if that tells, and otherwise when the data is there. */
export const deriving: Deriving = {
  measure: (fields, field, value) => {
    const items = measuring(fields, field).map(({ node, key }) => node.spec.measure!.of(value[key]))
    return items.length === 0 ? UNSET : asStored(field.node, items.find(Boolean) ?? items[0])
  },
  writer: (layout, field, engine) => {
    const sources = layout.scope?.measured.get(field)
    const write = storedWriter(field.node, engine)
    let open: OpenField | undefined
    return (w, value: Readonly<Record<string | number, unknown>>) => {
      let { key } = field
      try {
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
  emit: (g, layout, field, value) => {
    const { key, node } = field
    const sources = layout.scope?.measured.get(field)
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
