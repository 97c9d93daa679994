import type { Reader } from "../cursor/Reader.js"
import { asSmall } from "../tree/emitters.js"
import type { Engine, Node, Read, Write } from "../tree/Node.js"
import type { Compiler } from "./Compiler.js"
import { interpreter } from "./interpreter.js"
import { type Factory, prebuilt } from "./prebuilt.js"
import { ReadCompiler } from "./ReadCompiler.js"
import { WriteCompiler } from "./WriteCompiler.js"

/** The runtime may forbid `new Function` at any time: Cloudflare Workers allow it only while they start. */
let isForbidden = false

/** Whether it is worth emitting source. */
export const canCompile = (): boolean => !isForbidden || prebuilt().length > 0

let functionCount = 0

/** After one refusal it tries no more, so a Content Security Policy reports no more. */
const evaluate = (source: string): Factory | undefined => {
  if (isForbidden) return undefined
  try {
    // Equal sources would share one profile and be optimised for neither codec, so each gets a name of its own.
    return new Function("k", source.replace("(function codec", `$&${functionCount++}`)) as Factory
  } catch (thrown) {
    // The first is a fault of the compiler, and the second a full call stack.
    if (thrown instanceof SyntaxError || thrown instanceof RangeError) throw thrown
    isForbidden = true
    return undefined
  }
}

/**
 * Turns source into a function, if that is prebuilt or the runtime allows it. `String(f)` prints it. The source must depend
 * on the codec alone, and not on options, the runtime or what ran before: those go in constants.
 */
export const link = <F>(
  g: Pick<Compiler, "constants"> & Partial<Pick<Compiler, "locals">>,
  source: string
): F | undefined => {
  const f = `(function codec${source})`
  const whole = g.locals?.releasing(f) ?? f
  // Constants are declared, not passed as parameters, so that the engine knows that they never change.
  const text = `"use strict"\nconst [${[...g.constants.values()]}] = k\nreturn ${whole}`
  let factory: Factory | undefined
  for (const file of prebuilt()) factory ??= file.find(text)
  return (factory ?? evaluate(text))?.([...g.constants.keys()]) as F | undefined
}

const rethrow = (_: Compiler, thrown: string): string => `throw ${thrown}`

/** `oneOf` charges for what a failed read has gone over, so the reader must have come that far. */
const rethrowRead = (_: Compiler, thrown: string): string => `{ if (i > r.index) r.index = i; throw ${thrown} }`

export interface OnDemand<F> {
  readonly run: F
  /** The function itself, made now if need be. */
  readonly made: () => F
}

/** A function that is made at its first call. It then shadows the stub, so that the JavaScript engine sees a constant. */
export const onDemand = <F extends (x: never, y: never) => unknown>(make: () => F): OnDemand<F> => {
  let f: F | undefined
  const made = (): F => (f ??= entry.run = make())
  const entry: { run: F; made: () => F } = Object.create({ run: (x: never, y: never) => made()(x, y), made })
  for (const file of prebuilt()) file.foresee?.(made)
  return entry
}

type Variants<F> = (node: Node, engine: Engine, lsb: boolean, aligned: boolean) => F

/** Compiles each variant of a node once, whoever asks for it. A node keeps both directions in one list, from `first` on. */
const ownFunction =
  <F extends Read | Write>(compile: Variants<F>, first: number): Variants<OnDemand<F>> =>
  (node, engine, lsb, aligned) =>
    (node.once(engine, (): Array<OnDemand<F>> => [])[first + (lsb ? 2 : 0) + (aligned ? 1 : 0)] ??= onDemand(() =>
      compile(node, engine, lsb, aligned)
    ))

/** The engine for the parts of a node that could not be compiled. They may be prebuilt although it is not. */
const partsOn = (engine: Engine): Engine => (canCompile() ? engine : interpreter)

/** Compiles a read that starts on a byte boundary, or anywhere if `aligned` is false. */
const compileRead = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Read => {
  if (!canCompile()) return interpreter.reader(node)
  const g = new ReadCompiler(engine, lsb, aligned ? 0 : undefined, rethrowRead, ownReader)
  const value = g.read(node)
  g.flush()
  const [guard, release] = node.kit.guardStack?.("r", g.localCount, () =>
    g.apply((r: Reader) => interpreter.reader(node)(r), "r")
  ) ?? ["", ""]
  const body = g.body(`${g.handOver()}\n${release}return ${value}`)
  const start = `const u = r.bytes\nlet end = ${asSmall("r.end")}, i = ${asSmall("r.index")}, b = r.bit`
  return (
    link<Read>(g, `(r) {\n${guard}${start}\n${g.restoring?.(g.changed, body) ?? body}\n}`) ??
    node.spec.reader(partsOn(engine))
  )
}

const compileWrite = (node: Node, engine: Engine, lsb: boolean, aligned: boolean): Write => {
  if (!canCompile()) return interpreter.writer(node)
  const g = new WriteCompiler(engine, lsb, aligned ? 0 : undefined, rethrow, ownWriter)
  g.write(node, "value")
  g.flush()
  const interpret: Write = (w, value) => interpreter.writer(node)(w, value)
  const [guard, release] = node.kit.guardStack?.("w", g.localCount, () => g.apply(interpret, "w", "value")) ?? ["", ""]
  const body = g.body(release + g.handOver())
  const start = `let u = w.bytes, i = ${asSmall("w.index")}, b = w.bit`
  return link<Write>(g, `(w, value) {\n${guard}${start}\n${body}\n}`) ?? node.spec.writer(partsOn(engine))
}

export const ownReader: Variants<OnDemand<Read>> = /* @__PURE__ */ ownFunction(compileRead, 0)
export const ownWriter: Variants<OnDemand<Write>> = /* @__PURE__ */ ownFunction(compileWrite, 4)
