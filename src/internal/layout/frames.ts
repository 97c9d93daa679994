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

type Traces = readonly [reach: number, entered: number, tail: number, claimed: number]

/** Runs a read that only looks, so that the targets and trailers in it own no bytes of the region. */
export const leavingNoTrace = <A>(r: Reader, read: () => A): A => {
  const { position, frame } = r
  const claims = frame?.claims
  const before = r.resume?.take<Traces>(leavingNoTrace, r) ?? [
    r.reach,
    frame?.reach ?? 0,
    frame?.tail ?? 0,
    claims?.length ?? 0
  ]
  let value: A
  try {
    value = read()
  } catch (thrown) {
    // The next attempt starts with what this one has left.
    r.resume?.save(thrown, leavingNoTrace, position, position, before)
    throw thrown
  }
  const [reach, entered, tail, claimed] = before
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
