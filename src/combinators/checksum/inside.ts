import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { skipBits } from "../../internal/cursor/reading.js"
import { Writer } from "../../internal/cursor/Writer.js"
import { fillBits, padToByte } from "../../internal/cursor/writing.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { trace } from "../../internal/failure/Failure.js"
import { holding, patch } from "../../internal/layout/passes.js"
import { define, type Engine, type Node, type Read, type Write } from "../../internal/tree/Node.js"
import { type Cell, withCells } from "../../internal/tree/refs.js"
import { paddingSince, type Plan, sumOf, verify } from "./sum.js"

// A checksum that sits inside its data, and counts as zeros.

/** Where the sum of the region being run lies. */
interface Slot {
  position: number
  lsb: boolean
  stored: unknown
}

export const sumInside = (
  plan: Plan,
  cell: Cell
): { reader: (engine: Engine) => Read; writer: (engine: Engine) => Write } => {
  const { inner, sum, path } = plan
  const inSlot = <A>(slot: Slot, body: () => A): A => withCells([cell], [slot], body)
  const emptySlot = (): Slot => ({ position: -1, lsb: false, stored: undefined })
  return {
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        const start = r.position
        const slot = r.resume?.take<Slot>(plan, r) ?? emptySlot()
        let value: unknown
        try {
          value = inSlot(slot, () => read(r))
        } catch (thrown) {
          r.resume?.save(thrown, plan, start, start, slot)
          throw thrown
        }
        skipBits(r, paddingSince(start, r))
        const clear = (bytes: Uint8Array): void => {
          const w = new Writer(bytes, r.limits)
          w.high = bytes.length * 8
          w.lsb = slot.lsb
          w.seek(slot.position - start)
          fillBits(w, sum.min)
        }
        try {
          verify(slot.stored, sumOf(plan, r, start, value, clear))
        } catch (thrown) {
          throw trace(thrown, path, slot.position)
        }
        return value
      }
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      const patchSum = interpreter.writer(sum)
      return (w, value) =>
        holding(w, () => {
          const { position: start, lsb } = w
          const slot = emptySlot()
          inSlot(slot, () => write(w, value))
          if (start % 8 === 0) padToByte(w)
          else fillBits(w, paddingSince(start, w))
          const computed = sumOf(plan, w, start, value)
          w.lsb = slot.lsb
          try {
            patch(w, slot.position, patchSum, computed)
          } catch (thrown) {
            throw trace(thrown, path)
          } finally {
            w.lsb = lsb
          }
        })
    }
  }
}

/** The void field that stands for the sum inside its region. */
export const placeholder = (sum: Node, cell: Cell): Codec<void> => {
  const mark = ({ position, lsb }: Reader | Writer): Slot => Object.assign(cell.value as Slot, { position, lsb })
  return define({
    label: `checksum(${sum.label})`,
    shape: { kind: "Constant", inner: sum },
    extent: sum,
    children: [sum],
    uses: [cell],
    isVoid: true,
    reader: (engine) => {
      const read = engine.reader(sum)
      return (r) => void (mark(r).stored = read(r))
    },
    writer: () => (w) => {
      mark(w)
      fillBits(w, sum.min)
    }
  })
}

/** The keys that lead to `wanted` through structs and wrappers that leave it in place, or `undefined`. */
export const pathTo = (wanted: Node, node: Node): Array<string | number> | undefined => {
  const { shape } = node
  if (shape === wanted.shape) return []
  if (shape.kind === "Mapped" || shape.kind === "Order") return pathTo(wanted, shape.inner)
  if (shape.kind !== "Struct") return undefined
  for (const field of shape.fields) {
    const rest = pathTo(wanted, field.node)
    if (rest !== undefined) return [field.key, ...rest]
  }
  return undefined
}
