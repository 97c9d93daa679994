import type { Codec } from "../../Codec.js"
import { mistake } from "../failure/mistakes.js"
import { type Cell, type Computed, isLate, type RefNode, RefTypeId, UNSET } from "../tree/refs.js"
import { ofVariableWidth } from "./variableWidth.js"

abstract class BaseRef {
  // A computed key would keep the class in every bundle.
  readonly "~effect-bitcodec/Ref" = RefTypeId
  abstract readonly name: string
  abstract readonly cells: ReadonlyArray<Cell>
  abstract get(): unknown

  asWidth(name: string, signed: boolean, make: (width: number) => Codec<number>): Codec<number> {
    return ofVariableWidth(name, this as unknown as RefNode, signed, make)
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
  idle: unknown = 0

  constructor(
    readonly name: string,
    readonly derived = false
  ) {
    super()
  }

  get(): unknown {
    const { value } = this
    if (!isLate(value)) return value
    if (value.value === UNSET) value.value = value.demand()
    return value.value
  }
}

export class ComputedRef extends BaseRef implements Computed {
  readonly kind = "Computed"
  readonly name: string
  readonly cells: ReadonlyArray<Cell>

  constructor(
    readonly inputs: ReadonlyArray<RefNode>,
    readonly f: (...values: Array<unknown>) => unknown
  ) {
    super()
    this.name = `f(${inputs.map((input) => input.name).join(", ")})`
    this.cells = [...new Set(inputs.flatMap((input) => input.cells))]
  }

  get(): unknown {
    const { inputs, f } = this
    return inputs.length === 1 ? f(inputs[0].get()) : f(...inputs.map((input) => input.get()))
  }
}
