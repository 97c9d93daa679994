import { Late } from "../tree/refs.js"

/** What the Ref of a `position` holds for a hasty writer. It has no block, so the linker cannot ask where it is. */
export class HastyPlace extends Late {
  /** Its landmark among the errands of `linker`, if an offset may count from it. */
  errand = -1
  linker: object | undefined = undefined

  /** `giveUp` throws the `SlowDown` of its `position`. */
  constructor(giveUp: () => never) {
    super(giveUp)
    this.formula = giveUp
  }
}

/** The block that a value of the linker depends on. */
export const blockBehind = (late: Late): object | undefined =>
  late instanceof HastyPlace ? (late.demand() as never) : late.block
