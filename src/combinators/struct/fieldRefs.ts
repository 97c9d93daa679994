import { mistake } from "../../internal/failure/mistakes.js"
import { CellRef, ComputedRef } from "../../internal/parts/refClasses.js"
import { wrappedBy } from "../../internal/tree/below.js"
import { isVisible } from "../../internal/tree/Layout.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Cell, RefNode } from "../../internal/tree/refs.js"
import type { Field, Shape, StructShape } from "../../internal/tree/shape.js"
import { scopeOf } from "./scope.js"
import { renamedAs, structNode } from "./structNode.js"

// The Refs that `extend` hands out. One to a member of a field's value is computed from that field. A derived field or a
// position is in no value, so the structs that it lies in are built anew, to pass it out.

type Key = Field["key"]

/** The struct that a node is, or that it passes through. */
const structIn = (node: Node): StructShape | undefined => {
  const inner = wrappedBy(node)
  return node.shape.kind === "Struct" ? node.shape : inner && structIn(inner)
}

const passOut = (node: Node, path: ReadonlyArray<Key>, cell: Cell, enclosed: boolean): Node => {
  const { shape, spec } = node
  if (shape.kind !== "Struct") {
    const inRegion = enclosed || shape.kind === "Region" || shape.kind === "Enclosed"
    return renamedAs(node, spec.rewrap!(passOut(wrappedBy(node)!, path, cell, inRegion)))
  }
  const fields = fill(shape.fields, path, cell, true, enclosed)
  return renamedAs(node, structNode("extend", { ...shape, scopeOf, fields, exports: [...(shape.exports ?? []), cell] }))
}

/** The `width` of `keepWidth` is only the least. Where later fields use it too, this node takes its place and checks it. */
export const exactWidths: WeakMap<Shape, Node> = /* @__PURE__ */ new WeakMap()

const withCell = (field: Field, cell: Cell, used: boolean): Field => ({
  ...field,
  node: (used && field.used && exactWidths.get(field.node.shape)) || field.node,
  cells: [...field.cells, cell],
  used: field.used || used
})

/** The same fields, but the one at `path` fills `cell`. */
export const fill = (
  fields: ReadonlyArray<Field>,
  [key, ...below]: ReadonlyArray<Key>,
  cell: Cell,
  used: boolean,
  enclosed = false
): Array<Field> =>
  fields.map((field) => {
    if (field.key !== key) return field
    if (below.length === 0 && !cell.boxed) return withCell(field, cell, used)
    const node =
      below.length === 0 ? field.node.spec.expose!(cell, enclosed) : passOut(field.node, below, cell, enclosed)
    return { ...field, node, imports: [...(field.imports ?? []), cell] }
  })

/** The encoder does not read a `computed` field, so a Ref to one is the Ref behind it. */
const aliasOf = ({ node: { shape }, derived }: Field): RefNode | undefined =>
  shape.kind === "Unstored" && !derived ? shape.ref : undefined

export class FieldRefs {
  /** Every cell that was made, and the keys that lead to its field. */
  readonly paths = new Map<Cell, ReadonlyArray<Key>>()
  /** Those that the callback has asked for. */
  readonly taken = new Set<Cell>()
  /** Those behind `computed` fields, which an earlier `extend` or an outer codec fills. */
  readonly aliased: Array<Cell> = []
  readonly refs = {}
  /** The struct is built, so no further field can pass its value out. */
  closed = false

  constructor(fields: ReadonlyArray<Field>) {
    for (const field of fields) {
      const alias = aliasOf(field)
      if (alias !== undefined) {
        this.aliased.push(...alias.cells)
        Object.defineProperty(this.refs, field.key, { enumerable: true, value: alias })
        continue
      }
      const cell = this.cellFor(field, [field.key])
      Object.defineProperty(this.refs, field.key, { enumerable: true, get: () => (this.taken.add(cell), cell) })
    }
  }

  private cellFor({ node, derived }: Field, path: ReadonlyArray<Key>): Cell {
    const cell = new CellRef(path.join("."), derived !== undefined, !derived && node.spec.expose !== undefined)
    this.paths.set(cell, path)
    return this.withMembers(cell, derived ? undefined : node, path)
  }

  private withMembers<R extends RefNode>(ref: R, node: Node | undefined, path: ReadonlyArray<Key>): R {
    const members = new Map<string, RefNode>()
    const member = (_: object, key: string | symbol): RefNode | undefined => {
      if (typeof key === "symbol") return undefined
      if (!members.has(key)) members.set(key, this.memberOf(ref, node && structIn(node), key, path))
      return members.get(key)
    }
    const get = (): object => (this.taken.delete(ref as Cell), new Proxy({}, { get: member }))
    return Object.defineProperty(ref, "fields", { get })
  }

  /** A Ref from inside the struct `shape`, on the fields of `parent`. */
  private fromOutside(
    ref: RefNode,
    parent: RefNode,
    shape: StructShape,
    above: ReadonlyArray<Key>
  ): RefNode | undefined {
    if (ref.kind === "Computed") {
      const inputs = ref.inputs.map((input) => this.fromOutside(input, parent, shape, above))
      return inputs.every((input) => input !== undefined) ? new ComputedRef(inputs, ref.f, ref.name) : undefined
    }
    const owner = shape.fields.find(({ cells, imports }) => cells.includes(ref) || imports?.includes(ref))
    if (owner === undefined) return ref
    return ref.name === `${owner.key}` ? this.memberOf(parent, shape, ref.name, above) : undefined
  }

  private memberOf(parent: RefNode, shape: StructShape | undefined, key: string, above: ReadonlyArray<Key>): RefNode {
    const field = shape?.fields.find((one) => `${one.key}` === key)
    if (shape !== undefined && field === undefined) throw mistake("extend", `"${parent.name}" has no field "${key}"`)
    const path = [...above, field?.key ?? key]
    const alias = field && aliasOf(field)
    const outside = alias && !this.closed ? this.fromOutside(alias, parent, shape!, above) : undefined
    if (outside !== undefined) return outside
    if (field === undefined || (isVisible(field) && (this.closed || !exactWidths.has(field.node.shape)))) {
      const get = (value: unknown): unknown => (value as Record<string, unknown> | undefined)?.[key]
      return this.withMembers(new ComputedRef([parent], get, path.join(".")), field?.node, path)
    }
    if (this.closed) {
      throw mistake(
        "extend",
        `"${path.join(".")}" is first asked for inside suspend or dynamic. Take it in extend's own callback`
      )
    }
    const cell = this.cellFor(field, path)
    this.taken.add(cell)
    return cell
  }
}
