import { isCodec } from "../../Codec.js"
import { type Node, nodeOf } from "../../internal/tree/Node.js"

const isPlain = (value: unknown): value is object =>
  typeof value === "object" && value !== null && [null, Object.prototype].includes(Object.getPrototypeOf(value))

/** The codecs among a module's exports, also inside arrays, maps and plain objects, and those of `withContext`. */
export const codecsIn = (exports: object): Array<Node> => {
  const found = new Set<unknown>(Object.values(exports))
  for (const value of found) {
    if (typeof value === "function" && "~effect-bitcodec/withContext" in value) found.add(value(undefined))
    else if (value instanceof Map) for (const member of value.values()) found.add(member)
    else if (Array.isArray(value) || isPlain(value)) for (const member of Object.values(value)) found.add(member)
  }
  return [...found].filter(isCodec).map((codec) => nodeOf(codec, "compile"))
}
