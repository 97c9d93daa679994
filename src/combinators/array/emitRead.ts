import type { Reader } from "../../internal/cursor/Reader.js"
import { emitBranches, emitLoop, forgetPhase, MAY_CONTINUE } from "../../internal/parts/control.js"
import { sizeRange } from "../../internal/parts/determinant.js"
import { emitSizeRead } from "../../internal/parts/emitDeterminant.js"
import { itemReader } from "../../internal/parts/named.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { Emitter, ReadEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Node } from "../../internal/tree/Node.js"
import { withCells } from "../../internal/tree/refs.js"
import type { ArrayShape, LoopShape } from "../../internal/tree/shape.js"
import type { Copier } from "./copy.js"
import {
  canPresize,
  isOneTooMany,
  type Items,
  rejectCount,
  tooManyEmptyItems,
  tooManyItems,
  TUPLE_COUNT
} from "./items.js"
import { readLastItems } from "./rest.js"
import { allocateItems, type ArrayPlan, restToCopy, toTyped } from "./run.js"

/** The most nodes that unrolling may put in a row. */
const UNROLLED_NODES = 64

/** How many items bring a loop back to the bit offset that it started at, or 1 if they vary or are too large. */
export const unrollFactor = (item: Node): number => {
  if (!isFixed(item) || item.min === 0) return 1
  const factor = item.min % 8 === 0 ? 1 : 8 / (item.min & -item.min)
  return factor * item.weight <= UNROLLED_NODES ? factor : 1
}

/** The count of an array that is small enough to be written out like a tuple. */
export const smallCount = ({ count, item, into }: ArrayPlan): number | undefined =>
  count?.kind === "Constant" &&
  count.value <= TUPLE_COUNT &&
  count.value * item.weight <= UNROLLED_NODES &&
  item.min > 0 &&
  into === undefined
    ? count.value
    : undefined

/** Runs `body` with the array's index, if its items use it, bound to the source `position`. */
export const withIndex = <A>(g: Emitter, { index }: ArrayPlan, position: string, body: () => A): A =>
  g.scope(() => {
    if (index !== undefined) g.bind([index], g.value(position))
    return body()
  })

/** Charges an item against the limit if it has ended at `before`, where it began. */
export const emitEmptyCharge = (g: ReadEmitter, before: string): void =>
  g.failIf(`i * 8 + ${g.bit} === ${before} && ${g.apply(isOneTooMany, g.cursor)}`, g.apply(tooManyEmptyItems, "r"))

/** Emits the read of one item, with its charge against the limit if it takes no bits. */
export const emitItemRead = (g: ReadEmitter, item: Node): string => {
  if (behindSuspend(item).min > 0) return g.read(item)
  g.flush()
  const before = g.value(`i * 8 + ${g.bit}`)
  const value = g.read(item)
  g.flush()
  emitEmptyCharge(g, before)
  return value
}

/** Emits a loop over the items from `counter` up to `count`, which the input is known to have room for. */
const emitCounted = (g: ReadEmitter, plan: ArrayPlan, items: string, counter: string, count: string): void => {
  const { item } = plan
  const one = (plus: number): void =>
    g.field({ counter, plus }, () => {
      const value = withIndex(g, plan, `${counter} + ${plus}`, () => emitItemRead(g, item))
      g.line(`${items}[${counter} + ${plus}] = ${value}`)
    })
  const { inBounds } = g
  const { phase } = behindSuspend(item)
  const after = g.phaseAfter(phase === 0 ? 0 : undefined)
  g.inBounds = isFixed(item)
  const factor = unrollFactor(item)
  if (factor > 1) {
    emitLoop(g, `for (; ${counter} + ${factor} <= ${count}; ${counter} += ${factor})`, 0, () => {
      for (let plus = 0; plus < factor; plus++) one(plus)
    })
  }
  emitLoop(g, `for (; ${counter} < ${count}; ${counter}++)`, phase, () => {
    if (item.phase === undefined) item.spec.bulk?.emitRead(g, items, counter, `${count} - 1`)
    one(0)
  })
  g.inBounds = inBounds
  g.phase = after ?? g.phase
}

const emitRest = (g: ReadEmitter, plan: ArrayPlan, self: Node): string => {
  const { item, index } = plan
  g.flush()
  const counter = g.variable("0")
  const most = g.value(g.maxItems)
  let items: string
  if (isFixed(item) && item.min > 0) {
    // The items that are complete and start before the last partial byte are certain.
    const certain = `Math.floor((${g.remaining} - ${Math.max(8 - item.min, 0)}) / ${item.min})`
    const count = g.value(`Math.max(Math.min(${certain}, ${most}), 0)`)
    items = g.value(canPresize(plan) ? `new Array(${count})` : "[]")
    emitCounted(g, plan, items, counter, count)
  } else {
    items = g.value("[]")
  }
  const { phase } = behindSuspend(item)
  if (phase !== 0) forgetPhase(g)
  emitLoop(g, `for (; ${g.phase === 0 ? "i < end" : `${g.remaining} >= 8`}; ${counter}++)`, phase, () =>
    g.field({ counter, plus: 0 }, () => {
      g.failIf(`${counter} >= ${most}`, g.apply(tooManyItems, g.cursor))
      g.line(`${items}.push(${withIndex(g, plan, counter, () => emitItemRead(g, item))})`)
    })
  )
  const read = itemReader(item, g.engine.reader(item))
  const finish = (r: Reader, found: Items): void =>
    withCells(index === undefined ? [] : [index], [0], () => readLastItems(r, plan, read, found))
  g.line(`if (i < end || ${MAY_CONTINUE}) {`)
  g.callWith(self, finish, phase === 0 ? 0 : undefined, items)
  g.line("}")
  return plan.into === undefined ? items : g.attempt(g.apply(toTyped, g.constant(plan), items))
}

/** The array's copier, if it may have enough items for that. */
export const copierFor = ({ copier, count }: ArrayPlan): Copier | undefined =>
  copier !== undefined && sizeRange(count)[1] >= copier.least ? copier : undefined

const emitLoad = (g: ReadEmitter, copier: Copier, items: string, count: string): void =>
  g.line(`${g.constant(copier)}.load(${items}, u, i, ${g.bit}, ${g.lsb}); i += ${count} * ${copier.size}`)

const emitAllocate = (g: ReadEmitter, plan: ArrayPlan, count: string): string =>
  g.attempt(g.apply(allocateItems, g.constant(plan), count))

const emitRestByCopy = (g: ReadEmitter, plan: ArrayPlan, copier: Copier, self: Node): string => {
  g.flush()
  const count = g.value(`${MAY_CONTINUE} ? 0 : ${g.apply(restToCopy, g.constant(copier), g.remaining, g.maxItems)}`)
  const items = g.variable()
  const copy = (): void => {
    g.line(`${items} = ${emitAllocate(g, plan, count)}`)
    emitLoad(g, copier, items, count)
  }
  emitBranches(g, [
    [`if (${count} > 0)`, copy],
    ["else", () => g.line(`${items} = ${emitRest(g, plan, self)}`)]
  ])
  return items
}

/** Emits the read of the count, and `rejectCount`. */
export const emitCount = (g: ReadEmitter, shape: ArrayShape | LoopShape): string => {
  const { item } = shape
  const count = emitSizeRead(g, shape.count!)
  const suspect = item.max === 0 ? "true" : `${count} * ${item.min} > ${g.remaining} || ${count} > ${g.maxItems}`
  g.line(`if (${suspect}) { ${g.handOver()}`)
  const failure = g.value(g.apply(rejectCount, "r", g.constant(shape), count))
  g.failIf(`${failure} !== undefined`, failure)
  g.line("}")
  return count
}

export const emitArrayRead = (g: ReadEmitter, plan: ArrayPlan, self: Node): string => {
  const { item, into } = plan
  const copier = copierFor(plan)
  if (plan.count === undefined) return copier ? emitRestByCopy(g, plan, copier, self) : emitRest(g, plan, self)
  const small = smallCount(plan)
  if (small !== undefined) {
    g.join(small * item.min)
    const values = Array.from({ length: small }, (_, k) =>
      g.field(k, () => withIndex(g, plan, `${k}`, () => g.read(item)))
    )
    return g.value(`[${values.join(", ")}]`)
  }

  const count = emitCount(g, plan)
  const { phase } = behindSuspend(item)
  const after = g.phaseAfter(
    plan.count.kind === "Constant" && phase !== undefined ? (phase * (plan.count.value % 8)) % 8 : undefined
  )
  // Each array gets an allocation site of its own, from which the engine learns the kind of its items.
  const plain = `new Array(${canPresize(plan) ? count : `Math.min(${count}, ${TUPLE_COUNT})`})`
  const items = into === undefined ? g.value(plain) : emitAllocate(g, plan, count)
  const loop = (): void => emitCounted(g, plan, items, g.variable("0"), count)
  if (copier === undefined) loop()
  else {
    emitBranches(g, [
      [`if (${count} >= ${copier.least})`, () => emitLoad(g, copier, items, count)],
      ["else", loop]
    ])
  }
  g.phase = after ?? g.phase
  return items
}
