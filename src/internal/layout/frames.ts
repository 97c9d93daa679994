import type { Frame, Reader } from "../cursor/Reader.js"
import { Late } from "../tree/refs.js"

/** The region being read. */
export const frameOf = (r: Reader): Frame =>
  (r.frame ??= {
    bytes: r.bytes,
    base: r.base,
    end: r.end + r.reserved,
    open: r.open,
    anchor: r.anchor,
    reach: 0,
    tail: 0,
    claims: undefined
  })

export const inputOf = (r: Reader): Frame => r.input ?? frameOf(r)

/** What the Ref of a `position` holds while decoding: its offset, and the region that it lies in. */
export class Place extends Late {
  constructor(
    offset: number,
    readonly frame: Frame
  ) {
    super(() => offset)
    this.value = offset
  }
}
