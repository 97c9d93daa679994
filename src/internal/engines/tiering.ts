import { SLACK_BITS } from "../cursor/Writer.js"
import { type Engine, HOLDS, type Node, type Read, type Write } from "../tree/Node.js"
import { ownReader, ownWriter } from "./compile.js"
import { interpreter, makeEngine } from "./interpreter.js"

/**
 * Compiling costs time, and new code runs slowly until the JavaScript engine has optimised it. So a codec is interpreted
 * until it has done about as much work as compiling costs. Work is counted in bytes, and `CALL_WORK` for each call.
 */
const HOT = 262_144
export const CALL_WORK = 16

/** In a new process the interpreter is unoptimised code too, so compiling pays sooner. bench/cold.ts measures that. */
let runnerThreshold = HOT / 8

/** Whether a whole runner should be compiled now. Each that is makes the next wait longer, up to `HOT`. */
export const hasEarnedCompiling = (work: number): boolean => {
  if (work < runnerThreshold) return false
  runnerThreshold = Math.min(runnerThreshold * 2, HOT)
  return true
}

/** Each function is compiled for one bit order, and for a start that is on a byte boundary or anywhere. */
const variantOf = (cursor: { readonly lsb: boolean; readonly bit: number }): number =>
  (cursor.lsb ? 2 : 0) + (cursor.bit === 0 ? 1 : 0)

const tieredReader = (node: Node, engine: Engine, threshold: number): Read => {
  // A binding runs the code of the node that it shares.
  if (node.spec.emitRead === undefined || "shared" in node) return node.spec.reader(engine)
  const compiled: Array<Read | undefined> = new Array(4)
  let interpreted: Read | undefined
  let work = 0
  return (r) => {
    if (work >= threshold) {
      const read = (compiled[variantOf(r)] ??= ownReader(node, engine, r.lsb, r.bit === 0).made())
      return read(r)
    }
    const from = r.index
    work += CALL_WORK
    const value = (interpreted ??= node.spec.reader(engine))(r)
    work += r.index - from
    return value
  }
}

const tieredWriter = (node: Node, engine: Engine, threshold: number): Write => {
  if (node.spec.emitWrite === undefined || "shared" in node) return node.spec.writer(engine)
  const compiled: Array<Write | undefined> = new Array(4)
  let interpreted: Write | undefined
  let work = 0
  const holds = node.opaque || (node.traits & HOLDS) !== 0
  return (w, value) => {
    // Compiled code only appends, trusts the bit offset, and keeps indices that a sink would move.
    if (work >= threshold && !w.overwriting && (w.slack & SLACK_BITS) === 0 && !(holds && w.sink !== undefined)) {
      const write = (compiled[variantOf(w)] ??= ownWriter(node, engine, w.lsb, w.bit === 0).made())
      return write(w, value)
    }
    const from = w.position
    ;(interpreted ??= node.spec.writer(engine))(w, value)
    work += CALL_WORK + Math.floor((w.position - from) / 8)
  }
}

/** An engine that compiles a node after `threshold` of work. Its parts run on `inner`. */
export const tiered = (threshold: number, inner?: Engine): Engine =>
  Object.assign(
    makeEngine(
      (node, self) => tieredReader(node, inner ?? self, threshold),
      (node, self) => tieredWriter(node, inner ?? self, threshold)
    ),
    { compiles: true }
  )

// A part that gets hot before its whole does is in one long run, maybe of a codec made for that run alone, such as a
// DEFLATE block's. Its new code has only the rest of the run to repay its cost in, so it waits longer.
const adaptiveParts: Engine = /* @__PURE__ */ tiered(HOT * 4)
const adaptive: Engine = /* @__PURE__ */ tiered(HOT, adaptiveParts)
const eager: Engine = /* @__PURE__ */ tiered(0)

/** The engine for the `compile` option. */
export const engineFor = (compile: boolean | undefined): Engine =>
  compile === undefined ? adaptive : compile ? eager : interpreter
