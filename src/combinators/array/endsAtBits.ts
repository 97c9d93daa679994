import { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { encodeAlone } from "../../internal/engines/known.js"
import { RunLoads } from "../../internal/engines/words.js"
import { trace } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { Label } from "../../internal/layout/Block.js"
import { type Check, checkLater } from "../../internal/layout/checks.js"
import { blockOf } from "../../internal/layout/Linker.js"
import { hasMarksSince, lastSerial, markCount } from "../../internal/layout/linking.js"
import { holding } from "../../internal/layout/scope.js"
import { emitBranches, emitThereAndBack, writtenBits } from "../../internal/parts/control.js"
import { emitIfFinal } from "../../internal/parts/emitIfFinal.js"
import { itemReader } from "../../internal/parts/named.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { Emitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Node } from "../../internal/tree/Node.js"
import { emitItemsWrite, type Ending, READS_AS_END, readsAsEnd, writeItems } from "./Ending.js"

/** Bits are compared this many at once. */
const PIECE = 24

/** Compiled code spells out this many bits of a terminator. */
const IN_LINE = 96

/** The bits of a terminator, in both bit orders. */
class Pattern {
  readonly width: number
  private readonly pieces: ReadonlyArray<ReadonlyArray<number>>

  constructor(terminator: Node) {
    const width = (this.width = terminator.min)
    this.pieces = [false, true].map((lsb) => {
      const w = encodeAlone(terminator, undefined, lsb)
      const r = Object.assign(new Reader(w.bytes, w.limits), { lsb })
      return Array.from({ length: Math.ceil(width / PIECE) }, (_, k) => r.bits(Math.min(width - k * PIECE, PIECE)))
    })
  }

  /** The first `size` bits of the piece that starts at `offset`. */
  private bitsAt(offset: number, size: number, lsb: boolean): number {
    const piece = this.pieces[lsb ? 1 : 0][offset / PIECE]
    return lsb ? piece & ((1 << size) - 1) : piece >>> (Math.min(this.width - offset, PIECE) - size)
  }

  /** In a stream it waits only while what has arrived still matches. */
  comesNext(r: Reader): boolean {
    const start = r.position
    const present = Math.min(this.width, r.remaining)
    let matches = true
    for (let offset = 0; matches && offset < present; offset += PIECE) {
      const size = Math.min(present - offset, PIECE)
      matches = r.bits(size) === this.bitsAt(offset, size, r.lsb)
    }
    r.seek(start)
    if (matches && present < this.width && r.open) throw r.short(present + 1)
    return matches && present === this.width
  }

  /** The source of a test that the next `bits`, which must be there, are the first of the pattern. */
  emitStarts(g: Emitter, bits: number): string {
    const loads = new RunLoads(g.name("w"), g.lsb, g.phase, "i + ")
    const tests: Array<string> = []
    for (let offset = 0; offset < bits; offset += PIECE) {
      const size = Math.min(bits - offset, PIECE)
      tests.push(`${loads.field(offset, size, false)} === ${this.bitsAt(offset, size, g.lsb)}`)
    }
    for (const statement of loads.statements(bits)) g.line(statement)
    return tests.join(" && ") || "true"
  }
}

/** Fails for the first item that starts with the pattern. `starts` has the index and the position of each that may. */
const requireNoClash = (w: Writer, pattern: Pattern, starts: ReadonlyArray<number>): void => {
  const r = new Reader(w.bytes, w.limits)
  r.base = w.base
  r.lsb = w.lsb
  for (let k = 0; k < starts.length; k += 2) {
    r.seek(starts[k + 1])
    if (pattern.comesNext(r)) throw trace(readsAsEnd(), [starts[k]])
  }
}

/** Each item is compared as far as it is sure to reach. The few that match are looked at when all is written. */
const emitWrite = (
  g: WriteEmitter,
  item: Node,
  terminator: Node,
  pattern: Pattern,
  value: string,
  self: Node
): void => {
  const suspects = g.variable()
  emitItemsWrite(g, item, value, (one, index) => {
    const { phase } = g
    const start = `i = ${g.value("i")}${phase === undefined ? `; b = ${g.value("b")}` : ""}`
    g.write(item, one)
    g.flush()
    emitThereAndBack(g, () => {
      g.line(start)
      g.phase = phase
      const matches = pattern.emitStarts(g, Math.min(behindSuspend(item).min, pattern.width, IN_LINE))
      g.line(`if (${matches}) (${suspects} ??= []).push(${index}, ${writtenBits(g)})`)
    })
  })
  g.write(terminator, g.value("undefined"))
  const check = (): unknown => g.callWith(self, requireNoClash, 0, g.constant(pattern), suspects)
  emitBranches(g, [[`if (${suspects} !== undefined)`, check]])
}

/** The terminator is a void codec, which is looked for before each item. */
export const endsAtBits = (item: Node, terminator: Node): Ending => {
  if (!terminator.isVoid || !isFixed(terminator) || terminator.min === 0 || terminator.free.length > 0) {
    throw mistake(
      "terminated",
      `a terminator codec must always be the same bits, as magic and constant are, or a peek with a test, but is ${terminator.label}`
    )
  }
  const pattern = new Pattern(terminator)
  const comesNext = (r: Reader): boolean => pattern.comesNext(r)
  const check: Check = (r) => (comesNext(r) ? READS_AS_END : undefined)
  return {
    node: terminator,
    emitStep: (g, self, leave) => {
      const { phase } = g
      const bits = Math.min(pattern.width, IN_LINE)
      const ends = g.variable()
      const ask = (): void => g.line(`${ends} = ${g.callWith(self, comesNext, 0)}`)
      const compare = (): void => {
        g.line(`${ends} = ${pattern.emitStarts(g, bits)}`)
        if (bits < pattern.width) emitBranches(g, [[`if (${ends})`, ask]])
      }
      emitBranches(g, [
        [`if (${phase === 0 ? `i + ${Math.ceil(bits / 8)} <= end` : `${g.remaining} >= ${bits}`})`, compare],
        ["else", ask]
      ])
      g.line(`if (${ends}) {`)
      g.read(terminator)
      g.flush()
      g.line(`${leave()} }`)
      g.phase = phase
      return g.read(item)
    },
    emitWrite: (g, value, self) =>
      emitIfFinal(g, self, self, value, () => emitWrite(g, item, terminator, pattern, value, self)),
    step: (engine) => {
      const read = itemReader(item, engine.reader(item, "item"))
      const readEnd = engine.reader(terminator, { part: "terminator" })
      return (r, items) => (comesNext(r) ? (readEnd(r), false) : items.push(read(r, items.length)) > 0)
    },
    writer: (engine) => {
      const write = engine.writer(item)
      const writeEnd = engine.writer(terminator)
      return (w, value) =>
        holding(w, () => {
          const serial = lastSerial(w)
          const starts: Array<number> = []
          const marks: Array<number> = []
          writeItems(w, value, (_, one) => {
            starts.push(marks.length, w.position)
            marks.push(markCount(w))
            write(w, one)
          })
          writeEnd(w, undefined)
          if (!hasMarksSince(w, serial)) return requireNoClash(w, pattern, starts)
          marks.forEach((before, k) =>
            checkLater(w, check, undefined, new Label(blockOf(w), starts[2 * k + 1], before), [k])
          )
        })
    }
  }
}
