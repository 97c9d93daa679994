import type { Codec } from "../../Codec.js"
import { mistake } from "../failure/mistakes.js"

export const RefTypeId = "~effect-bitcodec/Ref"

interface AnyRef {
  readonly name: string
  /** The cells that the value depends on. */
  readonly cells: ReadonlyArray<Cell>
  get(): unknown
  /** An integer of this many bits. It comes with the Ref, so that a program without Refs does not bundle it. */
  asWidth(name: string, signed: boolean, make: (width: number) => Codec<number>): Codec<number>
}

/**
 * A Ref to a field, an index or a loop's state. Its owner sets `value` while the codecs in scope run and restores it
 * afterwards, so recursion and re-entrant calls each see their own.
 */
export interface Cell extends AnyRef {
  readonly kind: "Cell"
  readonly derived: boolean
  value: unknown
  /** What a derived field holds when the data that it describes is absent. */
  idle: unknown
}

export interface Computed extends AnyRef {
  readonly kind: "Computed"
  readonly inputs: ReadonlyArray<RefNode>
  readonly f: (...values: Array<unknown>) => unknown
}

export type RefNode = Cell | Computed

/** The value of a cell outside the struct or loop that fills it. */
export const UNSET: unique symbol = Symbol.for("effect-bitcodec/Unset")

const LateId: unique symbol = Symbol.for("effect-bitcodec/Late")

/** Stands in a cell for a field that takes its value from the data that it describes, further on. */
export class Late {
  readonly [LateId] = true
  value: unknown = UNSET

  /** `demand` gives a value to a field that is read before any data has settled it. */
  constructor(readonly demand: () => unknown) {}
}

export const isLate = (value: unknown): value is Late => typeof value === "object" && value !== null && LateId in value

export const isRef = (value: unknown): value is RefNode =>
  typeof value === "object" && value !== null && RefTypeId in value

export const saveCells = (cells: ReadonlyArray<Cell>): Array<unknown> => cells.map((cell) => cell.value)

export const restoreCells = (cells: ReadonlyArray<Cell>, values: ReadonlyArray<unknown>): void => {
  for (let k = 0; k < cells.length; k++) cells[k].value = values[k]
}

/** Runs `body` with the cells set to `values`. */
export const withCells = <A>(cells: ReadonlyArray<Cell>, values: ReadonlyArray<unknown>, body: () => A): A => {
  const outer = saveCells(cells)
  restoreCells(cells, values)
  try {
    return body()
  } finally {
    restoreCells(cells, outer)
  }
}

export const outOfScope = (cell: Cell): Error =>
  mistake(`Ref "${cell.name}"`, "it is used outside the codec that defines it. Use a Ref only inside its own callback")

export const unusedRef = (where: string, cell: Cell): Error =>
  mistake(
    where,
    `the Ref "${cell.name}" is taken but no codec uses it. A Ref is not its value, so it cannot be tested or ` +
      "calculated with directly: pass it to compute, optional, when or dynamic"
  )
