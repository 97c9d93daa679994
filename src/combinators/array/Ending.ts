import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { type Failure, invalid, trace } from "../../internal/failure/Failure.js"
import { emitLoop } from "../../internal/parts/control.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import type { Engine, Node, NodeSpec, Write } from "../../internal/tree/Node.js"
import { type Items, lengthOf } from "./items.js"

export const READS_AS_END = "the item would read back as the terminator"

export const readsAsEnd = (): Failure => invalid(READS_AS_END)

/** How an array finds its end, and makes sure that no item is taken for it. */
export interface Ending {
  readonly node: Node
  /** Reads an item into `items`, or the terminator, in which case it returns `false`. */
  readonly step: (engine: Engine) => (r: Reader, items: Items) => boolean
  readonly writer: (engine: Engine) => Write
  /** `step` as source. It gives the item's variable, or runs the statement `leave`. */
  readonly emitStep: (g: ReadEmitter, self: Node, leave: () => string) => string
  readonly emitWrite?: NodeSpec["emitWrite"]
}

export const writeItems = (w: Writer, value: unknown, write: Write): void => {
  const count = lengthOf(value)
  let k = 0
  try {
    for (; k < count; k++) write(w, (value as Items)[k])
  } catch (thrown) {
    throw trace(thrown, [k])
  }
}

/** Emits `writeItems`. `write` gets the variables of an item and of its index. */
export const emitItemsWrite = (
  g: WriteEmitter,
  item: Node,
  value: string,
  write: (one: string, index: string) => void
): void => {
  const count = g.attempt(g.apply(lengthOf, value))
  const counter = g.variable("0")
  emitLoop(g, `for (; ${counter} < ${count}; ${counter}++)`, behindSuspend(item).phase, () =>
    g.field({ counter, plus: 0 }, () => write(g.value(`${value}[${counter}]`), counter))
  )
}
