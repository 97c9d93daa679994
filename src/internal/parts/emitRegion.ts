import { Failure, locate } from "../failure/Failure.js"
import { mayLookOut, regionReader, rememberInput } from "../layout/regions.js"
import { creditSkipped } from "../layout/reread.js"
import { dataAfterRest } from "../layout/scope.js"
import { mayHave, mayUseRegion } from "../tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import { ALIGNS, type Node } from "../tree/Node.js"
import {
  emitIfAligned,
  emitNeedBytes,
  emitSetting,
  emitToByte,
  positionOf,
  withBoundsChecks,
  writtenBits
} from "./control.js"

const trailingData = (bytes: number, position: number): Failure =>
  locate(new Failure({ _tag: "TrailingData", bytes }), position)

const emitAligned = (g: ReadEmitter, inner: Node, length: string, mustFill: boolean): string => {
  emitNeedBytes(g, length)
  const usesRegion = mayUseRegion(inner)
  if (mayLookOut(inner)) g.line(g.apply(rememberInput, g.cursor))
  const members = {
    end: `i + ${length}`,
    open: "false",
    ...((usesRegion || mayHave(inner, ALIGNS)) && { origin: positionOf(g) }),
    ...(usesRegion && { anchor: positionOf(g), frame: "undefined", reserved: "0" })
  }
  return emitSetting(g, members, () => {
    const value = withBoundsChecks(g, () => g.part(() => g.read(inner)))
    if (usesRegion || !mustFill) g.line(g.apply(creditSkipped, "r", `end - i - ((${g.bit} + 7) >> 3)`))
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

/** Reads `inner` as a region of the next `length` bytes, on behalf of `self`. */
export const emitRegionContentRead = (
  g: ReadEmitter,
  self: Node,
  inner: Node,
  length: string,
  mustFill: boolean
): string =>
  emitIfAligned(
    g,
    () => emitAligned(g, inner, length, mustFill),
    () => g.callWith(self, regionReader(inner, g.engine.reader(inner), mustFill), 0, length)
  )

/** Writes content that leaves nothing to the linker, from a byte boundary to the next. */
export const emitRegionContentWrite = (g: WriteEmitter, inner: Node, value: string): void => {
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
