import { lengthMismatch } from "../failure.js"
import type { Source } from "../shape.js"
import { badSize, isAlwaysSize, isSize, type Mismatch } from "../source.js"
import type { ReadEmitter } from "./ReadEmitter.js"
import type { WriteEmitter } from "./WriteEmitter.js"

export const emitSourceRead = (g: ReadEmitter, source: Source): string => {
  if (source.kind === "Stored") return g.read(source.node)
  return source.kind === "Constant" ? `${source.value}` : g.value(g.ref(source.ref))
}

export const emitSizeRead = (g: ReadEmitter, source: Source): string => {
  const size = emitSourceRead(g, source)
  g.flush()
  if (!isAlwaysSize(source)) g.failIf(`!${g.apply(isSize, size)}`, g.apply(badSize, size))
  return size
}

export const emitSourceWrite = (
  g: WriteEmitter,
  source: Source,
  actual: string,
  mismatch: Mismatch = lengthMismatch
): void => {
  if (source.kind === "Stored") return g.write(source.node, actual)
  const stored = source.kind === "Constant" ? `${source.value}` : g.value(g.ref(source.ref))
  g.failIf(`${stored} !== ${actual}`, g.apply(mismatch, stored, actual))
}
