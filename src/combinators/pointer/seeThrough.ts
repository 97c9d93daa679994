import { mayTake, type Shortcut } from "../../internal/layout/haste.js"
import { emitBranches, emitToByte, withBoundsChecks } from "../../internal/parts/control.js"
import { determinantExtent } from "../../internal/parts/determinant.js"
import { emitHastily } from "../../internal/parts/emitHastily.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import { ALIGNS, CUSTOM, LAZY, LEAVES, LINKS, type Node, PENDS } from "../../internal/tree/Node.js"
import { isMapping } from "../../internal/tree/shape.js"
import { emitSize } from "../region/emit.js"
import type { RegionKit } from "../region/plan.js"

// A region whose pointers all lead out of it has its size at once, and they can be errands of the block around it.

/** Whether all that the node leaves for later is offsets of fixed width from the start of the input. */
const pointsOnlyOut = (node: Node): boolean => {
  const { shape, spec } = node
  if (!mayUseRegion(node) && !mayHave(node, ALIGNS)) return true
  if (shape.kind === "Pointer") {
    const { from, offset } = shape
    return from === "input" && offset?.kind === "Stored" && offset.node.spec.plain !== undefined
  }
  const isFrame = isMapping(shape) || ["Struct", "Array", "Optional", "Union"].includes(shape.kind)
  const addsNone =
    !node.opaque && !spec.defers && ((spec.traits ?? 0) & (LINKS | LEAVES | LAZY | PENDS | CUSTOM | ALIGNS)) === 0
  return isFrame && addsNone && spec.children!.every(pointsOnlyOut)
}

export const seeingThrough: RegionKit = {
  emitSeeThrough: (g, plan, value, self) => {
    const { inner, size } = plan
    if (size.kind === "Stored" && size.node.spec.plain === undefined) return false
    if (!inner.defers || inner.takesRest !== "never" || !pointsOnlyOut(inner)) return false
    const shortcut = self.once(seeingThrough, (): Shortcut => ({ isOff: false }))
    const reserved = determinantExtent(size).min / 8
    const write = (): void => {
      for (let k = 0; k < reserved; k++) g.bits("0", 8)
      g.flush()
      const start = g.value("i")
      withBoundsChecks(g, () => g.write(inner, value))
      emitToByte(g)
      // The general way finds a wrong size only after the failures of later fields.
      emitHastily(g, shortcut, () => emitSize(g, plan, start, reserved))
    }
    emitBranches(g, [
      [`if (${mayTake(g, shortcut)})`, write],
      ["else", () => g.call(self, value)]
    ])
    return true
  }
}
