import { mistake } from "../../../internal/failure/mistakes.js"
import type { Node } from "../../../internal/tree/Node.js"
import { type Cell, withCells } from "../../../internal/tree/refs.js"
import type { Determinant } from "../../../internal/tree/shape.js"
import { type Terminator, terminatorOf } from "./terminator.js"

/** How a list ends. An array that takes the rest may have items in its last byte, and such a loop may not. */
export type End =
  | { readonly kind: "Count"; readonly count: Determinant }
  | { readonly kind: "Done"; readonly done: (state: unknown) => boolean }
  | { readonly kind: "LastBit" | "LastByte" }
  | Terminator

export type InContext = <A>(body: () => A) => A

/** Any list, as a loop. The state of an array is its index. */
export interface ListPlan {
  readonly item: Node
  readonly cell: Cell | undefined
  /** Whether `next` looks at the item. */
  readonly hasState: boolean
  readonly initial: () => unknown
  readonly next: (state: unknown, item: unknown) => unknown
  readonly end: End
  /** Runs a function with the values that `withContext` has bound around the list. */
  readonly inContext: InContext
}

const byIndex = { hasState: false, initial: (): number => 0, next: (index: unknown): number => (index as number) + 1 }

export const planOf = (list: Node, inContext: InContext = (body) => body()): ListPlan => {
  const { shape } = list
  switch (shape.kind) {
    case "Array": {
      const { item, index, count } = shape
      return { ...byIndex, item, cell: index, end: count ? { kind: "Count", count } : { kind: "LastBit" }, inContext }
    }
    case "Loop": {
      const { item, state, initial, next, done, count } = shape
      const end: End = count ? { kind: "Count", count } : done ? { kind: "Done", done } : { kind: "LastByte" }
      return { item, cell: state, hasState: true, initial: () => inContext(() => initial.get()), next, end, inContext }
    }
    case "Terminated":
      return { ...byIndex, item: shape.item, cell: undefined, end: inContext(() => terminatorOf(shape)), inContext }
    case "Context": {
      const values = [inContext(() => shape.ref.get())]
      return planOf(shape.inner, (body) => inContext(() => withCells(shape.cells, values, body)))
    }
    case "Suspend":
      return planOf(shape.resolve(), inContext)
    default: {
      const hint = shape.kind === "Order" ? ". For the bit order, use the option bitOrder" : ""
      throw mistake(
        "items",
        `expected an array, a loop or a terminated with nothing around it, got ${list.label}${hint}`
      )
    }
  }
}
