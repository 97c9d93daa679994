import { emitReadBack, readBackOnDemand } from "../../internal/build/readBack.js"
import type { Emitter, ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import {
  closeFields,
  type Deriving,
  isVisible,
  type Layout,
  missingField,
  mustBePresent,
  rejectContainer,
  takePassed
} from "./fields.js"

/** Keeps the variable of each cell that a struct fills. */
class Bindings {
  private readonly variables = new Map<Cell, string>()

  constructor(private readonly g: Emitter) {}

  bind(cells: ReadonlyArray<Cell>, variable: string, late: boolean): void {
    this.g[late ? "bindLate" : "bind"](cells, variable)
    for (const cell of cells) this.variables.set(cell, variable)
  }

  import({ imports = [] }: Field, writing: boolean): void {
    const { g } = this
    for (const cell of imports) this.bind([cell], g.value(g.apply(takePassed, g.constant(cell))), writing || cell.boxed)
  }

  export(cells: ReadonlyArray<Cell>): void {
    for (const cell of cells) this.g.line(`${this.g.constant(cell)}.passed = ${this.variables.get(cell)}`)
  }

  list(cells: ReadonlyArray<Cell>): string {
    return `[${cells.map((cell) => this.variables.get(cell)).join(", ")}]`
  }
}

export const emitStructRead = (g: ReadEmitter, { fields, tuple, caseName, exports }: Layout): string =>
  g.scope(() => {
    const bindings = new Bindings(g)
    const members = caseName === undefined ? [] : [`_tag: ${g.literal(caseName)}`]
    for (const field of fields) {
      const value = g.field(field.key, () => g.read(field.node))
      bindings.bind(field.cells, value, false)
      bindings.import(field, false)
      // In a literal, only the computed form of `__proto__` makes a property.
      const key = field.key === "__proto__" ? `[${g.literal(field.key)}]` : g.literal(field.key)
      if (isVisible(field)) members.push(tuple ? value : `${key}: ${value}`)
    }
    bindings.export(exports)
    return g.value(tuple ? `[${members.join(", ")}]` : `{ ${members.join(", ")} }`)
  })

export const emitStructWrite = (g: WriteEmitter, layout: Layout, value: string, self: Node): void => {
  g.failIf(
    layout.tuple
      ? `!Array.isArray(${value}) || ${value}.length !== ${layout.visible.length}`
      : `typeof ${value} !== "object" || ${value} === null`,
    g.apply(rejectContainer, g.constant(layout), value)
  )
  const bindings = new Bindings(g)
  const emitField = (field: Field): void => {
    const { key, node, cells } = field
    const item = g.value(isVisible(field) ? `${value}[${g.literal(key)}]` : "undefined")
    if (isVisible(field) && mustBePresent(field)) {
      g.failIf(`${item} === undefined && !(${g.literal(key)} in ${value})`, g.apply(missingField))
    }
    g.write(node, item)
    if (!isVisible(field) || !node.lossy || cells.length === 0) bindings.bind(cells, item, false)
    else if (field.used) bindings.bind(cells, emitReadBack(g, node, item), false)
    else bindings.bind(cells, g.value(g.apply(readBackOnDemand, g.constant(node), item)), true)
  }
  g.scope(() => {
    for (const field of layout.fields) {
      const derived = (field.derived as Deriving | undefined)?.emit(g, layout, field, value)
      if (derived === undefined) g.field(field.key, () => emitField(field))
      else bindings.bind(field.cells, derived, layout.late.includes(field))
      bindings.import(field, true)
    }
    if (layout.open.length > 0)
      g.callWith(self, closeFields, 0, bindings.list(layout.open), bindings.list(layout.exports))
    bindings.export(layout.exports)
  })
}
