import { ownReader, ownWriter } from "../../internal/engines/compile.js"
import { emitBranches, emitIfAligned } from "../../internal/parts/control.js"
import type { Emitter } from "../../internal/tree/emitters.js"
import { eitherOf } from "../../internal/tree/extent.js"
import { Node } from "../../internal/tree/Node.js"

// How compiled code gets from a tag or a name to its case, in a time that does not grow with the number of cases.

/** Up to this many comparisons cost no more than a look-up. */
export const FEW_CASES = 32

/** Cases with more nodes between them would make a function too long to be optimised. */
const INLINED_NODES = 270

/** What a case's label and the write of its tag take, counted in nodes. */
const CASE_WEIGHT = 2

/** Whole numbers below this are looked up in an array. */
const SMALL_KEYS = 4096

export const areTooWide = (cases: ReadonlyArray<Node>): boolean =>
  cases.length > 1 && cases.reduce((sum, { weight }) => sum + weight + CASE_WEIGHT, 0) > INLINED_NODES

const isSmall = (key: unknown): key is number =>
  Number.isInteger(key) && (key as number) >= 0 && (key as number) < SMALL_KEYS

/** The variable that holds the index of `key` in `keys`, or -1. */
const emitIndex = (g: Emitter, keys: ReadonlyArray<unknown>, key: string): string => {
  if (!keys.every(isSmall))
    return g.value(`${g.constant(new Map(keys.map((known, k) => [known, k])))}.get(${key}) ?? -1`)
  const indices = new Int32Array(Math.max(...keys) + 1).fill(-1)
  keys.forEach((known, k) => (indices[known] = k))
  const isInside = `typeof ${key} === "number" && ${key} >>> 0 === ${key} && ${key} < ${indices.length}`
  return g.value(`${isInside} ? ${g.constant(indices)}[${key}] : -1`)
}

/** Emits `body` once, for the index of whichever of `keys` the variable `key` holds. */
export const emitFound = (
  g: Emitter,
  keys: ReadonlyArray<unknown>,
  key: string,
  body: (index: string) => void,
  otherwise: () => void
): void => {
  const index = emitIndex(g, keys, key)
  emitBranches(g, [
    [`if (${index} >= 0)`, () => body(index)],
    ["else", otherwise]
  ])
}

/** Emits `body` for the one of `keys` that the variable `key` holds. */
export const emitSwitch = (
  g: Emitter,
  keys: ReadonlyArray<unknown>,
  key: string,
  body: (k: number) => void,
  otherwise: () => void
): void => {
  g.flush()
  // The JavaScript engine jumps only by whole numbers that lie close together, and compares any others in turn.
  const isDirect = keys.length <= FEW_CASES || keys.every((known) => isSmall(known) && known < 2 * keys.length)
  g.line(`switch (${isDirect ? key : emitIndex(g, keys, key)}) {`)
  emitBranches(g, [
    ...keys.map((known, k) => [`case ${isDirect ? g.literal(known) : k}:`, () => body(k), "break"] as const),
    ["default:", otherwise]
  ])
  g.line("}")
}

/**
 * Emits a call of the function of case number `index`, which writes `value` if that is given. The functions are in a
 * table, so the caller's code is the same for any number of cases, and stays optimised when a rare one first occurs.
 */
export const emitCaseCall = (
  g: Emitter,
  union: Node,
  cases: ReadonlyArray<Node>,
  index: string,
  value?: string
): string => {
  const anyCase = new Node({ ...union.spec, extent: eitherOf(cases), children: cases, uses: [] })
  const call = (aligned: boolean) => (): string => {
    const table: Array<unknown> = cases.map((node, k) => {
      const own = (value === undefined ? ownReader : ownWriter)(node, g.engine, g.lsb, aligned)
      return (cursor: never, given: unknown) => (table[k] = own.made())(cursor, given)
    })
    return g.callSource(
      anyCase,
      `${g.constant(table)}[${index}]`,
      anyCase.phase,
      ...(value === undefined ? [] : [value])
    )
  }
  return emitIfAligned(g, call(true), call(false))
}
