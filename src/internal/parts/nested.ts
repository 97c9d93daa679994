import type { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { type Failure, limitExceeded } from "../failure/Failure.js"
import { overLimit } from "../failure/limits.js"
import type { Kit } from "../tree/Kit.js"
import { type Cell, outOfScope, UNSET } from "../tree/refs.js"

/** Below this depth, a stack overflow is the fault of a callback and stays a defect. */
export const DEEP = 32

/** From this depth on the interpreter runs, so that no engine needs much more of the call stack than it does. */
export const COMPILED_DEPTH = 128

// No regular expression here: V8 ends the process if it has to compile one on a stack that is nearly full.
const isStackOverflow = (thrown: unknown): boolean =>
  thrown instanceof Error && (thrown.message.includes("call stack") || thrown.message.includes("too much recursion"))

export const tooDeep = (cursor: Reader | Writer): Failure => overLimit(cursor.limits, "maxDepth", "levels of nesting")

/** What to throw for something that a deeper level threw. */
export const fromDeeper = (thrown: unknown, depth: number): unknown =>
  depth > DEEP && isStackOverflow(thrown)
    ? limitExceeded("engine", "the nesting is too deep for the call stack")
    : thrown

/** Goes one level deeper, for a codec that reads the cells `free`. */
export const descend = (cursor: Reader | Writer, free: ReadonlyArray<Cell>): void => {
  for (const cell of free) if (cell.value === UNSET) throw outOfScope(cell)
  if (cursor.depth >= cursor.limits.maxDepth) throw tooDeep(cursor)
  cursor.depth++
}

/** Runs a codec that was not known at definition, one level deeper. */
export const nested = <C extends Reader | Writer>(
  cursor: C,
  free: ReadonlyArray<Cell>,
  run: (cursor: C, value: unknown) => unknown,
  value?: unknown
): unknown => {
  descend(cursor, free)
  try {
    return run(cursor, value)
  } catch (thrown) {
    throw fromDeeper(thrown, cursor.depth)
  } finally {
    cursor.depth--
  }
}

/** The locals that compiled functions may keep on the call stack together. */
const STACK_LOCALS = 12_288

/** A function with no more takes about as much of the stack as the interpreter would. */
const FEW_LOCALS = 48

/** Leaves the deep levels of a wide recursion to the interpreter. */
export const guardStack: NonNullable<Kit["guardStack"]> = (c, locals, interpret) => {
  if (locals <= FEW_LOCALS) return undefined
  const before = `const below = ${c}.depth === 0 ? 0 : ${c}.locals\nif (below > ${STACK_LOCALS}) return ${interpret()}\n`
  return [`${before}${c}.locals = below + ${locals}\n`, `${c}.locals = below\n`]
}
