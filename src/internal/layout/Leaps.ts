/**
 * Wider offsets move their targets, which widens more offsets. Where the targets are tiny, each round gains only a few
 * bytes. So links are sized as if the targets had moved further already: twice as far each time, and once that has gone
 * too far, half as far.
 */
export class Leaps {
  private bytes = 0
  private direction = 0
  private overshot = false

  /** How many bits to move the targets by, after a round in which the region has grown by `growth`. */
  next(growth: number): number {
    const direction = Math.sign(growth)
    if (direction === 0) return 0
    this.overshot ||= direction === -this.direction
    this.direction = direction
    this.bytes = this.overshot ? Math.floor(this.bytes / 2) : Math.max(this.bytes * 2, Math.ceil(Math.abs(growth) / 8))
    return direction * this.bytes * 8
  }
}
