import { withCells } from "../../../internal/tree/refs.js"
import type { Framing } from "../Frames.js"
import type { Settings } from "../settings.js"
import type { ListPlan } from "./plan.js"

/** How far one run has come in a list, in either direction. */
export class Walk implements Framing {
  protected index = 0
  protected state: unknown
  /** Where the list starts, once its first frame has passed. */
  protected first: number | undefined = undefined

  constructor(
    protected readonly plan: ListPlan,
    protected readonly settings: Settings
  ) {
    this.state = plan.initial()
  }

  get packed(): boolean {
    return this.settings.packsItems
  }

  originFor(start: number): number {
    const { packed, packsItems } = this.settings
    return packed ? 0 : packsItems ? (this.first ?? start) : start
  }

  protected advance(item: unknown): void {
    this.state = this.plan.next(this.state, item)
    this.index++
  }

  /** Runs `body` with the Refs that the next item sees. */
  protected inScope<A>(body: () => A): A {
    const { cell, inContext } = this.plan
    return inContext(cell === undefined ? body : () => withCells([cell], [this.state], body))
  }
}
