import { readBack } from "../../internal/parts/readBack.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"

// How far what an alternative reads back is from the value that it was given.

/** The loss of an instance that comes back as a plain object. It is the least there is, and any codec may have it. */
const OTHER_CLASS = Number.MIN_VALUE
const ONLY_CLASSES = OTHER_CLASS * 2 ** 40

const classOf = (value: object): unknown => Object.getPrototypeOf(value) ?? Object.prototype

const sumOver = (given: ArrayLike<unknown>, seen: ArrayLike<unknown>): number => {
  let sum = given.length === seen.length ? 0 : Infinity
  for (let k = 0; k < given.length && sum < Infinity; k++) sum += distance(given[k], seen[k])
  return sum
}

/** Finite where only numbers differ. A key that `given` leaves out may come back with its default. */
const distance = (given: unknown, seen: unknown): number => {
  if (given === seen || Object.is(given, seen)) return 0
  // The `get` of a lazy value, whose content is judged when it is written.
  if (typeof given === "function" && typeof seen === "function") return 0
  if (typeof given === "number" && typeof seen === "number") return Math.abs(given - seen) || Infinity
  if (typeof given !== "object" || typeof seen !== "object" || given === null || seen === null) return Infinity
  if (Object.prototype.toString.call(given) !== Object.prototype.toString.call(seen)) return Infinity
  if (given instanceof Date) return distance(given.getTime(), (seen as Date).getTime())
  if (given instanceof Map || given instanceof Set) return sumOver([...given], [...(seen as Iterable<unknown>)])
  if (Array.isArray(given) || ArrayBuffer.isView(given)) return sumOver(given as never, seen as never)
  let sum =
    distance(given["_tag" as never], seen["_tag" as never]) + (classOf(given) === classOf(seen) ? 0 : OTHER_CLASS)
  for (const [key, member] of Object.entries(given))
    if (member !== undefined) sum += distance(member, seen[key as never])
  return sum
}

/** A function may give a new codec each time that `suspend` calls it, so that the tree has no end. */
const MAX_NODES = 10_000

/** Whether a codec below is documented to read back as another value: it rounds, or has a default. */
export const adjusts = (root: Node): boolean =>
  root.lossy &&
  root.once(adjusts, () => {
    const nodes = new Set([root])
    for (const node of nodes) {
      const { shape, spec } = node
      const rounds = "isScaled" in shape || (node.lossy && ["Float", "Steps"].includes(domainOf(node)?.kind ?? ""))
      if (rounds || spec.hasDefault || shape.kind === "Dynamic" || nodes.size > MAX_NODES) return true
      for (const child of shape.kind === "Suspend" ? [shape.resolve()] : (spec.children ?? [])) nodes.add(child)
    }
    return false
  })

let comparisons = 0

/** While an outer choice compares, an inner one gives its value back as it is. It makes its own comparison later. */
export const isComparing = (): boolean => comparisons > 0

/** 0 if the value reads back as it is, the error if it is rounded, and otherwise `Infinity`. */
export const lossOf = (alternative: Node, value: unknown): number => {
  const { shape } = alternative
  const least =
    shape.kind === "Struct" && !shape.tuple && classOf(value as object) !== Object.prototype ? OTHER_CLASS : 0
  if (!alternative.lossy) return least
  comparisons++
  try {
    const loss = least + distance(value, readBack(alternative, value))
    return loss < ONLY_CLASSES || adjusts(alternative) ? loss : Infinity
  } catch {
    return Infinity
  } finally {
    comparisons--
  }
}
