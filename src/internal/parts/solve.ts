import { MAX_SAFE } from "../cursor/bits.js"
import { withLinkedCells } from "../layout/linkedCells.js"
import { type Cell, isLate, type Late, type RefNode, saveCells, UNSET } from "../tree/refs.js"

// A size or an offset may go through a `compute` that rises with a derived field. The encoder finds that field's value.

/** The least whole number at which `at` reaches `wanted`. */
const solve = (at: (x: number) => number, wanted: number): number => {
  const start = at(0)
  if (start >= wanted) return 0
  const linear = (wanted - start) / (at(1) - start)
  if (Number.isSafeInteger(linear) && linear > 0 && at(linear) === wanted) return linear
  let low = 0
  let high = 1
  for (; high < MAX_SAFE / 2 && at(high) < wanted; high *= 2) low = high
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2)
    if (at(middle) < wanted) low = middle
    else high = middle
  }
  return high
}

/** The first derived field behind `ref` that still waits for its data. */
export const openCell = (ref: RefNode): Cell | undefined => {
  for (const cell of ref.cells) if (isLate(cell.value) && cell.value.isOpen) return cell
  return undefined
}

/** One size settles one field, so any other that is open holds what it would with no data. */
const closeOthers = (ref: RefNode, chosen: Cell): void => {
  for (const { value, idle } of ref.cells) {
    if (value !== chosen.value && isLate(value) && value.isOpen) value.value = value.fromSize!(idle)
  }
}

/** Gives the derived field behind `ref`, if it is still open, the value that makes `ref` equal `actual`. */
export const settle = (ref: RefNode, actual: unknown): void => {
  const cell = openCell(ref)
  if (cell === undefined) return
  const late = cell.value as Late
  if (ref === cell) {
    late.value = late.fromSize!(actual)
  } else if (typeof actual === "number") {
    closeOthers(ref, cell)
    const at = (x: number): number => {
      late.value = late.fromSize!(x)
      return Number(ref.get())
    }
    late.value = late.fromSize!(solve(at, actual))
  }
}

export interface Solution {
  /** The derived field's value. */
  readonly stored: unknown
  /** What the Ref then gives, which is no less than was wanted. */
  readonly size: number
}

/** Solves for the open `cell` at any later time, with the other cells as they are now. */
export const solverFor = (ref: RefNode, cell: Cell): ((wanted: number) => Solution) => {
  const late = cell.value as Late
  const convert = typeof late.fromSize!(0) === "bigint" ? BigInt : Number
  if (ref === cell) return (size) => ({ stored: convert(size), size })
  closeOthers(ref, cell)
  const saved = saveCells(ref.cells)
  return (wanted) => {
    const values = saved.map((value) => (value === late ? UNSET : isLate(value) ? value.final() : value))
    return withLinkedCells(ref.cells, values, () => {
      const at = (x: number): number => {
        cell.value = convert(x)
        return Number(ref.get())
      }
      const x = solve(at, wanted)
      return { stored: convert(x), size: at(x) }
    })
  }
}
