import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { fillBits, padToByte } from "../../internal/cursor/writing.js"
import { MAX_RUN_BITS } from "../../internal/engines/Compiler.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { invalid, trace } from "../../internal/failure/Failure.js"
import { Label } from "../../internal/layout/Block.js"
import { blockOf } from "../../internal/layout/Linker.js"
import { markCount } from "../../internal/layout/linking.js"
import { holding, patch } from "../../internal/layout/scope.js"
import { emitBranches, emitThereAndBack, emitToByte, writtenBits } from "../../internal/parts/control.js"
import { headed } from "../../internal/parts/determinant.js"
import { storedWriter } from "../../internal/parts/stored.js"
import type { Emitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { asItIs, define, LEAVES, type Node } from "../../internal/tree/Node.js"
import { type Cell, withCells } from "../../internal/tree/refs.js"
import { isMapping } from "../../internal/tree/shape.js"
import { asField, emitPadding, emitScanning, emitSum, emitSummedRead, emitSummedWrite, emitVerify } from "./emit.js"
import { type Behaviour, type Hole, type Plan, type Sum, sumRead, verify } from "./sum.js"
import { asSum, Summed } from "./Summed.js"

// A checksum that sits inside its data, and counts as zeros.

/** Where the sum of the data being run lies. */
interface Slot {
  position: number
  lsb: boolean
  stored: unknown
  /** The number of marks before it in its block. */
  marks: number
  /** Set where it may lie in another block than its data. */
  label: Label | undefined
}

const emptySlot = (): Slot => ({ position: -1, lsb: false, stored: undefined, marks: 0, label: undefined })

const requireInside = (hole: Hole, from: number, to: number): Hole => {
  if (hole.position >= from && hole.position <= to) return hole
  throw invalid(
    hole.position < 0
      ? "the data has no field for its checksum"
      : "the checksum's field lies outside the data. To cover pointer targets, put the data in a region, as sized does"
  )
}

/** The source of `Reader.base`. A decoder that has made no `Reader` is in the input itself. */
const BASE = "(r === undefined ? 0 : r.base)"

/** Emits the data with a slot of its own, and gives the variable of that. */
const emitWithSlot = <A>(g: Emitter, cell: Cell, data: () => A): readonly [slot: string, result: A] =>
  g.scope(() => {
    const slot = g.value(g.apply(emptySlot))
    g.bind([cell], slot)
    return [slot, data()]
  })

/** Emits `patch`. A plain integer of whole bytes on a byte boundary is stored straight in its place. */
const emitStore = (g: WriteEmitter, sum: Node, slot: string, computed: string): void => {
  const write = storedWriter(sum, g.engine)
  const put = (w: Writer, at: Slot, value: unknown): void => patch(w, at.position, write, value, at.lsb)
  const call = (): void => void g.callWith(sum, put, 0, slot, computed)
  if (sum.spec.plain === undefined || sum.phase !== 0) return call()
  const offset = g.value(`${slot}.position - w.base`)
  const inPlace = (order: boolean) => (): void => {
    const { inBounds, lsb } = g
    emitThereAndBack(g, () => {
      g.line(`i = Math.floor(${offset} / 8)`)
      Object.assign(g, { phase: 0, inBounds: true, lsb: order })
      g.write(sum, computed)
      g.flush()
    })
    Object.assign(g, { inBounds, lsb })
  }
  emitBranches(g, [
    [`if ((${offset} & 7) !== 0)`, call],
    [`else if (${slot}.lsb)`, inPlace(true)],
    ["else", inPlace(false)]
  ])
}

export const sumInside = (plan: Plan, sum: Node, cell: Cell): Behaviour => {
  const { inner, path } = plan
  return {
    reader: (engine) => {
      const read = engine.reader(inner)
      const readData = (r: Reader): readonly [number, unknown, Slot] => {
        const start = r.position
        const slot = r.resume?.take<Slot>(plan, r) ?? emptySlot()
        try {
          return [start, withCells([cell], [slot], () => read(r)), slot]
        } catch (thrown) {
          r.resume?.save(thrown, plan, start, start, slot)
          throw thrown
        }
      }
      return headed(readData, (r, [start, value, slot]) => {
        const computed = sumRead(plan, r, start, value, requireInside(slot, start, r.position - sum.min))
        try {
          verify(slot.stored, computed)
        } catch (thrown) {
          throw trace(thrown, path, slot.position)
        }
        return value
      })
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      const writeSum = storedWriter(sum, interpreter)
      return (w, value) =>
        holding(w, () => {
          const data = new Summed(plan, w)
          const slot = emptySlot()
          withCells([cell], [slot], () => write(w, value))
          if (plan.pad && (data.start - w.anchor) % 8 === 0 && w.sealed === w.position) padToByte(w)
          data.pad()
          const store = (position: number, out: Writer, computed: Sum): boolean =>
            asSum(plan, () => (patch(out, position, writeSum, computed, slot.lsb), true))
          if (slot.position < 0) requireInside(slot, 0, 0)
          if (slot.label === undefined && data.isFinal) return void store(slot.position, w, data.now(value, slot))
          const label = slot.label ?? new Label(blockOf(w), slot.position, slot.marks)
          if (slot.label !== undefined) label.block.host.waiting--
          data.later(
            value,
            (computed, out) => store(label.at, out, computed),
            (from, to) => requireInside({ position: label.at, lsb: slot.lsb }, from, to - sum.min)
          )
        })
    },
    emitRead: (g, self) =>
      emitSummedRead(g, self, (start) => {
        const [slot, value] = emitWithSlot(g, cell, () => emitScanning(g, plan, () => g.read(inner)))
        emitPadding(g, plan)
        const from = g.value(`${BASE} + ${start} * 8`)
        g.attempt(g.apply(requireInside, slot, from, `${BASE} + i * 8 + ${g.bit} - ${sum.min}`))
        const computed = emitSum(g, plan, start, value, [`${slot}.position - ${from}`, `${slot}.lsb`])
        emitVerify(g, g.value(`${slot}.stored`), computed, (failure) =>
          g.apply(trace, failure, g.constant(path), `${slot}.position`)
        )
        return value
      }),
    emitWrite: (g, value, self) =>
      emitSummedWrite(g, plan, value, self, (start) => {
        const [slot] = emitWithSlot(g, cell, () => g.write(inner, value))
        if (plan.pad) emitToByte(g)
        g.flush()
        g.attempt(`${slot}.position >= 0 || ${g.apply(requireInside, slot, "0", "0")}`)
        const computed = emitSum(g, plan, start, value)
        asField(g, path, () => emitStore(g, sum, slot, computed))
      })
  }
}

const markSlot = (slot: Slot, position: number, lsb: boolean): Slot => {
  if (slot.position >= 0 && slot.position !== position) throw invalid("the data has a second field for its checksum")
  slot.position = position
  slot.lsb = lsb
  return slot
}

/** The void field that stands for the sum inside its data. `roams` says that it may lie in a region or a target there. */
export const placeholder = (sum: Node, cell: Cell, roams: boolean): Codec<void> => {
  const mark = ({ position, lsb }: Reader | Writer): Slot => markSlot(cell.value as Slot, position, lsb)
  const emitMark = (g: Emitter, position: string): string =>
    g.attempt(g.apply(markSlot, g.ref(cell), position, `${g.lsb}`))
  return define({
    label: `checksum(${sum.label})`,
    shape: { kind: "Constant", inner: sum },
    extent: sum,
    children: [sum],
    uses: [cell],
    isVoid: true,
    readBack: asItIs,
    traits: roams ? LEAVES : 0,
    reader: (engine) => {
      const read = engine.reader(sum)
      return (r) => void (mark(r).stored = read(r))
    },
    writer: () => (w) => {
      const slot = mark(w)
      slot.marks = markCount(w)
      if (roams && slot.label === undefined) (slot.label = new Label(blockOf(w), w.position)).block.host.waiting++
      fillBits(w, sum.min)
    },
    emitRead: (g) => {
      g.flush()
      const slot = emitMark(g, `${BASE} + i * 8 + ${g.bit}`)
      g.line(`${slot}.stored = ${g.read(sum)}`)
      return "undefined"
    },
    emitWrite: (g, value, self) => {
      if (roams || sum.min > MAX_RUN_BITS) return g.call(self, value)
      g.flush()
      g.line(`${emitMark(g, writtenBits(g))}.marks = ${g.apply(markCount, "w")}`)
      for (let left = sum.min; left > 0; left -= 32) g.bits("0", Math.min(left, 32))
    }
  })
}

/** The keys that lead to `wanted` through structs and wrappers that leave it in place, or `undefined`. */
export const pathTo = (wanted: Node, node: Node): Array<string | number> | undefined => {
  const { shape } = node
  if (shape === wanted.shape) return []
  if (isMapping(shape) || shape.kind === "Order") return pathTo(wanted, shape.inner)
  if (shape.kind !== "Struct") return undefined
  for (const field of shape.fields) {
    const rest = pathTo(wanted, field.node)
    if (rest !== undefined) return [field.key, ...rest]
  }
  return undefined
}
