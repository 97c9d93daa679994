import { domainOf, type Node } from "../../internal/node.js"
import { isLate, type Late, UNSET } from "../../internal/refs.js"
import type { Source } from "../../internal/shape.js"
import { isSize, settle, sizeRange } from "../../internal/source.js"
import type { Context } from "./Context.js"

/** The codec of each field that has no value yet. The data that the field describes may choose one. */
export const openFields: WeakMap<Late, Node> = new WeakMap()

/** A size above this that is not a constant comes from an unlucky field. */
const MAX_SIZE = 20_000

/** The codec that will store the value, if the data is free to choose it. */
export const freeStore = (source: Source): Node | undefined => {
  if (source.kind !== "Ref") return source.kind === "Stored" ? source.node : undefined
  const { ref } = source
  return ref.kind === "Cell" && isLate(ref.value) && ref.value.value === UNSET ? openFields.get(ref.value) : undefined
}

/** Makes `source` give `actual`, or rejects. */
export const store = (context: Context, source: Source, actual: unknown): void => {
  if (source.kind === "Stored") return void context.measure(source.node, actual)
  if (source.kind === "Ref") settle(source.ref, actual)
  if ((source.kind === "Ref" ? source.ref.get() : source.value) !== actual)
    context.reject("the data does not fit the size that it is given")
}

/** The value of a source that the data cannot choose. */
export const given = (source: Source): unknown =>
  source.kind === "Ref" ? source.ref.get() : source.kind === "Constant" ? source.value : undefined

export const givenSize = (context: Context, source: Source): number => {
  const size = given(source)
  if (isSize(size) && (source.kind === "Constant" || size <= MAX_SIZE)) return size
  return context.reject("the fields before it give no usable size")
}

/** The sizes to choose from, where a codec's range says which it stores. */
export const freeRange = (node: Node): readonly [number, number] | undefined =>
  domainOf(node)?.kind === "Integer" ? sizeRange({ kind: "Stored", node }) : undefined

/** Chooses a length or a count. */
export const chooseSize = (context: Context, source: Source | undefined): number => {
  const { choices } = context
  const node = source && freeStore(source)
  if (source !== undefined && node === undefined) return givenSize(context, source)
  const range = node === undefined ? [0, Infinity] : freeRange(node)
  let size: unknown
  if (range === undefined) {
    size = context.with("reach", 16, () => context.value(node!))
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
  if (source !== undefined) store(context, source, size)
  return size
}
