import type * as Result from "effect/Result"
import { rejection } from "../failure/Failure.js"
import { around, Node } from "../tree/Node.js"
import { writtenBits } from "./control.js"
import { readBack } from "./readBack.js"
import { LARGE, Remembered } from "./Remembered.js"

type Mapping = (value: unknown) => unknown

/** Maps a node's value both ways. With `fallible`, both functions return a `Result`. */
export const mappedNode = (label: string, inner: Node, decode: Mapping, encode: Mapping, fallible: boolean): Node => {
  const unwrap = (output: unknown): unknown => {
    const result = output as Result.Result<unknown, unknown>
    if (result._tag === "Success") return result.success
    throw rejection(result.failure)
  }
  const decoded: Mapping = fallible ? (value) => unwrap(decode(value)) : decode
  const encoded: Mapping = fallible ? (value) => unwrap(encode(value)) : encode
  // What `encode` gave may be rounded to something that `decode` does not take.
  const mayReject = fallible && inner.lossy && !inner.opaque
  const remembered = inner.max >= LARGE && inner.min < inner.max ? new Remembered() : undefined
  const fromStored: Mapping = (stored) => decoded(readBack(inner, stored))
  const seenOf = (value: unknown, stored: unknown): unknown =>
    remembered === undefined ? fromStored(stored) : remembered.seen(value, () => stored, fromStored)
  return new Node({
    ...around(inner),
    isVoid: false,
    label,
    shape: { kind: "Mapped", inner, decode: decoded, encode: encoded },
    readBack: remembered
      ? (value) => remembered.seen(value, encoded, fromStored)
      : (value) => fromStored(encoded(value)),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => decoded(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const stored = encoded(value)
        const { position } = w
        write(w, stored)
        remembered?.note(w, value, stored, w.position - position)
        if (mayReject) seenOf(value, stored)
      }
    },
    emitRead: (g) => {
      const value = g.read(inner)
      if (!fallible) return g.value(g.apply(decode, value))
      // A later field that is cut short must not be reported before this one is rejected.
      g.flush()
      return g.attempt(g.apply(unwrap, g.apply(decode, value)))
    },
    emitWrite: (g, value) => {
      const stored = fallible ? g.attempt(g.apply(unwrap, g.apply(encode, value))) : g.value(g.apply(encode, value))
      const position = (): string => (g.flush(), g.value(writtenBits(g)))
      const start = remembered && position()
      g.write(inner, stored)
      if (remembered) g.line(`${g.constant(remembered)}.note(w, ${value}, ${stored}, ${position()} - ${start})`)
      if (mayReject) g.attemptFor(inner, g.apply(seenOf, value, stored))
    }
  })
}
