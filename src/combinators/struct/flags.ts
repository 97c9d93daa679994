import { unfold } from "../../internal/tree/below.js"
import { cellsRead } from "../../internal/tree/cellsRead.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { measuring } from "./fields.js"

const isBoolean = (node: Node): boolean => {
  const domain = domainOf(node)
  return domain?.kind === "OneOf" && domain.values.includes(true)
}

/** Whether a `when` on the cell lies in the node, or in what a `dynamic` there may build. */
const mayHoldWhen = (root: Node, cell: Cell): boolean => {
  const parts = unfold(root)
  if (parts === undefined) return cellsRead(root).includes(cell)
  const holds = ({ free, shape, spec }: Node): boolean =>
    free.includes(cell) &&
    (shape.kind === "When" && shape.condition === cell ? true : (spec.children ?? []).some(holds))
  return parts.some(holds)
}

/**
 * Finds those derived `cells` that are flags of `when`s below other fields, or in another struct than the flag. All of
 * those have a say in them. It looks behind `suspend`, so it must wait until the struct runs.
 */
export const flagFinder = (
  fields: ReadonlyArray<Field>,
  cells: ReadonlyArray<Cell>,
  imports: ReadonlyArray<Cell>
): (() => ReadonlyArray<Cell>) | undefined => {
  const below = fields.flatMap(({ node }) => node.spec.children ?? [])
  const plain = cells.filter(
    (cell) => cell.isCondition && (imports.includes(cell) || below.some(({ free }) => free.includes(cell)))
  )
  // A `when` that is built later has not marked its cell yet.
  const possible = cells.filter((cell) => {
    const field = fields.find((one) => one.cells.includes(cell))
    if (field === undefined) return cell.isCondition
    const isSettled = measuring(fields, field).some(({ node }) => node.shape.kind !== "When")
    return !isSettled && (cell.isCondition || isBoolean(field.node))
  })
  const opaque = fields.flatMap(({ node }) =>
    !node.opaque ? [] : node.shape.kind === "When" ? [node.shape.inner] : [node]
  )
  if (plain.length === 0 && (possible.length === 0 || opaque.length === 0)) return undefined
  return () =>
    cells.filter(
      (cell) => plain.includes(cell) || (possible.includes(cell) && opaque.some((node) => mayHoldWhen(node, cell)))
    )
}
