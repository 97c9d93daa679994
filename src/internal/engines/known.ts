import { Writer } from "../cursor/Writer.js"
import { writeScope } from "../cursor/writeScope.js"
import { type Failure, isFailure, toEncodeError } from "../failure/Failure.js"
import { defaultLimits } from "../failure/limits.js"
import { mistake } from "../failure/mistakes.js"
import type { Emitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import { interpreter } from "./interpreter.js"

// Values that are known at definition: constants, tags, the values behind names.

/** Encodes a value on the interpreter, apart from any run. It throws a `Failure`. */
export const encodeAlone = (node: Node, value: unknown, lsb = false): Writer => {
  const w = new Writer(new Uint8Array(16), defaultLimits)
  w.lsb = lsb
  writeScope(w, interpreter.writer(node), value, "byte")
  return w
}

/** Throws at definition for a value that could never be written. A codec that depends on Refs cannot be asked. */
export const requireEncodable = (where: string, what: string, node: Node, value: unknown): void => {
  if (node.free.length > 0 || node.opaque) return
  try {
    encodeAlone(node, value)
  } catch (thrown) {
    throw isFailure(thrown) ? mistake(where, `${what} does not encode: ${toEncodeError(thrown).message}`) : thrown
  }
}

/** Emits a look-up in a table with no `undefined` values. */
export const emitLookup = (
  g: Emitter,
  table: ReadonlyMap<unknown, unknown>,
  key: string,
  missing: (key: unknown) => Failure
): string => {
  const small = table.size <= 12 && ![...table.keys()].some(Number.isNaN)
  const tests = [...table].map(([known, value]) =>
    small ? `${key} === ${g.literal(known)} ? ${g.literal(value)} : ` : ""
  )
  const found = g.value(small ? `${tests.join("")}undefined` : `${g.constant(table)}.get(${key})`)
  g.failIf(`${found} === undefined`, g.apply(missing, key))
  return found
}
