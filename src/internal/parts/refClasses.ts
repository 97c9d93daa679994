import type { Codec } from "../../Codec.js"
import { mistake } from "../failure/mistakes.js"
import type { NodeSpec, RefExtras } from "../tree/Node.js"
import {
  type Cell,
  type Computed,
  type Keeper,
  type Locals,
  outOfScope,
  type RefNode,
  RefTypeId,
  type Scribe,
  UNSET,
  valueOf
} from "../tree/refs.js"
import { CellVariables } from "./CellVariables.js"
import { computedIn } from "./computedIn.js"
import { ofVariableWidth } from "./variableWidth.js"

abstract class BaseRef implements RefExtras {
  // A computed key would keep the class in every bundle.
  readonly "~effect-bitcodec/Ref" = RefTypeId
  abstract readonly name: string
  abstract readonly cells: ReadonlyArray<Cell>
  abstract get(): unknown

  get "~hint"(): string {
    return ". A Ref is not a codec: use dynamic to choose a codec from it"
  }

  asWidth(name: string, signed: boolean, make: (width: number) => Codec<number>, endian?: unknown): Codec<number> {
    if (endian !== undefined)
      throw mistake(name, "endian needs a constant width. Use dynamic to choose the codec from the Ref")
    return ofVariableWidth(name, this as unknown as RefNode, signed, make)
  }

  localsFor(g: Scribe): Locals {
    return new CellVariables(g)
  }

  outOfScope(): Error {
    return outOfScope(this.cells[0])
  }

  mayWait(locals: Locals | undefined): boolean {
    return this.cells.some((cell) => locals?.isLate(cell) ?? (cell.derived || cell.boxed))
  }

  freeIn({ uses = [], children = [], binds = [] }: NodeSpec): ReadonlyArray<Cell> {
    const free = new Set([...uses.flatMap((ref) => ref.cells), ...children.flatMap((child) => child.free)])
    for (const cell of binds) free.delete(cell)
    return [...free]
  }

  [Symbol.toPrimitive](): never {
    throw mistake(
      `Ref "${this.name}"`,
      "a Ref stands for a value that is not known yet, so it cannot be used as one. Use compute, optional, when or dynamic"
    )
  }
}

export class CellRef extends BaseRef implements Cell {
  readonly kind = "Cell"
  readonly cells: ReadonlyArray<Cell> = [this]
  value: unknown = UNSET
  passed: unknown = undefined
  idle: unknown = 0
  keepers: Array<Keeper> | undefined = undefined

  constructor(
    readonly name: string,
    readonly derived = false,
    readonly boxed = false
  ) {
    super()
  }

  get(): unknown {
    return valueOf(this.value)
  }
}

/** Runs its function once for each change of its inputs. */
export class ComputedRef extends BaseRef implements Computed, Keeper {
  readonly kind = "Computed"
  readonly cells: ReadonlyArray<Cell>
  private seen: ReadonlyArray<unknown> | undefined = undefined
  private result: unknown = undefined

  constructor(
    readonly inputs: ReadonlyArray<RefNode>,
    readonly f: (...values: Array<unknown>) => unknown,
    readonly name = `f(${inputs.map((input) => input.name).join(", ")})`
  ) {
    super()
    this.cells = [...new Set(inputs.flatMap((input) => input.cells))]
  }

  get(): unknown {
    const { inputs, f, seen } = this
    if (inputs.length === 0) return f()
    let same = 0
    if (seen !== undefined) while (same < inputs.length && Object.is(inputs[same].get(), seen[same])) same++
    if (same === inputs.length) return this.result
    const values = inputs.length === 1 ? [inputs[0].get()] : inputs.map((input) => input.get())
    const result = values.length === 1 ? f(values[0]) : f(...values)
    this.keep(values, result)
    return result
  }

  sourceIn(locals: CellVariables): string {
    return computedIn(locals, this)
  }

  private keep(seen: ReadonlyArray<unknown> | undefined, result: unknown): void {
    const [cell] = this.cells
    if (cell === undefined || cell.value === UNSET || seen === undefined) return
    if (this.seen === undefined) (cell.keepers ??= []).push(this)
    this.seen = seen
    this.result = result
  }

  forget(): void {
    this.seen = this.result = undefined
  }

  save(): () => void {
    const { seen, result } = this
    return () => this.keep(seen, result)
  }
}
