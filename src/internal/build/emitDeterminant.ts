import { lengthMismatch } from "../failure/Failure.js"
import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import type { Determinant } from "../tree/shape.js"
import { badSize, isAlwaysSize, isSize, type Mismatch } from "./determinant.js"

export const emitDeterminantRead = (g: ReadEmitter, determinant: Determinant): string => {
  if (determinant.kind === "Stored") return g.read(determinant.node)
  return determinant.kind === "Constant" ? `${determinant.value}` : g.value(g.ref(determinant.ref))
}

export const emitSizeRead = (g: ReadEmitter, determinant: Determinant): string => {
  const size = emitDeterminantRead(g, determinant)
  g.flush()
  if (!isAlwaysSize(determinant)) g.failIf(`!${g.apply(isSize, size)}`, g.apply(badSize, size))
  return size
}

export const emitDeterminantWrite = (
  g: WriteEmitter,
  determinant: Determinant,
  actual: string,
  mismatch: Mismatch = lengthMismatch
): void => {
  if (determinant.kind === "Stored") return g.write(determinant.node, actual)
  const stored = determinant.kind === "Constant" ? `${determinant.value}` : g.value(g.ref(determinant.ref))
  g.failIf(`${stored} !== ${actual}`, g.apply(mismatch, stored, actual))
}
