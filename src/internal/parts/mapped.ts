import type * as Result from "effect/Result"
import { rejection } from "../failure/Failure.js"
import { surelySame } from "../tree/compare.js"
import { ALTERS, around, MAPS, Node, type ReadBack } from "../tree/Node.js"
import { decodeBack, emitIsItself, emitReadBack, readBack, runOf } from "../tree/readBack.js"
import type { WayBack } from "../tree/shape.js"
import { forMadeValue, type Run, WRONG_KIND } from "../tree/Trial.js"
import { writtenBits } from "./control.js"
import { LARGE, Mappings, recalled } from "./recall.js"
import { callbackKit } from "./voids.js"

type Mapping = (value: unknown) => unknown

const unwrap = (output: unknown): unknown => {
  const result = output as Result.Result<unknown, unknown>
  if (result._tag === "Success") return result.success
  throw rejection(result.failure)
}

/** `value` where `seen` is a copy of that array, so that what holds thousands of them is not copied to read it back. */
const unlessCopy = (seen: unknown, value: unknown): unknown => {
  if (!Array.isArray(seen) || !Array.isArray(value) || seen.length !== value.length) return seen
  if (Object.getPrototypeOf(seen) !== Object.getPrototypeOf(value)) return seen
  for (let k = 0; k < seen.length; k++) if (!Object.is(seen[k], value[k])) return seen
  return value
}

/** Maps a node's value both ways. With `fallible`, both functions return a `Result`. */
export const mappedNode = (
  label: string,
  inner: Node,
  decode: Mapping,
  encode: Mapping,
  fallible: boolean,
  is?: WayBack["is"]
): Node => {
  const decoded: Mapping = fallible ? (value) => unwrap(decode(value)) : decode
  const encoded: Mapping = fallible ? (value) => unwrap(encode(value)) : encode
  // What `encode` gave may read back as something that `decode` does not take.
  const mayReject = fallible && !inner.opaque && inner.mayChange
  const mappings = inner.max >= LARGE && inner.min < inner.max ? new Mappings(inner.opaque) : undefined
  const back: ReadBack = (value, run) => {
    if (is !== undefined && run.trial !== undefined) {
      if (!is(value)) return WRONG_KIND
      const stored = encoded(value)
      return decodeBack(inner, stored, forMadeValue(run), (seen) => (surelySame(stored, seen) ? value : decoded(seen)))
    }
    const known = mappings?.in(run)
    if (!known?.has(value)) return unlessCopy(decodeBack(inner, encoded(value), forMadeValue(run), decoded), value)
    return recalled(node, value, run, () => decodeBack(inner, known.get(value), forMadeValue(run), decoded))
  }
  const requireDecodable = (stored: unknown, run: Run | undefined): void => {
    const seen = readBack(inner, stored, run)
    if (!Object.is(seen, stored)) decoded(seen)
  }
  const node: Node = new Node({
    ...around(inner),
    isVoid: false,
    label,
    shape: { kind: "Transform", inner, decode: decoded, way: { encode: encoded, is } },
    kit: callbackKit,
    traits: ALTERS | MAPS,
    readBack: back,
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
        mappings?.note(w, value, stored, w.position - position)
        if (mayReject) requireDecodable(stored, w)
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
      const start = mappings && position()
      g.write(inner, stored)
      if (mappings) g.line(`${g.constant(mappings)}.note(w, ${value}, ${stored}, ${position()} - ${start})`)
      if (!mayReject) return
      g.line(`if (!(${emitIsItself(g, inner, stored)})) {`)
      g.attemptFor(inner, g.apply(requireDecodable, stored, runOf(g)))
      g.line("}")
    },
    emitReadBack: (g, value) =>
      fallible || mappings
        ? undefined
        : g.value(g.apply(decode, emitReadBack(g, inner, g.value(g.apply(encode, value)))))
  })
  return node
}
