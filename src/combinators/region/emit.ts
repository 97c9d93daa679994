import {
  emitIfAligned,
  emitSetting,
  emitToByte,
  positionOf,
  withBoundsChecks,
  writtenBits
} from "../../internal/build/control.js"
import { emitDeterminantWrite, emitSizeRead } from "../../internal/build/emitDeterminant.js"
import { Failure, invalid, locate } from "../../internal/failure/Failure.js"
import { mayLookOut, regionReader, rememberInput } from "../../internal/layout/regions.js"
import { dataAfterRest } from "../../internal/layout/scope.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import { ALIGNS, type Node } from "../../internal/tree/Node.js"
import { knownLength, type RegionPlan } from "./plan.js"
import { isMovable, movePrefix } from "./write.js"

export const tooShort = (stored: number, adjust: number): Failure =>
  invalid(`the stored length is ${stored}, but must be at least ${adjust}`)

const trailingData = (bytes: number, position: number): Failure =>
  locate(new Failure({ _tag: "TrailingData", bytes }), position)

const emitContentRead = (g: ReadEmitter, { inner, mustFill }: RegionPlan, length: string): string => {
  g.line(`if (${length} > end - i) { ${g.handOver()}; ${g.fail(`r.short(${length} * 8)`)} }`)
  const usesRegion = mayUseRegion(inner)
  if (mayLookOut(inner)) g.line(g.apply(rememberInput, g.cursor))
  const members = {
    end: `i + ${length}`,
    open: "false",
    ...((usesRegion || mayHave(inner, ALIGNS)) && { origin: positionOf(g) }),
    ...(usesRegion && { anchor: positionOf(g), reach: "0", frame: "undefined", reserved: "0" })
  }
  return emitSetting(g, members, () => {
    const value = withBoundsChecks(g, () => g.part(() => g.read(inner)))
    if (mustFill) {
      const next = g.value(`i + ((${g.bit} + 7) >> 3)`)
      const failure = usesRegion ? "r.leftover()" : g.apply(trailingData, `end - ${next}`, `r.base + ${next} * 8`)
      g.line(`if (${next} < end) { ${g.handOver()}; const e = ${failure}; if (e) ${g.fail("e")} }`)
    }
    g.line("i = end")
    g.phase = 0
    return value
  })
}

export const emitRegionRead = (g: ReadEmitter, plan: RegionPlan, self: Node): string => {
  const { inner, size, adjust, mustFill } = plan
  const stored = emitSizeRead(g, size)
  if (adjust > 0) g.failIf(`${stored} < ${adjust}`, g.apply(tooShort, stored, `${adjust}`))
  const length = adjust === 0 ? stored : g.value(`${stored} - ${g.literal(adjust)}`)
  return emitIfAligned(
    g,
    () => emitContentRead(g, plan, length),
    () => g.callWith(self, regionReader(inner, g.engine.reader(inner), mustFill), 0, length)
  )
}

/** Writes content that leaves nothing to the linker, from a byte boundary to the next. */
const emitContentWrite = (g: WriteEmitter, inner: Node, value: string): void => {
  const members = Object.entries({
    ...(inner.takesRest !== "never" && { sealed: "-1" }),
    ...(mayHave(inner, ALIGNS) && { origin: writtenBits(g), slack: "0" })
  })
  const restores = members.map(([name, inside]) => {
    const outside = g.value(`w.${name}`)
    g.line(`w.${name} = ${inside}`)
    return `w.${name} = ${outside}`
  })
  withBoundsChecks(g, () => g.write(inner, value))
  if (inner.takesRest !== "never") g.failIf(`w.sealed >= 0 && ${writtenBits(g)} > w.sealed`, g.apply(dataAfterRest))
  emitToByte(g)
  g.line(restores.join("; "))
}

const emitMeasured = (g: WriteEmitter, { inner, size, adjust }: RegionPlan, value: string): void => {
  const reserved = size.kind === "Stored" ? size.node.min / 8 : 0
  g.room(`${reserved}`)
  const start = g.value(`i += ${reserved}`)
  emitContentWrite(g, inner, value)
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

export const emitRegionWrite = (g: WriteEmitter, plan: RegionPlan, value: string, self: Node): void => {
  const { inner, size, adjust, mustFill } = plan
  const length = knownLength(plan)
  const plain =
    !mayUseRegion(inner) && (size.kind === "Stored" ? isMovable(size.node) && size.node.min <= 128 : mustFill)
  // An array of the exact size has no room for a prefix behind its content, or for content that is too long.
  const sizeHolds = length !== undefined || (size.kind === "Constant" && isFixed(inner) && inner.min === size.value * 8)
  if (!plain || (g.presized && !sizeHolds)) return g.call(self, value)
  const aligned = (): void => {
    if (!sizeHolds) return emitMeasured(g, plan, value)
    if (length !== undefined) emitDeterminantWrite(g, size, g.value(`${length + adjust}`))
    g.flush()
    emitContentWrite(g, inner, value)
  }
  emitIfAligned(g, aligned, () => g.call(self, value))
}
