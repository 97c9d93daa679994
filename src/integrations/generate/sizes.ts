import { agrees, narrowed, sizeRange } from "../../internal/parts/determinant.js"
import { settle } from "../../internal/parts/solve.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import { isLate, UNSET } from "../../internal/tree/refs.js"
import type { Determinant } from "../../internal/tree/shape.js"
import type { Context } from "./Context.js"

/** A size above this that is not a constant comes from an unlucky field. */
const MAX_SIZE = 20_000

const isSize = (size: unknown): size is number => Number.isInteger(size) && (size as number) >= 0

/** The codec that will store the value, if the data is free to choose it. */
export const freeStore = (determinant: Determinant): Node | undefined => {
  if (determinant.kind !== "Ref") return determinant.kind === "Stored" ? determinant.node : undefined
  const { ref } = determinant
  return ref.kind === "Cell" && isLate(ref.value) && ref.value.value === UNSET ? ref.value.codec : undefined
}

/** Makes `determinant` give `actual`, or rejects. */
export const store = (context: Context, determinant: Determinant, actual: unknown): void => {
  if (determinant.kind === "Stored") return void context.measure(determinant.node, actual)
  if (determinant.kind === "Ref") settle(determinant.ref, actual)
  if (!agrees(given(determinant), actual)) context.reject("the data does not fit the size that it is given")
}

/** The value of a determinant that the data cannot choose. */
export const given = (determinant: Determinant): unknown =>
  determinant.kind === "Ref" ? determinant.ref.get() : determinant.kind === "Constant" ? determinant.value : undefined

export const givenSize = (context: Context, determinant: Determinant): number => {
  const size = narrowed(given(determinant))
  if (isSize(size) && (determinant.kind === "Constant" || size <= MAX_SIZE)) return size
  return context.reject("the fields before it give no usable size")
}

/** The sizes to choose from, where a codec's range says which it stores. */
export const freeRange = (node: Node): readonly [number, number] | undefined =>
  domainOf(node)?.kind === "Integer" ? sizeRange({ kind: "Stored", node }) : undefined

/** Chooses a length or a count. */
export const chooseSize = (context: Context, determinant: Determinant | undefined): number => {
  const { choices } = context
  const node = determinant && freeStore(determinant)
  if (determinant !== undefined && node === undefined) return givenSize(context, determinant)
  const range = node === undefined ? [0, Infinity] : freeRange(node)
  let size: unknown
  if (range === undefined) {
    size = narrowed(context.with("reach", 16, () => context.value(node!)))
  } else {
    const [least, most] = range
    // A prefix that is exactly full is an edge worth meeting.
    const full = (): boolean => most <= 300 && context.depth === 0 && choices.random() < 0.05
    size =
      least +
      choices.draw(Math.min(most - least, MAX_SIZE), () =>
        full() ? most : Math.floor(choices.random() * (context.size * 2 + 1))
      )
  }
  if (!isSize(size) || size > MAX_SIZE) return context.reject("its prefix gives no usable size")
  if (determinant !== undefined) store(context, determinant, size)
  return size
}
