import { type Cell, isLate, releaseCell, saveCells, UNSET } from "../tree/refs.js"

// The linker runs when the scopes of most cells have ended. It fills them again for each link and each check, and what is
// computed from them must last from one to the next.

const revived = /* @__PURE__ */ new Set<Cell>()

/** Like `withCells`, but what `body` computes is kept until `forgetLinked`. */
export const withLinkedCells = <A>(cells: ReadonlyArray<Cell>, values: ReadonlyArray<unknown>, body: () => A): A => {
  const outer = saveCells(cells)
  for (let k = 0; k < cells.length; k++) cells[k].value = values[k]
  try {
    return body()
  } finally {
    for (let k = 0; k < cells.length; k++) {
      if ((cells[k].value = outer[k]) === UNSET && cells[k].keepers?.length) revived.add(cells[k])
    }
  }
}

export const forgetLinked = (): void => {
  if (revived.size === 0) return
  for (const cell of revived) releaseCell(cell, cell.value)
  revived.clear()
}

/** Keeps the present values of the cells for `body`, which the linker runs when it has a value for each. */
export const whenLinked = <X, A>(cells: ReadonlyArray<Cell>, body: (x: X) => A): ((x: X) => A) => {
  if (cells.length === 0) return body
  const saved = saveCells(cells)
  const finals = (): Array<unknown> => saved.map((value) => (isLate(value) && value.formula ? value.final() : value))
  return (x) => withLinkedCells(cells, finals(), () => body(x))
}
