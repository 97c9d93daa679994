import { interpreter } from "../../internal/engines/interpreter.js"
import { encodeAlone } from "../../internal/engines/known.js"
import { makeSlot, MAX_INDEX, type Slot } from "../../internal/layout/Errands.js"
import { asStored, storedWriter } from "../../internal/parts/stored.js"
import { mayUseRegion } from "../../internal/tree/below.js"
import { isFixed } from "../../internal/tree/extent.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import { type PointerPlan, positionBehind } from "./plan.js"
import { mayShare } from "./Shared.js"

/** Which end of a field holds the low bytes of its number, if the number is stored as it is. */
const isLittle = (node: Node, lsb: boolean, max: number): boolean | undefined => {
  const size = node.min / 8
  const sample = 0x04030201 % 2 ** (Math.min(size, 4) * 8)
  if (max < sample) return undefined
  const stores = (number: number, little: boolean): boolean => {
    const { bytes } = encodeAlone(node, asStored(node, number), lsb)
    return Array.from({ length: size }, (_, k) => k).every(
      (k) => bytes[little ? k : size - 1 - k] === (k < 4 ? (number >>> (k * 8)) & 255 : 0)
    )
  }
  return [false, true].find((little) => [0, sample, max].every((number) => stores(number, little)))
}

/** Whether the target can be an errand, if its offset can. */
const suitsErrand = ({ inner, from, view, order, share }: PointerPlan): boolean => {
  if (view || inner.takesRest === "always" || order === 2 ** 31) return false
  // Targets are shared only among those that count from the same kind of place.
  return from === "region" || (from === "input" ? !share && !mayShare(inner) : from === positionBehind(from) && !share)
}

/** The slot for a target at a given offset. */
export const givenSlot = (plan: PointerPlan): Slot | undefined =>
  suitsErrand(plan)
    ? makeSlot(plan.shortcut, "given", { order: plan.order, isRelative: typeof plan.from !== "string" })
    : undefined

/** How an errand stores the pointer's offset in a field of `node`, if it can. */
export const slotOf = (plan: PointerPlan, node: Node, lsb: boolean): Slot | undefined => {
  const { inner, from, none, align, order, share, shortcut } = plan
  const domain = domainOf(node)
  if (domain?.kind !== "Integer" && domain?.kind !== "BigInt") return undefined
  if (node.min === 0 || node.phase !== 0 || node.lossy || (domain.min ?? 0) > 0 || !suitsErrand(plan)) return undefined
  const isRelative = typeof from !== "string"
  if (share && mayUseRegion(inner)) return undefined
  const placing = { none: none === undefined ? -1 : Number(none), align, order, share, isRelative }
  if (!isFixed(node)) {
    if (isRelative || node.min % 8 !== 0 || node.traits !== 0 || node.takesRest !== "never") return undefined
    return makeSlot(shortcut, "floating", {
      ...placing,
      bytes: node.min / 8,
      write: storedWriter(node, interpreter),
      lsb
    })
  }
  const max = Math.min(Number(domain.max), MAX_INDEX)
  const little = isLittle(node, lsb, max)
  if (little === undefined) return undefined
  const bytes = Math.min(node.min / 8, 4)
  return makeSlot(shortcut, "floating", { ...placing, skip: little ? 0 : node.min / 8 - bytes, bytes, little, max })
}
