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

/** Runs a read that only looks, so that the targets and trailers in it own no bytes of the region. */
export const leavingNoTrace = <A>(r: Reader, read: () => A): A => {
  const { reach } = r
  const { reach: entered = 0, tail = 0, claims } = r.frame ?? {}
  const claimed = claims?.length ?? 0
  const value = read()
  r.reach = reach
  if (r.frame !== undefined) Object.assign(r.frame, { reach: entered, tail })
  if (claims !== undefined) claims.length = claimed
  return value
}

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
