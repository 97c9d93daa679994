import type { Codec } from "../../Codec.js"
import { mistake } from "../failure/mistakes.js"
import { isLate, RefTypeId, UNSET } from "../tree/refs.js"
import { ofVariableWidth } from "./variableWidth.js"

abstract class BaseRef {
  // A computed key would keep the class in every bundle.
  readonly "~effect-bitcodec/Ref" = RefTypeId
  abstract readonly name: string
  /** The cells that the value depends on. */
  abstract readonly cells: ReadonlyArray<Cell>
  abstract get(): unknown

  /** An integer of this many bits. It comes with the Ref, so that a program without Refs does not bundle it. */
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

/**
 * A Ref to a field, an index or a loop's state. Its owner sets `value` while the codecs in scope run and restores it
 * afterwards, so recursion and re-entrant calls each see their own.
 */
export class Cell extends BaseRef {
  readonly kind = "Cell"
  readonly cells: ReadonlyArray<Cell> = [this]
  value: unknown = UNSET
  /** What a derived field holds when the data that it describes is absent. */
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

export class Computed extends BaseRef {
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

export type RefNode = Cell | Computed
