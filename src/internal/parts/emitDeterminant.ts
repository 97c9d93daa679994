import { HIGH, limb, limbWords, LOW } from "../cursor/bigints.js"
import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import { domainOf } from "../tree/Node.js"
import type { RefNode } from "../tree/refs.js"
import type { Determinant } from "../tree/shape.js"
import { agrees, isAlwaysSize, type Mismatch, narrowed, toSize, wrongLength } from "./determinant.js"
import { emitStored } from "./stored.js"

export const emitDeterminantRead = (g: ReadEmitter, determinant: Determinant): string => {
  if (determinant.kind === "Stored") return g.read(determinant.node)
  return determinant.kind === "Constant" ? `${determinant.value}` : g.value(g.ref(determinant.ref))
}

export const emitSizeRead = (g: ReadEmitter, determinant: Determinant): string => {
  const size = emitDeterminantRead(g, determinant)
  g.flush()
  if (isAlwaysSize(determinant)) return size
  const general = g.apply(toSize, size)
  if (determinant.kind !== "Stored" || domainOf(determinant.node)?.kind !== "BigInt" || determinant.node.max > 64)
    return g.attempt(`typeof ${size} === "number" && (${size} & 0x7fffffff) === ${size} ? ${size} : ${general}`)
  // Comparing a bigint with numbers calls the runtime, and storing it does not.
  g.line(`${g.constant(limb)}[0] = ${size}`)
  const [high, low] = [HIGH, LOW].map((place) => `${g.constant(limbWords)}[${place}]`)
  return g.attempt(`${high} === 0 && ${low} >= 0 ? ${low} : ${general}`)
}

/** Emits `settle`. Only a derived field that this function has left open can need it. */
export const emitSettle = (g: WriteEmitter, ref: RefNode, actual: string): void =>
  ref.cells
    .map((cell) => g.openField(cell))
    .find(Boolean)
    ?.settle(ref, actual)

export const emitDeterminantWrite = (
  g: WriteEmitter,
  determinant: Determinant,
  actual: string,
  mismatch: Mismatch = wrongLength(determinant)
): void => {
  if (determinant.kind === "Stored") return void emitStored(g, determinant.node, actual)
  if (determinant.kind === "Ref") emitSettle(g, determinant.ref, actual)
  const stored = determinant.kind === "Constant" ? `${determinant.value}` : g.value(g.ref(determinant.ref))
  g.failIf(
    `${stored} !== ${actual} && !${g.apply(agrees, stored, actual)}`,
    g.apply(mismatch, g.apply(narrowed, stored), actual)
  )
}
