import { invalid } from "../../internal/failure/Failure.js"
import { plural } from "../../internal/failure/show.js"
import { cannotWorkOut, namesOf, solve } from "../../internal/parts/solve.js"
import { asStored } from "../../internal/parts/stored.js"
import type { Cell, RefNode } from "../../internal/tree/refs.js"
import type { ArrayShape } from "../../internal/tree/shape.js"

// A derived array, such as a table of lengths before the items. Each size that goes through it settles the one item, or the
// length, that its `compute` reads.

/** Stands for the length among the indices. */
const LENGTH = -1

/** `Ref.get` without the results that computed Refs keep, because the table changes in place. */
const evaluate = (ref: RefNode): unknown => (ref.kind === "Cell" ? ref.get() : ref.f(...ref.inputs.map(evaluate)))

export class DraftTable {
  private readonly known = new Map<number, number>()
  /** While a size is being worked out, what it has read that is not known. */
  private asked: Array<number> | undefined = undefined
  /** What the `compute`s get. */
  readonly view: ReadonlyArray<unknown>

  constructor(
    private readonly shape: ArrayShape,
    private readonly cells: ReadonlyArray<Cell>,
    private readonly demand: () => never
  ) {
    if (shape.count?.kind === "Constant") this.known.set(LENGTH, shape.count.value)
    const indexOf = (key: string | symbol): number =>
      key === "length" ? LENGTH : typeof key === "string" ? Number(key) : NaN
    this.view = new Proxy([], {
      get: (target, key) => (Number.isNaN(indexOf(key)) ? Reflect.get(target, key) : this.read(indexOf(key))),
      has: (target, key) => indexOf(key) >= 0 || key in target
    })
  }

  /** What `ref` reads that is not known. */
  unknownIn(ref: RefNode): ReadonlyArray<number> {
    const asked: Array<number> = (this.asked = [])
    try {
      evaluate(ref)
    } finally {
      this.asked = undefined
    }
    return asked
  }

  settle(ref: RefNode, actual: number): void {
    const asked = this.unknownIn(ref)
    if (asked.length === 0) {
      const length = this.known.get(LENGTH)
      if (length === undefined || !Number.isNaN(Number(evaluate(ref)))) return
      throw invalid(`the derived array ${namesOf(this.cells)} has ${plural(length, "item")}, and none for this size`)
    }
    const unknown = Math.max(...asked)
    // In a table of offsets, the first size reads two items. More is a sum over the table, which one size cannot settle.
    if (new Set(asked).size > 2 || (unknown > LENGTH && asked.includes(LENGTH))) throw cannotWorkOut(this.cells, actual)
    for (const index of asked) this.known.set(index, 0)
    const at = (x: number): number => (this.known.set(unknown, x), Number(evaluate(ref)))
    if (at(actual) === actual) return
    if (!(at(solve(at, actual, Infinity)) >= actual)) throw cannotWorkOut(this.cells, actual)
  }

  /** The array to write. An item that nothing has settled is zero. */
  finish(): ArrayLike<unknown> {
    const { known, shape } = this
    let length = known.get(LENGTH) ?? 0
    if (!known.has(LENGTH)) for (const index of known.keys()) length = Math.max(length, index + 1)
    const items = Array.from({ length }, (_, k) => asStored(shape.item, known.get(k) ?? 0))
    return shape.into?.from(items) ?? items
  }

  private read(index: number): unknown {
    if (index >= (this.known.get(LENGTH) ?? Infinity)) return undefined
    const value = this.known.get(index) ?? (this.asked === undefined ? this.demand() : (this.asked.push(index), 0))
    return index === LENGTH ? value : asStored(this.shape.item, value)
  }
}
