import { emitNeedBytes, emitSetting, writtenBits } from "../../internal/parts/control.js"
import { headed } from "../../internal/parts/determinant.js"
import { emitStored, storedWriter } from "../../internal/parts/stored.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { restLength } from "../../internal/cursor/reading.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { trace } from "../../internal/failure/Failure.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { putRegion, regionReader } from "../../internal/layout/regions.js"
import { holding } from "../../internal/layout/scope.js"
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Engine, Node, Read, Write } from "../../internal/tree/Node.js"
import { UNSET } from "../../internal/tree/refs.js"
import { asField, emitPadding, emitScanning, emitSum, emitSummedRead, emitSummedWrite, emitVerify } from "./emit.js"
import { isSameSum, type Plan, type Sum, sumRead, verify } from "./sum.js"
import { asSum, Summed } from "./Summed.js"

// A checksum that follows its data.

/** The number of bytes that data which takes the rest of the region must leave for the sum. */
const reservedFor = (inner: Node, sum: Node): number =>
  inner.takesRest !== "never" && isFixed(sum) && sum.phase === 0 ? sum.min / 8 : 0

export const trailingReader = (plan: Plan, sum: Node, engine: Engine): Read => {
  const { inner, path } = plan
  const read = engine.reader(inner)
  const readRegion = regionReader(inner, read)
  const readSum = engine.reader(sum, path.length > 0 ? { field: path[0] } : { part: "checksum" })
  const kept = reservedFor(inner, sum)
  const readData = (r: Reader): unknown => {
    if (kept === 0) return read(r)
    r.need(kept * 8)
    if (inner.takesRest === "always" && r.bit !== 0) return readRegion(r, restLength(r) - kept)
    r.end -= kept
    r.reserved += kept
    try {
      return read(r)
    } finally {
      r.end += kept
      r.reserved -= kept
    }
  }
  return headed(
    (r) => [r.position, readData(r)] as const,
    (r, [start, value]) => {
      const computed = sumRead(plan, r, start, value)
      const { position } = r
      try {
        verify(readSum(r), computed)
      } catch (thrown) {
        throw trace(thrown, path, position)
      }
      return value
    }
  )
}

export const trailingWriter = (plan: Plan, sum: Node, engine: Engine): Write => {
  const { inner } = plan
  const write = engine.writer(inner)
  const stored = storedWriter(sum, engine)
  const writeSum: Write = (w, computed) => asSum(plan, () => stored(w, computed))
  const linkSum = (w: Writer, data: Summed, value: unknown): void => {
    let known: Sum | typeof UNSET = UNSET
    data.later(value, (computed, out) => isSameSum(known, computed) || ((known = computed), link.refill(out)))
    const link = linkerOf(w).link(w, sum, writeSum, () => known)
  }
  return (w, value) =>
    holding(w, () => {
      const { sealed } = w
      const data = new Summed(plan, w)
      const aligned = w.bit === 0
      const apart = inner.takesRest === "always" && !aligned
      if (apart) putRegion(w, write, value)
      else write(w, value)
      const endsRegion = apart || (aligned && w.sealed === w.position && reservedFor(inner, sum) > 0)
      data.pad()
      if (data.isFinal) writeSum(w, data.now(value))
      else linkSum(w, data, value)
      if (endsRegion && sealed < 0) w.sealed = w.position
    })
}

export const emitTrailingRead = (g: ReadEmitter, plan: Plan, sum: Node, self: Node): string =>
  emitSummedRead(g, self, (start) => {
    const { inner } = plan
    const kept = reservedFor(inner, sum)
    if (kept > 0) emitNeedBytes(g, `${kept}`)
    const members = { end: `end - ${kept}`, reserved: `r.reserved + ${kept}` }
    const value = emitScanning(g, plan, () =>
      kept === 0 ? g.read(inner) : emitSetting(g, members, () => g.read(inner))
    )
    emitPadding(g, plan)
    const computed = emitSum(g, plan, start, value)
    const check = (): void => {
      const stored = g.read(sum)
      g.flush()
      emitVerify(g, stored, computed)
    }
    g.part(() => asField(g, plan.path, check))
    return value
  })

export const emitTrailingWrite = (g: WriteEmitter, plan: Plan, sum: Node, value: string, self: Node): void =>
  emitSummedWrite(g, plan, value, self, (start) => {
    const { inner } = plan
    const mayEnd = reservedFor(inner, sum) > 0
    const wasOpen = mayEnd ? g.value("w.sealed < 0") : "false"
    g.write(inner, value)
    g.flush()
    const endsRegion = mayEnd ? g.value(`${wasOpen} && w.sealed === ${writtenBits(g)}`) : "false"
    emitPadding(g, plan)
    const computed = emitSum(g, plan, start, value)
    asField(g, plan.path, () => void emitStored(g, sum, computed))
    if (!mayEnd) return
    g.flush()
    g.line(`if (${endsRegion}) w.sealed = ${writtenBits(g)}`)
  })
