import { isCodec } from "../Codec.js"
import { MAX_SAFE } from "./bits.js"
import { mistake, requireInteger } from "./definition.js"
import { exactly } from "./extent.js"
import { expected, type Failure, invalid, lengthMismatch } from "./failure.js"
import { domainOf, type Engine, type Extent, type Node, nodeOf, type NodeSpec, type Read, type Write } from "./node.js"
import type { Reader } from "./Reader.js"
import type { RefNode } from "./Cell.js"
import { isLate, isRef, type Late, UNSET } from "./refs.js"
import type { Source } from "./shape.js"
import { show } from "./show.js"

/** A flag or a tag. `idle` is what a derived field holds when the codec that uses it does not run. */
export const sourceOf = (from: unknown, where: string, idle: unknown): Source => {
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

export const sizeOf = (size: unknown, where: string): Source => {
  if (typeof size === "number") return { kind: "Constant", value: requireInteger(where, "the size", size, 0, MAX_SAFE) }
  if (isRef(size) || isCodec(size)) return sourceOf(size, where, 0)
  throw mistake(where, `the size must be a number, a codec or a Ref, but is ${show(size)}`)
}

export const sourceExtent = (source: Source | undefined): Extent =>
  source?.kind === "Stored" ? source.node : exactly(0)

/** The part of a spec that follows from a source. `measure` gives the source's value from the node's value. */
export const withSource = (
  source: Source | undefined,
  children: ReadonlyArray<Node>,
  measure?: (value: unknown) => unknown
): Pick<NodeSpec, "children" | "uses" | "measure"> => ({
  children: source?.kind === "Stored" ? [source.node, ...children] : children,
  uses: source?.kind === "Ref" ? [source.ref] : [],
  measure: source?.kind === "Ref" && measure !== undefined ? { ref: source.ref, of: measure } : undefined
})

/** The least and the greatest size that a source can give. */
export const sizeRange = (source: Source | undefined): readonly [number, number] => {
  if (source?.kind === "Constant") return [source.value, source.value]
  const domain = source?.kind === "Stored" ? domainOf(source.node) : undefined
  if (domain?.kind !== "Integer") return [0, Infinity]
  return [Math.max(domain.min, 0), domain.max === MAX_SAFE ? Infinity : Math.max(domain.max, 0)]
}

export const sourceReader = (source: Source, engine: Engine, part: string): Read => {
  if (source.kind === "Stored") return engine.reader(source.node, { part })
  return source.kind === "Constant" ? () => source.value : () => source.ref.get()
}

export const badSize = (size: unknown): Failure => expected("a size of 0 or more", size)

export const isSize = (size: unknown): size is number => Number.isInteger(size) && (size as number) >= 0

/** Whether what a source gives needs no check. */
export const isAlwaysSize = (source: Source): boolean => {
  const domain = source.kind === "Stored" ? domainOf(source.node) : undefined
  return source.kind === "Constant" || (domain?.kind === "Integer" && domain.min >= 0)
}

export const sizeReader = (source: Source, engine: Engine, part: string): ((r: Reader) => number) => {
  const read = sourceReader(source, engine, part)
  if (isAlwaysSize(source)) return read as (r: Reader) => number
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
  (source: Source): Mismatch =>
  (stored, actual) =>
    invalid(
      `${source.kind === "Ref" ? source.ref.name : "the layout"} is ${show(stored)}, but the data needs ${show(actual)}`
    )

/** Stores the actual size, flag or tag, or checks it against the one that the layout already has. */
export const sourceWriter = (source: Source, engine: Engine, mismatch: Mismatch = lengthMismatch): Write => {
  if (source.kind === "Stored") return engine.writer(source.node)
  return (_, actual) => {
    if (source.kind === "Ref") settle(source.ref, actual)
    const stored = source.kind === "Ref" ? source.ref.get() : source.value
    if (stored !== actual) throw mismatch(stored, actual)
  }
}
