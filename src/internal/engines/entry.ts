import { Reader } from "../cursor/Reader.js"
import { allocate } from "../cursor/Writer.js"
import { type Failure, isFailure } from "../failure/Failure.js"
import type { ResolvedLimits } from "../failure/limits.js"
import { isFixed } from "../tree/extent.js"
import type { Engine, Node } from "../tree/Node.js"
import { canCompile, link, onDemand, ownReader, ownWriter } from "./compile.js"
import type { Compiler } from "./Compiler.js"
import { ReadCompiler } from "./ReadCompiler.js"
import { WriteCompiler } from "./WriteCompiler.js"

// Whole runners as one function each. A small codec then runs with no cursor object and fails without unwinding.

/** How a runner hands over its outcome. */
export interface Outcome {
  readonly succeed: ((value: unknown) => unknown) | undefined
  readonly fail: (failure: Failure) => unknown
}

export type Runner = (input: unknown) => unknown

const exitBy = (outcome: Outcome): ((g: Compiler, thrown: string) => string) => {
  const fail = (thrown: unknown): unknown => {
    if (isFailure(thrown)) return outcome.fail(thrown)
    throw thrown
  }
  return (g, thrown) => `return ${g.apply(fail, thrown)}`
}

const success = (g: Compiler, outcome: Outcome, value: string): string =>
  `return ${outcome.succeed === undefined ? value : g.apply(outcome.succeed, value)}`

/**
 * `general` is the same runner for input that is not a plain `Uint8Array`.
 *
 * A codec of fixed size gets a function for input of just that size, which needs no other bounds check. That keeps it
 * small enough for the engine to inline. Other sizes go to a second function, compiled when one comes.
 */
export const compileDecoder = (
  node: Node,
  engine: Engine,
  outcome: Outcome,
  rejectTrailing: boolean,
  limits: ResolvedLimits,
  general: Runner
): Runner => {
  const exit = exitBy(outcome)
  const anySize = onDemand(() => compile(false))
  const compile = (sized: boolean): Runner => {
    if (!canCompile()) return general
    const g = new ReadCompiler(engine, false, 0, exit, ownReader)
    g.cursor = `(r ??= new ${g.apply(Reader, "u", g.constant(limits))})`
    g.limits = limits
    g.base = g.index = ""
    g.inBounds = sized
    if (sized)
      g.line(`if (end ${rejectTrailing ? "!==" : "<"} ${Math.ceil(node.min / 8)}) return ${g.constant(anySize)}.run(u)`)
    const value = g.read(node)
    g.flush()
    if (rejectTrailing && !sized) {
      g.line(`if (i + ((${g.bit} + 7) >> 3) < end) { ${g.handOver()}; const e = r.leftover(); if (e) ${exit(g, "e")} }`)
    }
    const pass = `return ${g.apply(general, "u")}`
    // After the load of `length` the engine knows the class, so `instanceof` costs nothing.
    const check = `if (u == null) ${pass}\nlet end = u.length\nif (!(u instanceof ${g.constant(Uint8Array)})) ${pass}`
    return link<Runner>(g, `(u) {\n${check}\nlet r, i = 0, b = 0\n${g.body(success(g, outcome, value))}\n}`) ?? general
  }
  return compile(isFixed(node))
}

/** The body of an encoder that writes all of `node` into the array `u`, if it can do so without a `Writer`. */
export const emitFill = (
  node: Node,
  engine: Engine,
  outcome: Outcome,
  array: (g: Compiler) => string
): Compiler | undefined => {
  const g = new WriteCompiler(engine, false, 0, exitBy(outcome), ownWriter)
  g.presized = true
  g.line(`const u = ${array(g)}\nlet i = 0, b = 0`)
  g.write(node, "value")
  g.flush()
  return g.usesCursor ? undefined : g
}

/** An encoder that makes an array of exactly `length` bytes. */
export const compileFixedEncoder = (
  node: Node,
  engine: Engine,
  outcome: Outcome,
  length: number
): Runner | undefined => {
  const g = emitFill(node, engine, outcome, (to) =>
    length < 2 ** 21 ? `new ${to.constant(Uint8Array)}(${length})` : to.attempt(to.apply(allocate, `${length}`))
  )
  return g && link(g, `(value) {\n${g.body(success(g, outcome, "u"))}\n}`)
}

/** A runner before and after it is compiled. */
export interface Tiers {
  run: Runner
}

export const compileSwitch = (tiers: Tiers): Runner | undefined =>
  link({ constants: new Map([[tiers, "t"]]) }, "(x) { return t.run(x) }")
