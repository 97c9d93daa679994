import type { Shortcut } from "../../internal/layout/haste.js"
import type { Emitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Cell, RefNode } from "../../internal/tree/refs.js"
import type { Determinant } from "../../internal/tree/shape.js"

/** How a target counts when it is read. */
export interface Terms {
  /** It is no view. */
  readonly owns: boolean
  /** For a shared one, `growthOf` its codec. */
  readonly growth: number | undefined
}

export interface PointerPlan extends Terms {
  readonly inner: Node
  readonly offset: Determinant
  readonly from: "region" | "input" | RefNode
  readonly align: number
  readonly share: boolean
  readonly none: number | bigint | undefined
  readonly order: number | undefined
  readonly view: boolean
  readonly shortcut: Shortcut
  /** The cells that the target may read. */
  readonly cells: ReadonlyArray<Cell>
}

export interface PositionCell extends Cell {
  /** An offset counts from it. */
  isOrigin?: boolean
}

/** The `position` that `from` is, or is computed from. The target lies in its region. */
export const positionBehind = (from: PointerPlan["from"]): Cell | undefined =>
  typeof from === "string" ? undefined : from.cells.find((cell) => cell.boxed)

/** Evaluates an expression that looks at what a position's cell holds, which `g.ref` would turn into a number. */
export const emitWithCells = (g: Emitter, { cells }: RefNode, expression: string): string =>
  g.attemptFor({ opaque: false, free: cells, kit: {} }, expression)
