import { interpreter, makeEngine } from "../interpreter.js"
import type { Engine, Node, Read, Write } from "../node.js"
import { canCompile, compileRead, compileWrite } from "./compile.js"

/**
 * Compiling costs time, and new code runs slowly until the JavaScript engine has optimised it. So a codec is interpreted
 * until it has done about as much work as compiling costs. Work is counted in bytes, and `CALL_WORK` for each call.
 */
export const HOT = 262_144
export const CALL_WORK = 16

/** Each function is compiled for one bit order, and for a start that is on a byte boundary or anywhere. */
const variantOf = (cursor: { readonly lsb: boolean; readonly bit: number }): number =>
  (cursor.lsb ? 2 : 0) + (cursor.bit === 0 ? 1 : 0)

const tieredReader = (node: Node, engine: Engine, threshold: number): Read => {
  if (node.spec.emitRead === undefined) return node.spec.reader(engine)
  const compiled: Array<Read | undefined> = [undefined, undefined, undefined, undefined]
  let interpreted: Read | undefined
  let work = 0
  return (r) => {
    if (work >= threshold) {
      const read = (compiled[variantOf(r)] ??= canCompile()
        ? compileRead(node, engine, r.lsb, r.bit === 0)
        : interpreter.reader(node))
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
  if (node.spec.emitWrite === undefined) return node.spec.writer(engine)
  const compiled: Array<Write | undefined> = [undefined, undefined, undefined, undefined]
  let interpreted: Write | undefined
  let work = 0
  return (w, value) => {
    if (work >= threshold && !w.overwriting) {
      const write = (compiled[variantOf(w)] ??= canCompile()
        ? compileWrite(node, engine, w.lsb, w.bit === 0)
        : interpreter.writer(node))
      return write(w, value)
    }
    const from = w.position
    ;(interpreted ??= node.spec.writer(engine))(w, value)
    work += CALL_WORK + Math.floor((w.position - from) / 8)
  }
}

const tiered = (threshold: number): Engine =>
  makeEngine(
    (node, engine) => tieredReader(node, engine, threshold),
    (node, engine) => tieredWriter(node, engine, threshold)
  )

const adaptive: Engine = /* @__PURE__ */ tiered(HOT)
const eager: Engine = /* @__PURE__ */ tiered(0)

/** The engine for the `compile` option. */
export const engineFor = (compile: boolean | undefined): Engine =>
  compile === undefined ? adaptive : compile ? eager : interpreter
