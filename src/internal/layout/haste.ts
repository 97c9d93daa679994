import type { WriteEmitter } from "../tree/emitters.js"

// Most offsets, looks and choices turn out simple, and a hasty writer bets on that. A shortcut has only to notice when it
// is wrong. The value is then written again without shortcuts, so the general way alone decides bytes and errors.

/** One codec's use of a shortcut. */
export interface Shortcut {
  /** It has failed for a value that the general way could write, so the codec no longer takes it. */
  isOff: boolean
}

/** What a shortcut throws. It is no `Failure`, so nothing takes it for a refusal of the value. */
export class SlowDown {
  constructor(readonly failed: ReadonlyArray<Shortcut>) {}
}

/** The source of a test that the shortcut may be taken. */
export const mayTake = (g: WriteEmitter, shortcut: Shortcut): string => (
  g.handOver(),
  `w.hasty && !${g.constant(shortcut)}.isOff`
)
