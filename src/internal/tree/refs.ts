import type { Codec } from "../../Codec.js"
import { mistake } from "../failure/mistakes.js"
import type { Emitter, Step } from "./emitters.js"
import type { Node } from "./Node.js"

export const RefTypeId = "~effect-bitcodec/Ref"

/** What `Locals` needs of a compiler. */
export type Scribe = Pick<Emitter, "apply" | "constant" | "line" | "persistent" | "value"> & {
  readonly path: ReadonlyArray<Step>
}

/** A derived field that compiled code has left zeros for. Its variable holds its value, once something has settled it. */
export interface OpenField {
  readonly node: Node
  readonly lsb: boolean
  /** The source of its index, where it is whole bytes in the block that is being written. */
  readonly place: string | undefined
  /** The source of a test that nothing has settled it or come between, and the statement that leaves it to an errand. */
  readonly isFree: string
  readonly take: string
  /** The source of its value, for a field that needs that. */
  readonly value: string
  /** Emits `settle`, for a Ref that it is behind. */
  settle(ref: RefNode, actual: string): void
  /** The source of what its cell holds during a call, and of the statement that takes back what the call has made of that. */
  readonly lend: string
  reclaim(lent: string): string
}

/** The cells of one compiled function. */
export interface Locals {
  bind(cell: Cell, variable: string, late: boolean | OpenField): void
  openField(cell: Cell): OpenField | undefined
  /** Whether its variable may hold a `Late`, if this function fills it. */
  isLate(cell: Cell): boolean | undefined
  save(): unknown
  restore(saved: unknown): void
  sourceOf(ref: RefNode): string
  has(cell: Cell): boolean
  /** Fills the cells that `node` may read when it is called, and returns the statements that undo that. */
  publish(node: Pick<Node, "opaque" | "free">): Array<string>
  /** The source of the function `f`, with what must happen however it ends. */
  releasing(f: string): string
}

interface AnyRef {
  readonly name: string
  /** The cells that the value depends on. */
  readonly cells: ReadonlyArray<Cell>
  get(): unknown
  // These two come with the Ref, so that a program without Refs does not bundle them.
  localsFor(g: Scribe): Locals
  /** An integer of this many bits. */
  asWidth(name: string, signed: boolean, make: (width: number) => Codec<number>): Codec<number>
}

/**
 * A Ref to a field, an index or a loop's state. Its owner sets `value` while the codecs in scope run and restores it
 * afterwards, so recursion and re-entrant calls each see their own.
 */
export interface Cell extends AnyRef {
  readonly kind: "Cell"
  readonly derived: boolean
  /** Its value may be a `Late` in both directions. */
  readonly boxed: boolean
  value: unknown
  /** Carries the value out of a nested struct. */
  passed: unknown
  /** For a position: wraps each later field that may read it. */
  guard?: (user: Node) => Node
  /** What a derived field holds when the data that it describes is absent. */
  idle: unknown
  /** A `when` depends on it, which cannot tell from its default whether it is there. */
  isCondition?: boolean
  /** Computed Refs that keep a result until this cell's scope ends. */
  keepers: Array<Keeper> | undefined
}

export interface Keeper {
  forget(): void
  /** Returns a function that brings back what it keeps now. */
  save(): () => void
}

export interface Computed extends AnyRef {
  readonly kind: "Computed"
  readonly inputs: ReadonlyArray<RefNode>
  readonly f: (...values: Array<unknown>) => unknown
}

export type RefNode = Cell | Computed

/** The value of a cell outside the struct or loop that fills it. */
export const UNSET: unique symbol = Symbol.for("effect-bitcodec/Unset")

/** Stands in a cell for a value that is not known yet, or that is worked out only if something asks. */
export class Late {
  readonly "~effect-bitcodec/Late" = true
  value: unknown = UNSET
  /** Gives the value while linking, for one that depends on where things end up. */
  formula: (() => unknown) | undefined = undefined
  /** The block whose place the formula depends on. */
  block: object | undefined = undefined
  /** The linker's number for the field that gives the value, and how a message brings that field in. */
  cause: readonly [number, string] | undefined = undefined
  /** For a derived field: turns a size into a value of its codec. */
  fromSize: ((size: unknown) => unknown) | undefined = undefined
  /** For a derived field: its codec. */
  codec: Node | undefined = undefined

  /** `demand` gives the value to a field that reads it before anything has settled it. */
  constructor(readonly demand: () => unknown) {}

  /** For a derived field: the outermost struct that can see it has ended. `w` is the writer. */
  close(_w: object): void {}

  /** For a field that many sizes settle, each a part: gives `ref` the value `actual`, if that is still open. */
  settlePart?(ref: RefNode, actual: number): void

  /** Whether it still waits for the data that it describes. */
  get isOpen(): boolean {
    return this.fromSize !== undefined && this.value === UNSET && this.formula === undefined
  }

  /** Whether only the linker will know it. */
  get isPending(): boolean {
    return this.value === UNSET && (this.fromSize ?? this.formula) !== undefined
  }

  get(): unknown {
    return this.value === UNSET ? (this.value = this.demand()) : this.value
  }

  /** The value, for the linker. */
  final(): unknown {
    return this.formula === undefined || this.value !== UNSET ? this.get() : this.formula()
  }
}

export const isLate = (value: unknown): value is Late =>
  typeof value === "object" && value !== null && "~effect-bitcodec/Late" in value

export const valueOf = (held: unknown): unknown => (isLate(held) ? held.get() : held)

export const isRef = (value: unknown): value is RefNode =>
  typeof value === "object" && value !== null && RefTypeId in value

export const saveCells = (cells: ReadonlyArray<Cell>): Array<unknown> => cells.map((cell) => cell.value)

/** Ends a cell's scope. Nothing that was computed from it outlives the outermost one. */
export const releaseCell = (cell: Cell, outer: unknown): void => {
  cell.value = outer
  if (outer !== UNSET) return
  for (let keeper = cell.keepers?.pop(); keeper !== undefined; keeper = cell.keepers!.pop()) keeper.forget()
}

/** The values behind a Ref that only the linker will know. */
export const pendingIn = (ref: RefNode): Array<Late> =>
  ref.cells.map((cell) => cell.value).filter((value): value is Late => isLate(value) && value.isPending)

export const restoreCells = (cells: ReadonlyArray<Cell>, values: ReadonlyArray<unknown>): void => {
  for (let k = 0; k < cells.length; k++) releaseCell(cells[k], values[k])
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

/** Stands in the cell of a derived flag, before its field is written, where a later field needs it to be true. */
export const NEEDED: unique symbol = Symbol.for("effect-bitcodec/Needed")
