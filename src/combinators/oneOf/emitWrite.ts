import { Reader } from "../../internal/cursor/Reader.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { addLook } from "../../internal/layout/addLook.js"
import type { Look } from "../../internal/layout/Errands.js"
import { slowDown } from "../../internal/layout/Linker.js"
import { hasMarksSince, lastSerial, markCount } from "../../internal/layout/linking.js"
import { standsAlone } from "../../internal/layout/standsAlone.js"
import { type Arm, emitBranches } from "../../internal/parts/control.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { Node } from "../../internal/tree/Node.js"
import { isSmall } from "./budget.js"
import { emitTrial, lossIn } from "./emitTrial.js"
import { keyAt } from "./FirstByte.js"
import { isMismatch } from "./read.js"
import { type Choice, findRival, type Start } from "./rivals.js"

// A hasty writer takes the first alternative that passes its trial, and bets that it writes the value and has no rival.

/** An offset is known only when its region ends, so its rivals are tried then. */
const lookFor = (
  { alternatives, firstByte, shortcuts }: Choice,
  k: number,
  rivals: ReadonlyArray<number>,
  lsb: boolean
): Look => {
  const fails = (r: Reader, rival: number): boolean => {
    if (firstByte.rulesOut(r, rival)) return true
    const { position } = r
    try {
      interpreter.reader(alternatives[rival])(r)
      return false
    } catch (thrown) {
      return (r.seek(position), isMismatch(thrown))
    }
  }
  return { shortcut: shortcuts[k], lsb, gives: (r) => rivals.every((rival) => fails(r, rival)), id: 0 }
}

/** Emits `write` of alternative `k`, and the check that no earlier one would decode that. */
const emitUnrivalled = (g: WriteEmitter, choice: Choice, k: number, self: Node, write: () => void): void => {
  const { firstByte } = choice
  const node = choice.alternatives[k]
  const rivals = firstByte.rivalsOf(k, g.lsb)
  if (rivals.length === 0) return write()
  if (
    node.defers &&
    rivals.every((rival) => isSmall(choice.alternatives[rival]) && standsAlone(choice.alternatives[rival]))
  ) {
    g.line(g.apply(addLook, "w", g.constant(lookFor(choice, k, rivals, g.lsb)), "i", g.bit, "undefined"))
    return write()
  }
  const [index, bit] = [g.value("i"), g.phase === undefined ? g.value("b") : g.bit]
  const counts = [lastSerial, markCount].map((count) => g.apply(count, "w"))
  const [serial, marks] = node.mayDefer ? counts.map((count) => g.value(count)) : counts
  write()
  g.flush()
  const isFirst = [
    node.min >= 8 || `(i - ${index}) * 8 + ${g.bit} - ${bit} >= 8`,
    `${g.constant(firstByte.first)}[${keyAt(g, index, bit)}] === ${k}`,
    !node.mayDefer || `!${g.apply(hasMarksSince, "w", serial)}`,
    (!node.mayDefer && g.phase !== undefined) || `(w.slack & ${SLACK_BITS}) === 0`
  ]
  g.line(`if (!(${isFirst.filter((test) => test !== true).join(" && ")})) {`)
  const start = `{ position: w.base + ${index} * 8 + ${bit}, serial: ${serial}, marks: ${marks} }`
  const rival = g.callWith(self, (w: Writer, from: Start) => findRival(w, choice, k, from), 0, start)
  g.line(`if (${rival} !== undefined) throw ${rival} }`)
}

/** The same choice, compiled from alternative `from` on, for what does not fit in one function. */
const tailOf = (self: Node, choice: Choice, from: number): Node =>
  self.once(
    choice.shortcuts[from],
    () => new Node({ ...self.spec, emitWrite: (g, value) => emitOneOfWrite(g, choice, value, self, from) })
  )

export const emitOneOfWrite = (g: WriteEmitter, choice: Choice, value: string, self: Node, from = 0): void => {
  const { alternatives, shortcuts } = choice
  g.flush()
  g.handOver()
  const [done, chain] = [g.name("t"), g.name("t")]
  // If no alternative reads the value back as it is, a second round settles for the nearest.
  const [least, nearest, settled] = [g.variable("Infinity"), g.variable("-1"), g.variable("-1")]
  const isChosen = g.variable("false")
  let end = from

  const tryOne = (node: Node, k: number, miss: string): void => {
    const tried = emitTrial(g, node, value, { askers: [alternatives], keepsKeys: true, miss, entered: [] })
    const same = tried.same()
    if (same !== "true") {
      g.line(`if (!(${same}) && ${settled} !== ${k}) {`)
      const loss = g.value(lossIn(g, node, value, tried.seen()))
      g.line(`if (${loss} > 0) { if (${loss} < ${least}) { ${least} = ${loss}; ${nearest} = ${k} } ${miss} } }`)
    }
    g.line(`${isChosen} = true; if (${g.constant(shortcuts[k])}.isOff) break ${chain}`)
    emitUnrivalled(g, choice, k, self, tried.write ?? ((): void => g.write(node, value)))
  }

  const otherwise = (): void => {
    const general = g.constant(self.spec.writer(g.engine))
    const next = end < alternatives.length && g.functionOf(tailOf(self, choice, end))
    g.callSource(self, next ? `(${isChosen} ? ${general} : ${next})` : general, self.phase, value)
  }

  // Each is made when the one before it has been emitted, which shows how much room is left.
  function* arms(): Iterable<Arm> {
    for (; end < alternatives.length; end++) {
      const [k, label] = [end, g.name("t")]
      if (k > from && !g.hasRoomFor(2 * alternatives[k].weight)) break
      const lost = g.apply(slowDown, "w", g.constant(shortcuts[k]), "e")
      const tail = `break ${done} } catch (e) { if (${isChosen}) throw ${lost}`
      yield [`${label}: try`, () => tryOne(alternatives[k], k, `break ${label}`), tail]
    }
    const again = `if (${nearest} !== ${settled}) { ${settled} = ${nearest}; continue }`
    yield [`${from === 0 && end === alternatives.length ? again : ""} break }`, otherwise]
  }

  g.line(`${done}: { ${chain}: while (w.hasty) {`)
  emitBranches(g, arms())
  g.line("}")
}
