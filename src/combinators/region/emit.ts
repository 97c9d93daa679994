import { fillBits, movePrefix } from "../../internal/cursor/writing.js"
import { emitBranches, emitIfAligned, withBoundsChecks } from "../../internal/parts/control.js"
import { determinantExtent, determinantWriter, sizeRange, toSize } from "../../internal/parts/determinant.js"
import { emitDeterminantWrite, emitSettle, emitSizeRead } from "../../internal/parts/emitDeterminant.js"
import { emitRegionContentRead, emitRegionContentWrite } from "../../internal/parts/emitRegion.js"
import { mayUseRegion } from "../../internal/tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Node } from "../../internal/tree/Node.js"
import { tooShort } from "./length.js"
import { knownLength, type RegionKit, type RegionPlan } from "./plan.js"
import { isMovable, waiter } from "./write.js"

export const emitRegionRead = (g: ReadEmitter, plan: RegionPlan, self: Node): string => {
  const { inner, size, adjust, mustFill } = plan
  const stored = emitSizeRead(g, size)
  if (adjust > 0) g.failIf(`${stored} < ${adjust}`, g.apply(tooShort, stored, `${adjust}`))
  const length = adjust === 0 ? stored : g.value(`${stored} - ${g.literal(adjust)}`)
  return emitRegionContentRead(g, self, inner, length, mustFill)
}

const emitMeasured = (g: WriteEmitter, plan: RegionPlan, value: string, self: Node): void => {
  const { inner, size } = plan
  const prefix = determinantExtent(size)
  const reserved = prefix.min / 8
  // Zeros stand in for a prefix that the linker may write.
  if (mayUseRegion(inner)) for (let k = 0; k < reserved; k++) g.bits("0", 8)
  else g.room(`${reserved}`)
  g.flush()
  const start = g.value(mayUseRegion(inner) ? "i" : `i += ${reserved}`)
  const waiting = emitRegionContentWrite(g, self, inner, value, !isFixed(prefix))
  if (waiting === undefined) return emitSize(g, plan, start, reserved)
  const wait = waiter(plan, determinantWriter(size, g.engine))
  emitBranches(g, [
    [`if (${waiting} === undefined)`, () => emitSize(g, plan, start, reserved)],
    ["else", () => g.callWith(self, wait, 0, waiting, `w.base + (${start} - ${reserved}) * 8`)]
  ])
}

/** Stores or checks the size of the content from the index `start` on, in front of which `reserved` bytes are left. */
export const emitSize = (g: WriteEmitter, { size, adjust }: RegionPlan, start: string, reserved: number): void => {
  const end = g.value("i")
  const stored = g.value(`${end} - ${start} + ${g.literal(adjust)}`)
  // A plain integer stores no byte but its own, so it can go straight to its place.
  if (size.kind === "Stored" && size.node.spec.plain !== undefined) {
    const { inBounds } = g
    g.line(`i = ${start} - ${reserved}`)
    g.inBounds = true
    emitDeterminantWrite(g, size, stored)
    g.flush()
    g.inBounds = inBounds
    return g.line(`i = ${end}`)
  }
  withBoundsChecks(g, () => emitDeterminantWrite(g, size, stored))
  if (size.kind !== "Stored") return
  const copies = Array.from({ length: reserved }, (_, k) => `u[${start} - ${reserved - k}] = u[${end} + ${k}]`).join(
    "; "
  )
  const move = g.apply(movePrefix, "u", start, end, "i", `${reserved}`)
  g.line(isFixed(size.node) ? copies : `if (i - ${end} === ${reserved}) { ${copies} } else ${move}`)
  g.line(`i -= ${reserved}`)
}

/** Up to this many zeros are stored in line. */
const FEW_BYTES = 32

const emitZeros = (g: WriteEmitter, self: Node, count: string): void => {
  const loop = (): void => g.line(`for (let left = ${count}; left > 0; left--) u[i++] = 0`)
  if (g.presized) return loop()
  emitBranches(g, [
    [`if (${count} <= ${FEW_BYTES} && i + ${count} <= u.length)`, loop],
    ["else", () => g.callWith(self, fillBits, 0, `${count} * 8`)]
  ])
}

/** A region of a given size, whose content need not fill it and leaves nothing to the linker. */
const emitFilled = (g: WriteEmitter, plan: RegionPlan, value: string, self: Node): void => {
  const { inner, size } = plan
  const start = g.value("i")
  emitRegionContentWrite(g, self, inner, value)
  const length = g.value(`i - ${start}`)
  if (size.kind === "Ref") emitSettle(g, size.ref, length)
  const wanted = size.kind === "Ref" ? g.attempt(g.apply(toSize, g.ref(size.ref))) : `${sizeRange(size)[0]}`
  emitZeros(g, self, g.value(`Math.max(${wanted} - ${length}, 0)`))
  emitSize(g, plan, start, 0)
}

export const emitRegionWrite = (g: WriteEmitter, plan: RegionPlan, value: string, self: Node): void => {
  const { inner, size, adjust, mustFill } = plan
  const length = knownLength(plan)
  const call = (): void => g.call(self, value)
  if (!mustFill && size.kind !== "Stored") {
    const fits = !g.presized || (size.kind === "Constant" && isFixed(inner) && inner.min <= size.value * 8)
    if (!fits || mayUseRegion(inner) || inner.takesRest !== "never") return call()
    return void emitIfAligned(g, () => emitFilled(g, plan, value, self), call)
  }
  const plain =
    size.kind !== "Stored" || ((mustFill || !size.node.lossy) && isMovable(size.node) && size.node.min <= 128)
  // An array of the exact size has no room for a prefix behind its content, or for content that is too long.
  const sizeHolds =
    !mayUseRegion(inner) &&
    (length !== undefined || (size.kind === "Constant" && isFixed(inner) && inner.min === size.value * 8))
  if (!plain || (g.presized && !sizeHolds)) return call()
  const aligned = (): void => {
    if ((inner.kit as RegionKit).emitSeeThrough?.(g, plan, value, self)) return
    if (!sizeHolds) return emitMeasured(g, plan, value, self)
    if (length !== undefined) emitDeterminantWrite(g, size, g.value(`${length + adjust}`))
    g.flush()
    emitRegionContentWrite(g, self, inner, value)
  }
  emitIfAligned(g, aligned, call)
}
