import { Reader } from "../internal/cursor/Reader.js"
import { interpreter } from "../internal/engines/interpreter.js"
import { prefixOf } from "../internal/engines/prefix.js"
import { defaultLimits } from "../internal/failure/limits.js"
import { show } from "../internal/failure/show.js"
import { addLook } from "../internal/layout/addLook.js"
import { type Check, checkLater, readsAs } from "../internal/layout/checks.js"
import type { Look } from "../internal/layout/Errands.js"
import { leavingNoTrace } from "../internal/layout/frames.js"
import { mayTake, type Shortcut } from "../internal/layout/haste.js"
import { chargeReread } from "../internal/layout/reread.js"
import { standsAlone } from "../internal/layout/standsAlone.js"
import { emitBranches, emitThereAndBack, withBoundsChecks } from "../internal/parts/control.js"
import { sameValue } from "../internal/tree/compare.js"
import { exactly } from "../internal/tree/extent.js"
import { cellsFor } from "../internal/tree/inScope.js"
import { ALTERS, asItIs, type Engine, MAPS, Node, type Read, RESHAPES } from "../internal/tree/Node.js"
import { checkedAgainstBytes, valueOfChild } from "../internal/tree/readBack.js"
import { emitWatchedLook, watching } from "./struct/watchLooks.js"

/** A look of up to this many bits costs no more than the field that follows it, and counts against no limit. */
const FREE_BITS = 1024

/** Bytes that are kept for a checksum follow too, and the encoder checks a look against them. */
const seeingReserved =
  (read: Read): Read =>
  (r) => {
    const { reserved } = r
    if (reserved === 0) return read(r)
    r.end += reserved
    r.reserved = 0
    try {
      return read(r)
    } finally {
      r.end -= reserved
      r.reserved = reserved
    }
  }

/** Why the bytes that follow are wrong. A decoder would see `next` there, and make `seen` of it. */
export type Explain = (next: unknown, seen: unknown, value: unknown) => string

const explainLook: Explain = (next, seen, value) =>
  Object.is(next, seen) && typeof seen !== "boolean"
    ? `the data that follows ${readsAs(seen, value)}`
    : `the value needs the look ahead here to give ${show(value)}, but the data that follows` +
      `${Object.is(next, seen) ? "" : ` starts with ${show(next)} and`} gives ${show(seen)}, so it would be decoded another way`

export const peekNode = (
  inner: Node,
  given: ((value: unknown) => unknown) | undefined,
  explain = explainLook
): Node => {
  const map = given ?? ((value: unknown): unknown => value)
  const isVoid = inner.isVoid && given === undefined
  const cells = cellsFor(inner)
  const isSimple = inner.max <= FREE_BITS && standsAlone(inner)
  const shortcut: Shortcut = { isOff: false }
  const lookFor = (engine: Engine, lsb: boolean): Look => {
    const read = engine.reader(inner)
    const gives = (r: Reader, value: unknown): boolean => {
      const seen = given === undefined ? read(r) : given(read(r))
      return isVoid || sameValue(seen, value)
    }
    return { shortcut, lsb, gives, id: 0 }
  }
  return new Node({
    label: `peek(${inner.label})`,
    shape: { kind: "Peek", inner, map },
    extent: exactly(0),
    children: [inner],
    takesRest: "never",
    defers: true,
    kit: watching,
    isVoid,
    absorbs: ALTERS | MAPS | (given === undefined ? 0 : RESHAPES),
    readBack: given === undefined ? checkedAgainstBytes(valueOfChild(inner).readBack) : asItIs,
    reader: (engine) => {
      const read = inner.max < Infinity ? seeingReserved(engine.reader(inner)) : engine.reader(inner)
      const look = (r: Reader): unknown => {
        const { position } = r
        const before = r.frame?.reach ?? 0
        const value = read(r)
        const reach = r.frame === undefined || r.frame.reach === before ? 0 : r.frame.reach
        if (inner.max > FREE_BITS) chargeReread(r, position, Math.max(r.position, reach), inner.opaque)
        r.seek(position)
        return value
      }
      return inner.mayDefer ? (r) => map(leavingNoTrace(r, () => look(r))) : (r) => map(look(r))
    },
    emitRead: (g, self) => {
      if (inner.mayDefer || inner.max > FREE_BITS) return g.call(self)
      const result = g.variable()
      const inPlace = (): void => {
        const value = emitThereAndBack(g, () => withBoundsChecks(g, () => g.read(inner)))
        g.line(`${result} = ${given === undefined ? value : g.apply(map, value)}`)
      }
      const nearReserved = `end - i <= ${Math.ceil(inner.max / 8)} && r !== undefined && r.reserved > 0`
      emitBranches(g, [
        [`if (${nearReserved})`, () => g.line(`${result} = ${g.call(self)}`)],
        ["else", inPlace]
      ])
      return result
    },
    writer: (engine) => {
      const looks = isSimple ? [lookFor(engine, false), lookFor(engine, true)] : undefined
      return (w, value) => {
        if (looks !== undefined && w.hasty && !shortcut.isOff)
          return addLook(w, looks[Number(w.lsb)], w.index, w.bit, value)
        const check: Check = (r) => {
          const next = interpreter.reader(inner)(r)
          const seen = map(next)
          return isVoid || sameValue(seen, value) ? undefined : explain(next, seen, value)
        }
        checkLater(w, check, { cells, node: inner })
      }
    },
    emitWrite: (g, value, self) => {
      if (!isSimple) return g.call(self, value)
      const look = lookFor(g.engine, g.lsb)
      const add = (): void => {
        if (!emitWatchedLook(g, self, look, value)) g.line(g.apply(addLook, "w", g.constant(look), "i", g.bit, value))
      }
      emitBranches(g, [
        [`if (${mayTake(g, shortcut)})`, add],
        ["else", () => g.call(self, value)]
      ])
    },
    explained: (other) => peekNode(inner, given, other),
    isSettledBy: (next, value, lsb) => {
      const prefix = isSimple ? prefixOf(next, lsb) : undefined
      if (prefix === undefined || prefix.width < inner.max) return false
      try {
        return lookFor(interpreter, lsb).gives(Object.assign(new Reader(prefix.bytes, defaultLimits), { lsb }), value)
      } catch {
        return false
      }
    }
  })
}
