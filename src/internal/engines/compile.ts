import type { Engine, Node, Read, Write } from "../tree/Node.js"
import type { Compiler } from "./Compiler.js"
import { ReadCompiler } from "./ReadCompiler.js"
import { WriteCompiler } from "./WriteCompiler.js"

let allowed: boolean | undefined

/** Asks once, so that a Content Security Policy sees one refused attempt at the most. */
export const canCompile = (): boolean => {
  try {
    return (allowed ??= new Function("return true")() === true)
  } catch {
    return (allowed = false)
  }
}

let functionCount = 0

/** Turns source into a function. `String(f)` prints it. */
export const link = <F>(g: Pick<Compiler, "constants">, source: string): F => {
  // Constants are declared, not passed as parameters, so that the engine knows that they never change.
  const constants = [...g.constants.values()].map((name, k) => `const ${name} = k[${k}]\n`).join("")
  // Equal sources would share one profile and be optimised for neither codec, so each gets a name of its own.
  const text = `"use strict"\n${constants}return (function codec${functionCount++}${source})`
  return new Function("k", text)([...g.constants.keys()]) as F
}

const rethrow = (_: Compiler, thrown: string): string => `throw ${thrown}`

/** Compiles a read that starts on a byte boundary, or anywhere if `aligned` is false. */
export const compileRead = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Read => {
  const g = new ReadCompiler(engine, lsb, aligned ? 0 : undefined, rethrow)
  const value = g.read(node)
  g.flush()
  const enter = "const u = r.bytes, end = r.end\nlet i = r.index, b = r.bit"
  return link(g, `(r) {\n${enter}\n${g.body()}\n${g.handOver()}\nreturn ${value}\n}`)
}

export const compileWrite = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Write => {
  const g = new WriteCompiler(engine, lsb, aligned ? 0 : undefined, rethrow)
  g.write(node, "value")
  g.flush()
  return link(g, `(w, value) {\nlet u = w.bytes, i = w.index, b = w.bit\n${g.body()}\n${g.handOver()}\n}`)
}
