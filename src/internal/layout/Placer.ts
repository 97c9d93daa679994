import { type Failure, invalid } from "../failure/Failure.js"
import type { Region } from "./Block.js"
import { Leaps } from "./Leaps.js"
import { placeRegion, resizeRegion } from "./place.js"

/** Each round can widen an offset, which moves what follows. */
export const MAX_ROUNDS = 64

export const unsettled = (): Failure => invalid("the offsets, lengths and sums depend on each other and do not settle")

/** Changes when a target whose offset counts from another place has moved. */
export const relativePlaces = (region: Region): number | undefined => {
  let hash: number | undefined
  for (const target of region.targets) {
    if (target.from === undefined && !target.varies) continue
    hash = (Math.imul(hash ?? 0, 31) + target.at + Math.imul(target.offset, 0x9e3779b1)) | 0
  }
  return hash
}

/** Places one region, in rounds. */
export class Placer {
  private round = 0
  private places: number | undefined = undefined
  private leaps: Leaps | undefined = undefined

  constructor(private readonly region: Region) {}

  /** Goes on until nothing moves or changes its size. */
  settle(): void {
    const { region } = this
    while (this.round++ < 2 * MAX_ROUNDS) {
      placeRegion(region, region.start)
      if (resizeRegion(region)) {
        if (this.round > MAX_ROUNDS) this.leapAhead()
        continue
      }
      // An offset that counts from another target may have used that one's place from the round before.
      const before = this.places
      if ((this.places = relativePlaces(region)) === before) return
    }
    throw unsettled()
  }

  private leapAhead(): void {
    const { region } = this
    const { total } = region
    placeRegion(region, region.start)
    placeRegion(region, region.start, (this.leaps ??= new Leaps()).next(region.total - total))
    resizeRegion(region)
  }
}
