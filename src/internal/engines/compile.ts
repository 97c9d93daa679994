import type { Reader } from "../cursor/Reader.js"
import { asSmall } from "../tree/emitters.js"
import type { Engine, Node, Read, Write } from "../tree/Node.js"
import type { Compiler, OwnFunction } from "./Compiler.js"
import { interpreter } from "./interpreter.js"
import { ReadCompiler } from "./ReadCompiler.js"
import { WriteCompiler } from "./WriteCompiler.js"

/** The runtime may forbid `new Function` at any time: Cloudflare Workers allow it only while they start. */
let isForbidden = false

/** Whether it is worth emitting source. After one refusal it never is, so a Content Security Policy reports no more. */
export const canCompile = (): boolean => !isForbidden

let functionCount = 0

/** Turns source into a function, if the runtime allows that. `String(f)` prints it. */
export const link = <F>(
  g: Pick<Compiler, "constants"> & Partial<Pick<Compiler, "locals">>,
  source: string
): F | undefined => {
  if (isForbidden) return undefined
  // Equal sources would share one profile and be optimised for neither codec, so each gets a name of its own.
  const f = `(function codec${functionCount++}${source})`
  const whole = g.locals?.releasing(f) ?? f
  // Constants are declared, not passed as parameters, so that the engine knows that they never change.
  const constants = [...g.constants.values()].map((name, k) => `const ${name} = k[${k}]\n`).join("")
  const text = `"use strict"\n${constants}return ${whole}`
  try {
    return new Function("k", text)([...g.constants.keys()]) as F
  } catch (thrown) {
    // The first is a fault of the compiler, and the second a full call stack.
    if (thrown instanceof SyntaxError || thrown instanceof RangeError) throw thrown
    isForbidden = true
    return undefined
  }
}

const rethrow = (_: Compiler, thrown: string): string => `throw ${thrown}`

/** `oneOf` charges for what a failed read has gone over, so the reader must have come that far. */
const rethrowRead = (_: Compiler, thrown: string): string => `{ if (i > r.index) r.index = i; throw ${thrown} }`

/** A function that is made at its first call. It then shadows the stub, so that the JavaScript engine sees a constant. */
export const onDemand = <F extends (x: never, y: never) => unknown>(make: () => F): { readonly run: F } => {
  const stub = (x: never, y: never): unknown => (entry.run = make())(x, y)
  const entry: { run: F } = Object.create({ run: stub })
  return entry
}

type Compile = (node: Node, engine: Engine, lsb: boolean, aligned: boolean) => Read | Write

const ownFunction =
  (compile: Compile): OwnFunction =>
  (node, engine, lsb, aligned) => {
    const byEngine = node.once(compile, () => new Map<Engine, Array<object>>())
    if (!byEngine.has(engine)) byEngine.set(engine, [])
    return (byEngine.get(engine)![Number(lsb) * 2 + Number(aligned)] ??= onDemand(() =>
      compile(node, engine, lsb, aligned)
    ))
  }

const restoringOnFailure = (changed: ReadonlySet<string>, body: string): string => {
  if (changed.size === 0) return body
  const each = (source: (name: string) => string): string => [...changed].map(source).join("; ")
  const restore = each((name) => `r.${name} = ${name}0`)
  return `${each((name) => `const ${name}0 = r.${name}`)}\ntry {\n${body}\n} catch (e) { ${restore}; throw e }`
}

/** Compiles a read that starts on a byte boundary, or anywhere if `aligned` is false. */
export const compileRead = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Read => {
  if (!canCompile()) return interpreter.reader(node)
  const g = new ReadCompiler(engine, lsb, aligned ? 0 : undefined, rethrowRead, ownReader)
  const value = g.read(node)
  g.flush()
  const [guard, release] = node.kit.guardStack?.("r", g.localCount, () =>
    g.apply((r: Reader) => interpreter.reader(node)(r), "r")
  ) ?? ["", ""]
  const body = restoringOnFailure(g.changed, g.body(`${g.handOver()}\n${release}return ${value}`))
  const start = `const u = r.bytes\nlet end = ${asSmall("r.end")}, i = ${asSmall("r.index")}, b = r.bit`
  return link<Read>(g, `(r) {\n${guard}${start}\n${body}\n}`) ?? interpreter.reader(node)
}

export const compileWrite = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Write => {
  if (!canCompile()) return interpreter.writer(node)
  const g = new WriteCompiler(engine, lsb, aligned ? 0 : undefined, rethrow, ownWriter)
  g.write(node, "value")
  g.flush()
  const interpret: Write = (w, value) => interpreter.writer(node)(w, value)
  const [guard, release] = node.kit.guardStack?.("w", g.localCount, () => g.apply(interpret, "w", "value")) ?? ["", ""]
  const body = g.body(release + g.handOver())
  const start = `let u = w.bytes, i = ${asSmall("w.index")}, b = w.bit`
  return link<Write>(g, `(w, value) {\n${guard}${start}\n${body}\n}`) ?? interpreter.writer(node)
}

export const ownReader: OwnFunction = /* @__PURE__ */ ownFunction(compileRead)
export const ownWriter: OwnFunction = /* @__PURE__ */ ownFunction(compileWrite)
