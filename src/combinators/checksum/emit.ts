import { leadingMask, viewOf } from "../../internal/cursor/bits.js"
import { rereadSoFar, withoutCredit } from "../../internal/layout/reread.js"
import { emitIfAligned } from "../../internal/parts/control.js"
import { emitIfFinal } from "../../internal/parts/emitIfFinal.js"
import { mayHave } from "../../internal/tree/below.js"
import type { Emitter, ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { domainOf, LAZY, type Node, SKIPS } from "../../internal/tree/Node.js"
import { runOf } from "../../internal/tree/readBack.js"
import { giveBack, lend, lendCopy } from "./lend.js"
import { type Algorithm, clearBits, inTypeOf, isSameSum, mismatch, type Plan, valueFor } from "./sum.js"

// What compiled code does for a sum in any place. Its data starts on a byte boundary, at the index `start`.

/** Emits `read` for data on a byte boundary, and otherwise a call of the node's own reader. */
export const emitSummedRead = (g: ReadEmitter, self: Node, read: (start: string) => string): string =>
  emitIfAligned(
    g,
    () => read(g.value("i")),
    () => g.call(self)
  )

/** The same for writing, where the data must leave nothing to the linker too. */
export const emitSummedWrite = (
  g: WriteEmitter,
  { inner }: Plan,
  value: string,
  self: Node,
  write: (start: string) => void
): void =>
  void emitIfAligned(
    g,
    () => emitIfFinal(g, self, inner, value, () => write(g.value("i"))),
    () => g.call(self, value)
  )

/** Emits `scanning` around the read of the data. */
export const emitScanning = (g: ReadEmitter, { inner }: Plan, read: () => string): string => {
  const charged = mayHave(inner, SKIPS | LAZY) ? g.value(g.apply(rereadSoFar, g.cursor)) : undefined
  const value = read()
  if (charged !== undefined) g.line(g.apply(withoutCredit, "r", charged))
  return value
}

/** Passes the padding of the data, which lies in a byte that is read or written already. */
export const emitPadding = (g: Emitter, { pad }: Plan): void => {
  g.flush()
  if (!pad || g.phase === 0) return
  g.line(`i += (${g.bit} + 7) >> 3`)
  g.phase = 0
}

/** Makes the first `bits` of the last byte a number. */
const trimLast = (bytes: Uint8Array, bits: number, lsb: boolean): void => {
  const last = bytes.length - 1
  if (bits !== 0) bytes[last] = lsb ? bytes[last] & leadingMask(bits, true) : bytes[last] >> (8 - bits)
}

/** The sources of the bit in the data at which a sum lies, and of its bit order. */
export type HoleSource = readonly [offset: string, lsb: string]

const emitCall = (g: Emitter, { algorithm, inner, pad }: Plan, bytes: string, start: string, value: string): string => {
  const f = g.value(g.ref(algorithm))
  const seen =
    "presized" in g && inner.mayChange
      ? g.attemptFor(inner, g.apply(valueFor, f, g.constant(inner), value, runOf(g as WriteEmitter)))
      : value
  return g.value(`${f}(${bytes}, ${seen}${pad ? "" : `, (i - ${start}) * 8 + ${g.bit}`})`)
}

const emitAlgorithm = (g: Emitter, plan: Plan, start: string, value: string, hole: HoleSource | undefined): string => {
  const { algorithm, sum } = plan
  const over = algorithm.cells.length === 0 && g.phase === 0 ? (algorithm.get() as Algorithm)["~over"] : undefined
  const isAsItLies = hole === undefined && g.phase === 0
  if (isAsItLies && over !== undefined) return g.value(g.apply(over, "u", start, "i"))
  if (isAsItLies && !("presized" in g))
    return emitCall(g, plan, g.apply(viewOf, "u", start, `i - ${start}`), start, value)
  const bytes = g.value(g.apply(isAsItLies ? lend : lendCopy, "u", start, `i + ((${g.bit} + 7) >> 3)`))
  if (hole !== undefined) g.line(g.apply(clearBits, bytes, hole[0], `${sum!.min}`, hole[1]))
  if (g.phase !== 0) g.line(g.apply(trimLast, bytes, g.bit, `${g.lsb}`))
  const computed =
    over === undefined ? emitCall(g, plan, bytes, start, value) : g.value(g.apply(over, bytes, "0", `${bytes}.length`))
  g.line(g.apply(giveBack, bytes))
  return computed
}

/** Emits `sumOf` for the data up to the position, after a `flush`. */
export const emitSum = (g: Emitter, plan: Plan, start: string, value: string, hole?: HoleSource): string => {
  const computed = emitAlgorithm(g, plan, start, value, hole)
  const kind = plan.sum && domainOf(plan.sum)?.kind
  if (plan.sum === undefined)
    return g.value(`typeof ${computed} === "object" ? ${g.apply(inTypeOf, "undefined", computed)} : ${computed}`)
  return kind === "BigInt" || kind === "Integer"
    ? g.value(`${kind === "BigInt" ? "BigInt" : "Number"}(${computed})`)
    : computed
}

/** Emits `verify`. `located` gives the failure its place. */
export const emitVerify = (
  g: ReadEmitter,
  stored: string,
  computed: string,
  located = (failure: string): string => failure
): void =>
  g.failIf(
    `${stored} !== ${computed} && !${g.apply(isSameSum, stored, computed)}`,
    located(g.apply(mismatch, stored, computed))
  )

/** Runs `body`, whose failures belong to the sum's own field. */
export const asField = (g: Emitter, path: Plan["path"], body: () => void): void =>
  path.length > 0 ? g.field(path[0], () => asField(g, path.slice(1), body)) : body()
