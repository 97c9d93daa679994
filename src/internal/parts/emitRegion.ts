import { ADRIFT, type Writer } from "../cursor/Writer.js"
import { Failure, locate } from "../failure/Failure.js"
import { closeRegion, mayLookOut, regionReader, rememberInput } from "../layout/regions.js"
import { creditSkipped } from "../layout/reread.js"
import { dataAfterRest } from "../layout/scope.js"
import { mayHave, mayUseRegion } from "../tree/below.js"
import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import { ALIGNS, type Node } from "../tree/Node.js"
import {
  emitBranches,
  emitIfAligned,
  emitNeedBytes,
  emitSetting,
  emitToByte,
  inOwnBlock,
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

const emitWriterSetting = (
  g: WriteEmitter,
  members: { readonly [K in keyof Writer]?: string },
  body: () => void
): void => {
  const restores = Object.entries(members).map(([name, inside]) => {
    const outside = g.value(`w.${name}`)
    g.line(`w.${name} = ${inside}`)
    return `w.${name} = ${outside}`
  })
  body()
  g.line(restores.join("; "))
}

/**
 * Emits `writeRegion`, from a byte boundary to the next. Where the content may make the region wait, it returns the
 * variable for its block. `adrift` says that the region may still move.
 */
export const emitRegionContentWrite = (
  g: WriteEmitter,
  self: Node,
  inner: Node,
  value: string,
  adrift = false
): string | undefined => {
  const links = mayUseRegion(inner)
  const start = links || mayHave(inner, ALIGNS) ? g.value(writtenBits(g)) : undefined
  const mayEnd = inner.takesRest !== "never"
  const members = {
    ...((links || mayEnd) && { sealed: "-1" }),
    ...(start !== undefined && { origin: start, slack: "0" }),
    ...(links && {
      anchor: start!,
      block: "undefined",
      floor: "w.errands",
      inner: "true",
      slack: adrift ? `${ADRIFT}` : `w.slack && ${ADRIFT}`
    })
  }
  const errands = links ? g.value("w.errands") : undefined
  const waiting = links ? g.variable() : undefined
  const end = (): void => {
    if (mayEnd) g.failIf(`w.sealed >= 0 && ${writtenBits(g)} > w.sealed`, g.apply(dataAfterRest))
    emitToByte(g)
  }
  const close = (): void => {
    g.line(`${waiting} = ${g.callWith(self, closeRegion, undefined, start!)}; w.errands = ${errands}`)
    g.phase = 0
  }
  emitWriterSetting(g, members, () => {
    inOwnBlock(g, () => withBoundsChecks(g, () => g.write(inner, value)))
    if (!links) return end()
    emitBranches(g, [
      [`if (w.block === undefined && w.errands === ${errands})`, end],
      ["else", close]
    ])
  })
  return waiting
}
