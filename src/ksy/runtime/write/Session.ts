import type { Members } from "../scope.js"
import type { Placement } from "./Placement.js"

/** Bits of the input or the output. */
export interface Range {
  readonly from: number
  readonly to: number
}

export const contains = (outer: Range, inner: Range): boolean => outer.from <= inner.from && inner.to <= outer.to

export const overlap = (a: Range, b: Range): Range | undefined => {
  const [from, to] = [Math.max(a.from, b.from), Math.min(a.to, b.to)]
  return from < to ? { from, to } : undefined
}

/** One try at encoding a value. */
export class Session {
  /** For each struct that was given, what decoding will give: expressions see that, with its instances worked out anew. */
  readonly written: Map<unknown, Members> = new Map()
  readonly waiting: Array<Placement> = []
  /** The instance whose target is being written. */
  current: Placement | undefined = undefined
  /** Something was written whose meaning depends on other bytes, so the whole has to be read back. */
  needsCheck = false
  /** Instances that the user has read. */
  readonly owners: Array<Placement> = []
  /** There is an instance that the user has not read, which may lie in bytes that belong to something else. */
  hasUnread = false
  /** The size of the input that the value came from, in bytes. */
  formerSize: number | undefined = undefined

  /** With `viewsFollow`, such instances give way, and so show what was changed under them. */
  constructor(readonly viewsFollow: boolean) {}
}
