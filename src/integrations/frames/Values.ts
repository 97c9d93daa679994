import { type Failure, limitExceeded, locate } from "../../internal/failure/Failure.js"
import type { Engine, Node, Read } from "../../internal/tree/Node.js"
import { type Frames, type Incoming, isList } from "./Frames.js"
import type { Settings } from "./settings.js"

export const neverMovesOn = (): Failure =>
  limitExceeded("maxEmptyItems", "the frame takes no bits, so the stream would never move on")

/** Values of one codec, for as long as there is input. */
export class Values implements Incoming {
  constructor(
    protected readonly node: Node,
    readonly packed: boolean
  ) {}

  originFor(start: number): number {
    return this.packed ? 0 : start
  }

  isDue(_ended: boolean): boolean {
    return false
  }

  reader(engine: Engine): Read {
    return engine.reader(this.node)
  }

  accept(value: unknown, start: number, end: number): unknown {
    if (end === start) throw locate(neverMovesOn(), start)
    return value
  }
}

/** A value that is asked for. It must be there, and may take no bits. */
export class OneValue extends Values {
  override isDue(ended: boolean): boolean {
    return ended || this.node.min === 0
  }

  override accept(value: unknown): unknown {
    return value
  }
}

export const incomingOf = (frames: Frames, settings: Settings): Incoming =>
  isList(frames) ? frames.incoming(settings) : new Values(frames, settings.packed)
