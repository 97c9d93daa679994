import { Reader } from "../cursor/Reader.js"
import { invalid } from "../failure/Failure.js"
import { defaultLimits } from "../failure/limits.js"
import { show } from "../failure/show.js"
import type { WriteEmitter } from "../tree/emitters.js"
import { domainOf, type Engine, type Node, type Write } from "../tree/Node.js"
import { sameValue } from "../tree/sameValue.js"
import { readBack } from "./readBack.js"

// A size, a flag or a tag that the encoder has worked out must be stored in its codec's own type, and exactly.

const sampler: Engine = { reader: (node) => node.spec.reader(sampler), writer: (node) => node.spec.writer(sampler) }

/** Whether the codec's values are bigints. Behind the user's callbacks, only decoding a sample can tell. */
const takesBigints = (node: Node): boolean => {
  const domain = domainOf(node)
  if (domain !== undefined) return domain.kind === "BigInt"
  for (const byte of [0x01, 0x00, 0x30, 0xff]) {
    try {
      return typeof sampler.reader(node)(new Reader(new Uint8Array(64).fill(byte), defaultLimits)) === "bigint"
    } catch {
      continue
    }
  }
  return "inner" in node.shape && takesBigints(node.shape.inner)
}

/** Turns a number into a bigint for a codec of bigints. */
export const asStored = (node: Node, value: unknown): unknown => {
  if (!Number.isInteger(value)) return value
  const varies = node.opaque || node.free.length > 0
  return (varies ? takesBigints(node) : node.once(asStored, () => takesBigints(node))) ? BigInt(value as number) : value
}

const needsNoConversion = (node: Node): boolean =>
  (domainOf(node)?.kind ?? "BigInt") !== "BigInt" || (node.shape as { readonly range?: unknown }).range !== undefined

const requireExact = (node: Node, value: unknown): void => {
  const seen = readBack(node, value)
  if (!sameValue(seen, value))
    throw invalid(`${node.label} cannot hold ${show(value)}, which would read back as ${show(seen)}`)
}

export const storedWriter = (node: Node, engine: Engine): Write => {
  const write = engine.writer(node)
  if (needsNoConversion(node) && !node.lossy) return write
  return (w, given) => {
    const value = asStored(node, given)
    write(w, value)
    if (node.lossy) requireExact(node, value)
  }
}

/** Returns the variable that holds the value as it is stored. */
export const emitStored = (g: WriteEmitter, node: Node, given: string): string => {
  const value = needsNoConversion(node) ? given : g.attemptFor(node, g.apply(asStored, g.constant(node), given))
  g.write(node, value)
  if (node.lossy) g.attemptFor(node, g.apply(requireExact, g.constant(node), value))
  return value
}
