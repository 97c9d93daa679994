import { refund, type Spent, spentSoFar } from "../../internal/cursor/Spent.js"
import { interpreter, makeEngine } from "../../internal/engines/interpreter.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Engine, Read } from "../../internal/tree/Node.js"
import { inLevels } from "./levels.js"
import { isWaiting, type ResumeStack } from "./ResumeStack.js"

/** A read that runs out of input and keeps no progress will start again, so it gets back what it spent of the limits. */
const refunding =
  (partial: Read, whole: Read): Read =>
  (r) => {
    if (!r.open) return whole(r)
    const stack = r.resume as ResumeStack
    const { position } = r
    const { size } = stack
    const spent = stack.take<Spent>(partial, r) ?? spentSoFar(r)
    try {
      return partial(r)
    } catch (thrown) {
      if (stack.size > size) stack.save(thrown, partial, position, position, spent)
      else if (isWaiting(thrown)) refund(r, spent)
      throw thrown
    }
  }

const engines = new WeakMap<Engine, Engine>()

/** Interprets what may have to stop halfway, and leaves complete regions and fields of fixed size to `fast`. */
export const resumable = (fast: Engine): Engine => {
  let engine = engines.get(fast)
  if (engine !== undefined) return engine
  engine = makeEngine((node, self) => {
    const whole = fast.reader(node)
    if (isFixed(node) && !node.defers) return whole
    return inLevels(node, refunding(node.spec.reader(self), whole))
  }, fast.writer)
  engines.set(fast, engine)
  return Object.assign(engine, { interpreted: resumable(interpreter) })
}
