import type { Reader } from "../cursor/Reader.js"
import { refund, Spent, spentOf } from "../cursor/Spent.js"
import { Traces } from "./frames.js"

/** How a reader stood in its region, so that what it has read since can be undone. */
export class Bookmark {
  position = 0
  private lsb = false
  readonly spent: Spent = new Spent()
  private readonly region = new Traces()
  private readonly input = new Traces()

  set(r: Reader): this {
    this.position = r.position
    this.lsb = r.lsb
    this.spent.set(spentOf(r))
    this.region.set(r.frame)
    this.input.set(r.input ?? r.frame)
    return this
  }

  goBack(r: Reader): void {
    r.seek(this.position)
    r.lsb = this.lsb
    refund(r, this.spent)
    this.input.restore(r.input)
    this.region.restore(r.frame)
  }
}
