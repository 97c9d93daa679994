import { encodeAlone } from "../../internal/engines/known.js"
import { MAX_INDEX, type Slot } from "../../internal/layout/Errands.js"
import { asStored } from "../../internal/parts/stored.js"
import { mayUseRegion } from "../../internal/tree/below.js"
import { isFixed } from "../../internal/tree/extent.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import type { PointerPlan } from "./plan.js"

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

/** How an errand stores the pointer's offset in a field of `node`, if it can. */
export const slotOf = (plan: PointerPlan, node: Node, lsb: boolean): Slot | undefined => {
  const { inner, from, view, none, align, order, share, shortcut } = plan
  const domain = domainOf(node)
  if (domain?.kind !== "Integer" && domain?.kind !== "BigInt") return undefined
  if (!isFixed(node) || node.min === 0 || node.phase !== 0 || node.lossy || (domain.min ?? 0) > 0) return undefined
  if (typeof from !== "string" || view || inner.takesRest === "always" || order === 2 ** 31) return undefined
  if (share && mayUseRegion(inner)) return undefined
  const max = Math.min(Number(domain.max), MAX_INDEX)
  const little = isLittle(node, lsb, max)
  if (little === undefined) return undefined
  const bytes = Math.min(node.min / 8, 4)
  const skip = little ? 0 : node.min / 8 - bytes
  return {
    shortcut,
    skip,
    bytes,
    little,
    max,
    none: none === undefined ? -1 : Number(none),
    align,
    order,
    share,
    id: 0
  }
}
