import { mayTake, type Shortcut } from "../../internal/layout/haste.js"
import { emitBranches } from "../../internal/parts/control.js"
import { emitHastily } from "../../internal/parts/emitHastily.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { exactly } from "../../internal/tree/extent.js"
import type { Layout, Scope } from "../../internal/tree/Layout.js"
import { ALTERS, Node, RESHAPES } from "../../internal/tree/Node.js"
import { emitReadBack, readBack } from "../../internal/tree/readBack.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"
import { type FlatField, measuring, mustBePresent, placesIn } from "./fields.js"
import { FieldScope, scopeOf } from "./scope.js"
import { structNode } from "./structNode.js"

// A derived field that a nested struct passes out. A hasty writer in compiled code writes the same fields as one struct,
// where that field is a variable like any other. Paths would differ, so a failure is left to the general way.

const passesDerived = ({ imports = [] }: Field): boolean => imports.some((cell) => cell.derived)

/** Whether the struct that a field is can be written in its place. */
const canOpen = (field: Field): boolean => {
  const { node, cells, imports } = field
  if (node.shape.kind !== "Struct" || node.shape.tuple || node.takesRest !== "never" || node.opaque) return false
  if (imports!.some((cell) => cell.isCondition) || (cells.length > 0 && node.free.length > 0)) return false
  return node.shape.fields.filter(passesDerived).every(canOpen)
}

const cellsIn = ({ fields }: StructShape): Array<Cell> =>
  fields.flatMap((field) => [
    ...field.cells,
    ...(passesDerived(field) ? cellsIn(field.node.shape as StructShape) : (field.imports ?? []))
  ])

/** Takes no bits, and gives the Ref of a nested struct its value. */
const standIn = (node: Node): Node =>
  new Node({
    label: node.label,
    shape: { kind: "Leaf", domain: undefined },
    extent: exactly(0),
    traits: node.traits & (ALTERS | RESHAPES),
    readBack: (value, run) => readBack(node, value, run),
    emitReadBack: (g, value) => emitReadBack(g, node, value),
    reader: () => () => undefined,
    writer: () => () => {},
    emitWrite: () => {}
  })

interface Flat {
  readonly fields: Array<FlatField>
  /** The sources of their values, and of tests that those are all there. */
  readonly members: Array<string>
  readonly tests: Array<string>
}

const flatten = (g: WriteEmitter, shape: StructShape, value: string, flat: Flat): void => {
  const { keys } = placesIn(shape)()
  const add = (field: FlatField, item: string | undefined): void => {
    const key = `f${flat.fields.length}`
    flat.fields.push({ ...field, key })
    if (item !== undefined) flat.members.push(`${key}: ${item}`)
  }
  for (const [k, field] of shape.fields.entries()) {
    const { node, derived } = field
    const item = keys[k] === undefined ? undefined : g.value(`${value}?.[${g.literal(keys[k])}]`)
    if (!passesDerived(field)) {
      if (item !== undefined && mustBePresent(field)) flat.tests.push(`${item} !== undefined`)
      add({ ...field, isLate: derived !== undefined && measuring(shape.fields, field).length === 0 }, item)
      continue
    }
    flat.tests.push(`typeof ${item} === "object" && ${item} !== null`)
    flatten(g, node.shape as StructShape, item ?? "undefined", flat)
    if (field.cells.length > 0) add({ ...field, node: standIn(node), imports: undefined }, item)
  }
}

const emitFlat = (g: WriteEmitter, self: Node, value: string, shortcut: Shortcut): void => {
  const flat: Flat = { fields: [], members: [], tests: [] }
  flatten(g, self.shape as StructShape, value, flat)
  const twin = self.once(flatten, () =>
    structNode("extend", { ...(self.shape as StructShape), scopeOf, fields: flat.fields })
  )
  const write = (): void => g.write(twin, g.value(`{ ${flat.members.join(", ")} }`))
  emitBranches(g, [
    [`if (${[mayTake(g, shortcut), ...flat.tests].join(" && ")})`, () => emitHastily(g, shortcut, write)],
    ["else", () => g.call(self, value)]
  ])
}

class FlatteningScope extends FieldScope {
  private readonly flatly: Shortcut = { isOff: false }

  override emitWrite(g: WriteEmitter, _: Layout, value: string, self: Node): void {
    emitFlat(g, self, value, this.flatly)
  }
}

/** `scopeOf`, for a struct that may use the derived fields of those in it. */
export const flatteningScopeOf = (shape: StructShape): Scope | undefined => {
  const nested = shape.fields.filter(passesDerived)
  if (nested.length === 0 || !nested.every(canOpen)) return scopeOf(shape)
  // One struct that is nested twice has the same cells both times.
  const cells = cellsIn(shape)
  return new Set(cells).size < cells.length ? scopeOf(shape) : new FlatteningScope(shape)
}
