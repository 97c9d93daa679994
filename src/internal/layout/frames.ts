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

/** Notes that no byte of the region counts as left over. */
export const claimAll = (frame: Frame): void => void (frame.reach = frame.base + frame.end * 8)

/** What the targets and trailers that have been read own of a region. */
export class Traces {
  private reach = 0
  private tail = 0
  private claimed = 0

  set(frame: Frame | undefined): this {
    this.reach = frame?.reach ?? 0
    this.tail = frame?.tail ?? 0
    this.claimed = frame?.claims?.length ?? 0
    return this
  }

  restore(frame: Frame | undefined): void {
    if (frame === undefined) return
    frame.reach = this.reach
    frame.tail = this.tail
    if (frame.claims !== undefined && frame.claims.length > this.claimed) frame.claims.length = this.claimed
  }
}

/** Runs a read that only looks, so that the targets and trailers in it own no bytes of the region. */
export const leavingNoTrace = <A>(r: Reader, read: () => A): A => {
  const { position } = r
  const before = r.resume?.take<Traces>(leavingNoTrace, r) ?? new Traces().set(r.frame)
  let value: A
  try {
    value = read()
  } catch (thrown) {
    // The next attempt starts with what this one has left.
    r.resume?.save(thrown, leavingNoTrace, position, position, before)
    throw thrown
  }
  before.restore(r.frame)
  return value
}

const neverAsked = (): undefined => undefined

/** What the Ref of a `position` holds while decoding: its offset, and the region that it lies in. */
export class Place extends Late {
  constructor(
    offset: number,
    readonly frame: Frame
  ) {
    super(neverAsked)
    this.value = offset
  }
}
