import { asSmall, type Emitter } from "../tree/emitters.js"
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
export const link = <F>(g: Pick<Compiler, "constants"> & Partial<Pick<Compiler, "locals">>, source: string): F => {
  // Equal sources would share one profile and be optimised for neither codec, so each gets a name of its own.
  const f = `(function codec${functionCount++}${source})`
  const whole = g.locals?.releasing(f) ?? f
  // Constants are declared, not passed as parameters, so that the engine knows that they never change.
  const constants = [...g.constants.values()].map((name, k) => `const ${name} = k[${k}]\n`).join("")
  const text = `"use strict"\n${constants}return ${whole}`
  return new Function("k", text)([...g.constants.keys()]) as F
}

const rethrow = (_: Compiler, thrown: string): string => `throw ${thrown}`

/** `oneOf` charges for what a failed read has gone over, so the reader must have come that far. */
const rethrowRead = (_: Compiler, thrown: string): string => `{ if (i > r.index) r.index = i; throw ${thrown} }`

/**
 * The source of a function that runs `node` from a byte boundary, and is compiled when it is first called. The compiled
 * function then shadows the stub, so that the JavaScript engine sees a constant.
 */
export const directCall = (g: Emitter, node: Node, compile: typeof compileRead | typeof compileWrite): string => {
  const { engine, lsb } = g
  const byEngine = node.once(compile, () => [new Map<Engine, object>(), new Map<Engine, object>()])[Number(lsb)]
  if (!byEngine.has(engine)) {
    const stub = (cursor: never, value: unknown): unknown =>
      (entry.run = compile(node, engine, lsb, true))(cursor, value)
    const entry: { run: Read | Write } = Object.create({ run: stub })
    byEngine.set(engine, entry)
  }
  return `${g.constant(byEngine.get(engine))}.run`
}

/** Compiles a read that starts on a byte boundary, or anywhere if `aligned` is false. */
export const compileRead = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Read => {
  const g = new ReadCompiler(engine, lsb, aligned ? 0 : undefined, rethrowRead)
  const value = g.read(node)
  g.flush()
  let body = g.body(`${g.handOver()}\nreturn ${value}`)
  if (g.changed.size > 0) {
    const each = (source: (name: string) => string): string => [...g.changed].map(source).join("; ")
    const restore = each((name) => `r.${name} = ${name}0`)
    body = `${each((name) => `const ${name}0 = r.${name}`)}\ntry {\n${body}\n} catch (e) { ${restore}; throw e }`
  }
  return link(
    g,
    `(r) {\nconst u = r.bytes\nlet end = ${asSmall("r.end")}, i = ${asSmall("r.index")}, b = r.bit\n${body}\n}`
  )
}

export const compileWrite = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Write => {
  const g = new WriteCompiler(engine, lsb, aligned ? 0 : undefined, rethrow)
  g.write(node, "value")
  g.flush()
  return link(g, `(w, value) {\nlet u = w.bytes, i = ${asSmall("w.index")}, b = w.bit\n${g.body(g.handOver())}\n}`)
}
