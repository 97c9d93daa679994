import { isBytes } from "../../internal/cursor/bits.js"
import { disagrees, headed, narrowed } from "../../internal/parts/determinant.js"
import { emitSettle } from "../../internal/parts/emitDeterminant.js"
import { settle } from "../../internal/parts/solve.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { trace } from "../../internal/failure/Failure.js"
import { whenLinked } from "../../internal/layout/linkedCells.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { holding } from "../../internal/layout/scope.js"
import { isLate, pendingIn, type RefNode } from "../../internal/tree/refs.js"
import { emitPadding, emitScanning, emitSum, emitSummedRead, emitSummedWrite, emitVerify } from "./emit.js"
import { type Behaviour, isSameSum, type Plan, type Sum, sumRead, verify } from "./sum.js"
import { Summed } from "./Summed.js"

// A checksum that an earlier field holds.

export const sumElsewhere = (plan: Plan, ref: RefNode): Behaviour => {
  const check = (stored: unknown, computed: Sum): void => {
    if (!isSameSum(stored, computed)) throw disagrees({ kind: "Ref", ref })(stored, computed)
  }
  const linkSum = (w: Writer, data: Summed, value: unknown): void => {
    const linker = linkerOf(w)
    const late = ref.kind === "Cell" && isLate(ref.value) && ref.value.isOpen ? ref.value : undefined
    // The field is written once before there is a sum to put in it.
    let known = (late?.fromSize!(0) ?? 0) as Sum
    const bigints = typeof known === "bigint"
    const serial = data.later(value, (computed) => {
      // The field may be written out already, and another sum may cover it.
      if (!isSameSum(known, computed) && late !== undefined) linker.stale = true
      known = computed
      return true
    })
    if (late === undefined) {
      const stored = whenLinked<void, unknown>(ref.cells, () => ref.get())
      if (pendingIn(ref).length > 0) linker.escape(w)
      return linker.later(w, () => check(stored(), known))
    }
    late.formula = () => (isBytes(known) ? known : bigints ? BigInt(known) : Number(known))
    late.cause = [serial, ", as the checksum of "]
  }
  return {
    reader: (engine) => {
      const read = engine.reader(plan.inner)
      return headed(
        (r) => [r.position, read(r)] as const,
        (r, [start, value]) => {
          const computed = sumRead(plan, r, start, value)
          try {
            verify(ref.get(), computed)
          } catch (thrown) {
            throw trace(thrown, plan.path, start)
          }
          return value
        }
      )
    },
    writer: (engine) => {
      const write = engine.writer(plan.inner)
      return (w, value) =>
        holding(w, () => {
          const data = new Summed(plan, w)
          write(w, value)
          data.pad()
          if (!data.isFinal || pendingIn(ref).some((late) => !late.isOpen)) return linkSum(w, data, value)
          const computed = data.now(value)
          settle(ref, narrowed(computed))
          check(ref.get(), computed)
        })
    },
    emitRead: (g, self) =>
      emitSummedRead(g, self, (start) => {
        const value = emitScanning(g, plan, () => g.read(plan.inner))
        emitPadding(g, plan)
        const computed = emitSum(g, plan, start, value)
        emitVerify(g, g.value(g.ref(ref)), computed, (failure) =>
          g.apply(trace, failure, g.constant(plan.path), `${g.cursor}.base + ${start} * 8`)
        )
        return value
      }),
    emitWrite: (g, value, self) =>
      emitSummedWrite(g, plan, value, self, (start) => {
        g.write(plan.inner, value)
        emitPadding(g, plan)
        const computed = emitSum(g, plan, start, value)
        emitSettle(g, ref, g.value(g.apply(narrowed, computed)))
        const stored = g.value(g.ref(ref))
        g.attempt(`${stored} === ${computed} || ${g.apply(check, stored, computed)}`)
      })
  }
}
