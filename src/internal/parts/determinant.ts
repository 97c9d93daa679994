import { type Codec, isCodec } from "../../Codec.js"
import { MAX_SAFE } from "../cursor/bits.js"
import type { Reader, Resume } from "../cursor/Reader.js"
import { expected, type Failure, invalid, lengthMismatch, overflow } from "../failure/Failure.js"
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
import { isRef } from "../tree/refs.js"
import type { Determinant } from "../tree/shape.js"
import { showApart } from "../tree/showApart.js"
import { namesOf, settle } from "./solve.js"
import { storedWriter } from "./stored.js"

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

export const sizeOf = (size: unknown, where: string, what = "the size"): Determinant => {
  if (typeof size === "number" || typeof size === "bigint") {
    return { kind: "Constant", value: requireInteger(where, what, Number(size), 0, MAX_SAFE) }
  }
  if (isRef(size) || isCodec(size)) return determinantOf(size, where, 0)
  throw mistake(where, `${what} must be a number, a codec or a Ref, but is ${show(size)}`)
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

/** A bigint that a number can hold, as that number. Anything else stays as it is. */
export const narrowed = (value: unknown): unknown =>
  typeof value === "bigint" && value <= MAX_SAFE && value >= -MAX_SAFE ? Number(value) : value

export const toSize = (given: unknown, what = "a size"): number => {
  if (Number.isInteger(given) && (given as number) >= 0) return given as number
  if (typeof given !== "bigint" || given < 0) throw expected(`${what} of 0 or more`, given)
  if (given > MAX_SAFE) throw overflow(`${what} of ${show(given)} is above 2^53 - 1`)
  return Number(given)
}

/** Whether what a determinant gives needs no check. */
export const isAlwaysSize = (determinant: Determinant): boolean => {
  const domain = determinant.kind === "Stored" ? domainOf(determinant.node) : undefined
  return determinant.kind === "Constant" || (domain?.kind === "Integer" && domain.min >= 0)
}

export const sizeReader = (determinant: Determinant, engine: Engine, part: string): ((r: Reader) => number) => {
  const read = determinantReader(determinant, engine, part)
  if (isAlwaysSize(determinant)) return read as (r: Reader) => number
  return (r) => toSize(read(r))
}

/**
 * Reads a size, a flag or a tag, and then what it leads. Where the input runs out in the body, the next attempt does not
 * read the head again.
 */
export const headed = <H>(readHead: (r: Reader) => H, readBody: (r: Reader, head: H) => unknown): Read => {
  const resuming = (r: Reader, resume: Resume): unknown => {
    const start = r.position
    const kept = resume.take<readonly [H]>(readBody, r) ?? [readHead(r)]
    const { position } = r
    try {
      return readBody(r, kept[0])
    } catch (thrown) {
      resume.save(thrown, readBody, start, position, kept)
      throw thrown
    }
  }
  return (r) => (r.resume === undefined ? readBody(r, readHead(r)) : resuming(r, r.resume))
}

/** Whether a value from the layout is the one that the data needs. A bigint may stand for a number. */
export const agrees = (stored: unknown, actual: unknown): boolean => narrowed(stored) === narrowed(actual)

export type Mismatch = (stored: unknown, actual: unknown) => Failure

export const disagrees =
  (determinant: Determinant): Mismatch =>
  (stored, actual) => {
    const [given, needed] = showApart(stored, actual)
    return invalid(
      `${determinant.kind === "Ref" ? determinant.ref.name : "the layout"} is ${given}, but the data needs ${needed}`
    )
  }

/** A `LengthMismatch` whose message names the fields that hold the length. */
export const wrongLength =
  (determinant: Determinant): Mismatch =>
  (stored, actual) => {
    const failure = lengthMismatch(stored, actual)
    // It is no member of the public reason.
    if (determinant.kind === "Ref" && determinant.ref.cells.length > 0)
      Object.defineProperty(failure.reason, "note", {
        value: `. The length comes from ${namesOf(determinant.ref.cells)}`
      })
    return failure
  }

/** Stores the actual size, flag or tag, or checks it against the one that the layout already has. */
export const determinantWriter = (
  determinant: Determinant,
  engine: Engine,
  mismatch: Mismatch = wrongLength(determinant)
): Write => {
  if (determinant.kind === "Stored") return storedWriter(determinant.node, engine)
  return (_, actual) => {
    if (determinant.kind === "Ref") settle(determinant.ref, actual)
    const stored = determinant.kind === "Ref" ? determinant.ref.get() : determinant.value
    if (stored !== actual && !agrees(stored, actual)) throw mismatch(narrowed(stored), actual)
  }
}

/** What `sized` makes of `size`, in an `Option` if that is a `sentinel`. No stored size is below `least`. */
export const withSize = (size: unknown, sized: (size: unknown) => Codec<unknown>, least = 0): Codec<never> =>
  ((size as Partial<Node> | undefined)?.spec?.asSize?.(sized, least) ?? sized(size)) as Codec<never>
