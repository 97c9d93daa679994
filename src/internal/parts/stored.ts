import { Reader } from "../cursor/Reader.js"
import { invalid } from "../failure/Failure.js"
import { defaultLimits } from "../failure/limits.js"
import { sameValue } from "../tree/compare.js"
import type { WriteEmitter } from "../tree/emitters.js"
import { CUSTOM, domainOf, type Engine, LINKS, type Node, type Write } from "../tree/Node.js"
import { emitReadBack, readBack, tryAlone } from "../tree/readBack.js"
import { showApart } from "../tree/showApart.js"

// A size, a flag or a tag that the encoder has worked out must be stored in its codec's own type, and exactly.

const sampler: Engine = { reader: (node) => node.spec.reader(sampler), writer: (node) => node.spec.writer(sampler) }

/** Only decoding a sample tells what `make` gives. */
const decodesBigints = (node: Node): boolean => {
  for (const byte of [0x01, 0x00, 0x30, 0xff]) {
    try {
      return typeof sampler.reader(node)(new Reader(new Uint8Array(64).fill(byte), defaultLimits)) === "bigint"
    } catch {
      continue
    }
  }
  return false
}

/** Whether the codec reads `value` back as a bigint, if it takes the value in either type. */
const asBigint = (node: Node, value: number): boolean | undefined => {
  const seen = tryAlone(node, value)
  if (typeof seen === "number") return false
  return typeof seen === "bigint" || typeof tryAlone(node, BigInt(value)) === "bigint" || undefined
}

/** Each alternative of a choice may have a type of its own. */
const mayHoldBigints = (node: Node): boolean =>
  node.once(mayHoldBigints, () => {
    const sample = domainOf(node)?.kind === "BigInt" || asBigint(node, 1)
    const isSettled = sample === true || (sample === false && (node.traits & LINKS) === 0)
    return isSettled ? sample : (node.spec.children ?? []).some(mayHoldBigints)
  })

const hasOneType = (node: Node): boolean =>
  !node.opaque && node.free.length === 0 && ((node.traits & LINKS) === 0 || !mayHoldBigints(node))

const takesBigint = (node: Node, value: number): boolean => {
  if (node.spec.wraps !== undefined) return takesBigint(node.spec.wraps, value)
  const domain = domainOf(node)
  if (domain !== undefined) return domain.kind === "BigInt"
  const known = node.once(takesBigint, () => ({ answer: undefined as boolean | undefined }))
  if (known.answer !== undefined) return known.answer
  const answer = (node.traits & CUSTOM && decodesBigints(node)) || asBigint(node, value)
  if (hasOneType(node)) known.answer = answer
  return answer ?? asBigint(node, 1) ?? asBigint(node, 0) ?? false
}

const isDigest = ({ shape, min, max }: Node): boolean =>
  shape.kind === "Payload" && shape.encoding === undefined && min === max

/** Turns a number into a bigint for a codec of bigints. The zero of a digest is so many zeros. */
export const asStored = (node: Node, value: unknown): unknown =>
  value === 0 && isDigest(node)
    ? new Uint8Array(node.min / 8)
    : Number.isInteger(value) && takesBigint(node, value as number)
      ? BigInt(value as number)
      : value

const needsNoConversion = (node: Node): boolean =>
  node.spec.wraps !== undefined
    ? needsNoConversion(node.spec.wraps)
    : (domainOf(node)?.kind ?? "BigInt") !== "BigInt" ||
      (node.shape.kind === "Transform" && node.shape.range !== undefined)

const requireExact = (node: Node, value: unknown, seen: unknown): void => {
  if (sameValue(seen, value)) return
  const [given, back] = showApart(value, seen)
  throw invalid(`${node.label} cannot hold ${given}, which would read back as ${back}`)
}

export const storedWriter = (node: Node, engine: Engine): Write => {
  const write = engine.writer(node)
  const checks = node.mayChange
  if (needsNoConversion(node) && !checks) return write
  return (w, given) => {
    const value = asStored(node, given)
    write(w, value)
    if (checks) requireExact(node, value, readBack(node, value, w))
  }
}

/** Whether numbers are known to need no conversion, at the price of a trial. */
const takesNumbers = (node: Node): boolean =>
  needsNoConversion(node) ||
  (hasOneType(node) && (node.traits & CUSTOM) === 0 && (asBigint(node, 1) ?? asBigint(node, 0)) === false)

/** Returns the variable that holds the value as it is stored. */
export const emitStored = (g: WriteEmitter, node: Node, given: string): string => {
  const value = takesNumbers(node) ? given : g.attemptFor(node, g.apply(asStored, g.constant(node), given))
  g.write(node, value)
  if (node.mayChange) {
    const seen = emitReadBack(g, node, value)
    g.attempt(`${seen} === ${value} || ${g.apply(requireExact, g.constant(node), value, seen)}`)
  }
  return value
}
