import { viewOf } from "../../internal/cursor/bits.js"
import { rereadSoFar, withoutCredit } from "../../internal/layout/reread.js"
import { emitIfAligned, emitNeedBytes, emitSetting, emitToByte, writtenBits } from "../../internal/parts/control.js"
import { agrees } from "../../internal/parts/determinant.js"
import { emitStored } from "../../internal/parts/stored.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import type { Emitter, ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { domainOf, LAZY, type Node, SKIPS } from "../../internal/tree/Node.js"
import { runOf } from "../../internal/tree/readBack.js"
import { type Algorithm, inTypeOf, mismatch, type Plan, valueFor } from "./sum.js"
import { reservedFor } from "./trailing.js"

// A checksum that follows whole bytes of data, on a byte boundary.

const emitSum = (g: Emitter, { algorithm, inner }: Plan, sum: Node, start: string, value: string): string => {
  const over = algorithm.cells.length === 0 ? (algorithm.get() as Algorithm)["~over"] : undefined
  if (over !== undefined) {
    const computed = g.apply(over, "u", start, "i")
    return g.value(domainOf(sum)?.kind === "Integer" ? computed : g.apply(inTypeOf, g.constant(sum), computed))
  }
  const f = g.value(g.ref(algorithm))
  const seen =
    "presized" in g && inner.mayChange
      ? g.attemptFor(inner, g.apply(valueFor, f, g.constant(inner), value, runOf(g as WriteEmitter)))
      : value
  return g.value(g.apply(inTypeOf, g.constant(sum), `${f}(${g.apply(viewOf, "u", start, `i - ${start}`)}, ${seen})`))
}

const asField = (g: Emitter, { path }: Plan, body: () => void): void =>
  path.length > 0 ? g.field(path[0], body) : body()

export const emitTrailingRead = (g: ReadEmitter, plan: Plan, sum: Node, self: Node): string => {
  const { inner } = plan
  const kept = reservedFor(inner, sum)
  const aligned = (): string => {
    const start = g.value("i")
    if (kept > 0) emitNeedBytes(g, `${kept}`)
    const charged = mayHave(inner, SKIPS | LAZY) ? g.value(g.apply(rereadSoFar, g.cursor)) : undefined
    const members = { end: `end - ${kept}`, reserved: `r.reserved + ${kept}` }
    const value = kept === 0 ? g.read(inner) : emitSetting(g, members, () => g.read(inner))
    if (charged !== undefined) g.line(g.apply(withoutCredit, "r", charged))
    emitToByte(g)
    const computed = emitSum(g, plan, sum, start, value)
    const check = (): void => {
      const stored = g.read(sum)
      g.flush()
      g.failIf(
        `${stored} !== ${computed} && !${g.apply(agrees, stored, computed)}`,
        g.apply(mismatch, stored, computed)
      )
    }
    g.part(() => asField(g, plan, check))
    return value
  }
  return emitIfAligned(g, aligned, () => g.call(self))
}

export const emitTrailingWrite = (g: WriteEmitter, plan: Plan, sum: Node, value: string, self: Node): void => {
  const { inner } = plan
  if (mayUseRegion(inner)) return g.call(self, value)
  const aligned = (): void => {
    const start = g.value("i")
    const mayEnd = reservedFor(inner, sum) > 0
    const wasOpen = mayEnd ? g.value("w.sealed < 0") : "false"
    g.write(inner, value)
    g.flush()
    const endsRegion = mayEnd ? g.value(`${wasOpen} && w.sealed === ${writtenBits(g)}`) : "false"
    emitToByte(g)
    const computed = emitSum(g, plan, sum, start, value)
    asField(g, plan, () => void emitStored(g, sum, computed))
    if (!mayEnd) return
    g.flush()
    g.line(`if (${endsRegion}) w.sealed = ${writtenBits(g)}`)
  }
  emitIfAligned(g, aligned, () => g.call(self, value))
}
