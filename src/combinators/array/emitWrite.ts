import { emitBranches, emitLoop, emitSeal } from "../../internal/parts/control.js"
import { sizeRange } from "../../internal/parts/determinant.js"
import { emitDeterminantWrite } from "../../internal/parts/emitDeterminant.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Copier } from "./copy.js"
import { copierFor, smallCount, unrollFactor, withIndex } from "./emitRead.js"
import { sealItems } from "./rest.js"
import type { ArrayPlan } from "./run.js"

/** Room is made for this many bytes of fixed-width items at once. More would keep a sink waiting. */
const BLOCK_BYTES = 4096

/** Emits a copy of the items, and gives the source of how many it has written. */
const emitCopy = (g: WriteEmitter, copier: Copier, items: string, count: string, self: Node): string => {
  if (!g.presized || g.phase !== 0)
    return g.callWith(self, (w: Writer, given: ArrayLike<unknown>) => copier.write(w, given), 0, items)
  g.line(`${g.constant(copier)}.store(${items}, 0, ${count}, u, i, ${g.lsb}); i += ${count} * ${copier.size}`)
  return count
}

export const emitArrayWrite = (g: WriteEmitter, plan: ArrayPlan, value: string, self: Node): void => {
  const { item } = plan
  const { min, phase } = behindSuspend(item)
  if (item.spec.bulk !== undefined || (plan.count === undefined && min === 0)) return g.call(self, value)
  const measure = g.apply(plan.measure, value)
  const count = g.attempt(plan.into === undefined ? `Array.isArray(${value}) ? ${value}.length : ${measure}` : measure)
  if (plan.count !== undefined) emitDeterminantWrite(g, plan.count, count)

  const one = (position: string): void =>
    withIndex(g, plan, position, () => g.write(item, g.value(`${value}[${position}]`)))
  const small = smallCount(plan)
  if (small !== undefined) {
    for (let k = 0; k < small; k++) g.field(k, () => one(`${k}`))
    return
  }

  g.flush()
  const known = plan.count?.kind === "Constant" ? plan.count.value % 8 : phase === 0 ? 0 : undefined
  const after = g.phaseAfter(known === undefined || phase === undefined ? undefined : (phase * known) % 8)
  const counter = g.variable("0")
  const copier = copierFor(plan)
  if (copier !== undefined) {
    const copy = (): void => g.line(`${counter} = ${g.field(0, () => emitCopy(g, copier, value, count, self))}`)
    emitBranches(g, [[`if (${count} >= ${copier.least})`, copy]])
  }
  const step = (plus: number): void => g.field({ counter, plus }, () => one(`${counter} + ${plus}`))
  const factor = unrollFactor(item)
  const groupBits = item.min * factor
  if (isFixed(item) && groupBits > 0 && groupBits % 8 === 0) {
    const block = factor * Math.ceil((BLOCK_BYTES * 8) / groupBits)
    const { inBounds } = g
    const whole = factor === 1 ? count : g.value(`${count} - ${count} % ${factor}`)
    const groups = (stop: string): void => {
      if (!inBounds) g.room(`(${stop} - ${counter})${factor === 1 ? "" : ` / ${factor}`} * ${groupBits / 8} + 1`)
      g.inBounds = true
      emitLoop(g, `for (; ${counter} < ${stop}; ${counter} += ${factor})`, 0, () => {
        for (let plus = 0; plus < factor; plus++) step(plus)
      })
      g.inBounds = inBounds
    }
    if (g.presized || sizeRange(plan.count)[1] <= block) groups(whole)
    else
      emitLoop(g, `while (${counter} < ${whole})`, 0, () =>
        groups(g.value(`Math.min(${counter} + ${block}, ${whole})`))
      )
  }
  if (!isFixed(item) || item.phase !== 0 || item.min === 0) {
    emitLoop(g, `for (; ${counter} < ${count}; ${counter}++)`, phase, () => step(0))
  }
  g.phase = after ?? g.phase
  if (plan.count !== undefined) return
  // Padding is less than a byte, so it cannot be taken for a larger item.
  if (min > 7 || g.phase === 0) emitSeal(g)
  else g.callWith(self, (w: Writer, length: number) => sealItems(w, plan, length), 0, count)
}
