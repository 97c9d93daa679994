import type { RefNode } from "../../../internal/tree/refs.js"
import type { Layout } from "../layout.js"
import type { Amount, LiveScope, Members } from "../scope.js"
import type { Placement } from "../write/Placement.js"
import type { OutputStream } from "../write/Sheet.js"

/** What the data of a field asks of its size or count. */
export interface Need {
  /** For a region, the stream, whose instances are still to come. */
  readonly amount: number | OutputStream
  /** Zeros can fill what the data leaves. */
  readonly mayExceed?: boolean
  /** Set for bytes and text. */
  readonly data?: unknown
}

/** What the writers tell `fit`. */
export interface Fitting {
  /** Data is written at the size that it has, and nothing is read back. */
  readonly isMeasuring: boolean
  enter(layout: Layout, given: Members, scope: LiveScope): void
  /** `params` are those of the struct `given`. */
  pass(params: RefNode, given: unknown, position: number): void
  demand(amount: Amount, position: number, need: Need): void
  place(placement: Placement): void
  /** The data of a view now lies at `offset`. */
  move(view: Placement, offset: number): void
  /** Gives the function that forgets all that is told from now on. */
  mark(): () => void
}
