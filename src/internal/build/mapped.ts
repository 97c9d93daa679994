import type * as Result from "effect/Result"
import { rejection } from "../failure/Failure.js"
import { around, Node } from "../tree/Node.js"
import { emitReadBack, readBack } from "./readBack.js"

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
  return new Node({
    ...around(inner),
    isVoid: false,
    label,
    shape: { kind: "Mapped", inner, decode: decoded, encode: encoded },
    readBack: (value) => decoded(readBack(inner, encoded(value))),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => decoded(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const stored = encoded(value)
        write(w, stored)
        if (mayReject) decoded(readBack(inner, stored))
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
      g.write(inner, stored)
      if (mayReject) g.attempt(g.apply(decoded, emitReadBack(g, inner, stored)))
    }
  })
}
