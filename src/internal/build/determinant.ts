import { isCodec } from "../../Codec.js"
import { MAX_SAFE } from "../cursor/bits.js"
import type { Reader } from "../cursor/Reader.js"
import { expected, type Failure, invalid, lengthMismatch } from "../failure/Failure.js"
import { mistake, requireInteger } from "../failure/mistakes.js"
import { show } from "../failure/show.js"
import { exactly } from "../tree/extent.js"
import {
  domainOf,
  type Engine,
  type Extent,
  type Node,
  nodeOf,
  type NodeSpec,
  type Read,
  type Write
} from "../tree/Node.js"
import { isLate, isRef, type Late, type RefNode, UNSET } from "../tree/refs.js"
import type { Determinant } from "../tree/shape.js"

/** A flag or a tag. `idle` is what a derived field holds when the codec that uses it does not run. */
export const determinantOf = (from: unknown, where: string, idle: unknown): Determinant => {
  if (isRef(from)) {
    if (from.kind === "Cell") from.idle = idle
    return { kind: "Ref", ref: from }
  }
  const node = nodeOf(from, where)
  if (node.takesRest === "always") {
    throw mistake(where, `${node.label} takes the rest of its region, so it cannot stand in front of the data`)
  }
  return { kind: "Stored", node }
}

export const sizeOf = (size: unknown, where: string): Determinant => {
  if (typeof size === "number") return { kind: "Constant", value: requireInteger(where, "the size", size, 0, MAX_SAFE) }
  if (isRef(size) || isCodec(size)) return determinantOf(size, where, 0)
  throw mistake(where, `the size must be a number, a codec or a Ref, but is ${show(size)}`)
}

export const determinantExtent = (determinant: Determinant | undefined): Extent =>
  determinant?.kind === "Stored" ? determinant.node : exactly(0)

/** The part of a spec that follows from a determinant. `measure` gives the determinant's value from the node's value. */
export const withDeterminant = (
  determinant: Determinant | undefined,
  children: ReadonlyArray<Node>,
  measure?: (value: unknown) => unknown
): Pick<NodeSpec, "children" | "uses" | "measure"> => ({
  children: determinant?.kind === "Stored" ? [determinant.node, ...children] : children,
  uses: determinant?.kind === "Ref" ? [determinant.ref] : [],
  measure: determinant?.kind === "Ref" && measure !== undefined ? { ref: determinant.ref, of: measure } : undefined
})

/** The least and the greatest size that a determinant can give. */
export const sizeRange = (determinant: Determinant | undefined): readonly [number, number] => {
  if (determinant?.kind === "Constant") return [determinant.value, determinant.value]
  const domain = determinant?.kind === "Stored" ? domainOf(determinant.node) : undefined
  if (domain?.kind !== "Integer") return [0, Infinity]
  return [Math.max(domain.min, 0), domain.max === MAX_SAFE ? Infinity : Math.max(domain.max, 0)]
}

export const determinantReader = (determinant: Determinant, engine: Engine, part: string): Read => {
  if (determinant.kind === "Stored") return engine.reader(determinant.node, { part })
  return determinant.kind === "Constant" ? () => determinant.value : () => determinant.ref.get()
}

export const badSize = (size: unknown): Failure => expected("a size of 0 or more", size)

export const isSize = (size: unknown): size is number => Number.isInteger(size) && (size as number) >= 0

/** Whether what a determinant gives needs no check. */
export const isAlwaysSize = (determinant: Determinant): boolean => {
  const domain = determinant.kind === "Stored" ? domainOf(determinant.node) : undefined
  return determinant.kind === "Constant" || (domain?.kind === "Integer" && domain.min >= 0)
}

export const sizeReader = (determinant: Determinant, engine: Engine, part: string): ((r: Reader) => number) => {
  const read = determinantReader(determinant, engine, part)
  if (isAlwaysSize(determinant)) return read as (r: Reader) => number
  return (r) => {
    const size = read(r)
    if (isSize(size)) return size
    throw badSize(size)
  }
}

/** The whole number for `late` that makes `ref` give `wanted`, where `ref` rises with it. */
const solve = (ref: RefNode, late: Late, wanted: number): number => {
  const at = (x: number): number => {
    late.value = x
    return ref.get() as number
  }
  const start = at(0)
  if (start === wanted) return 0
  const linear = (wanted - start) / (at(1) - start)
  if (isSize(linear) && at(linear) === wanted) return linear
  let low = 0
  let high = 1
  for (; high < MAX_SAFE / 2 && at(high) < wanted; high *= 2) low = high
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2)
    if (at(middle) < wanted) low = middle
    else high = middle
  }
  return high
}

/** Gives the derived field behind `ref`, if it is still open, the value that makes `ref` equal `actual`. */
export const settle = (ref: RefNode, actual: unknown): void => {
  for (const { value } of ref.cells) {
    if (!isLate(value) || value.value !== UNSET) continue
    if (ref.kind === "Cell") value.value = actual
    else if (typeof actual === "number") value.value = solve(ref, value, actual)
    return
  }
}

export type Mismatch = (stored: unknown, actual: unknown) => Failure

export const disagrees =
  (determinant: Determinant): Mismatch =>
  (stored, actual) =>
    invalid(
      `${determinant.kind === "Ref" ? determinant.ref.name : "the layout"} is ${show(stored)}, but the data needs ${show(actual)}`
    )

/** Stores the actual size, flag or tag, or checks it against the one that the layout already has. */
export const determinantWriter = (
  determinant: Determinant,
  engine: Engine,
  mismatch: Mismatch = lengthMismatch
): Write => {
  if (determinant.kind === "Stored") return engine.writer(determinant.node)
  return (_, actual) => {
    if (determinant.kind === "Ref") settle(determinant.ref, actual)
    const stored = determinant.kind === "Ref" ? determinant.ref.get() : determinant.value
    if (stored !== actual) throw mismatch(stored, actual)
  }
}
