import { requireEncodable } from "../../internal/engines/known.js"
import { invalid } from "../../internal/failure/Failure.js"
import { itemReader } from "../../internal/parts/named.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { Emitter } from "../../internal/tree/emitters.js"
import type { Layout, Members } from "../../internal/tree/Layout.js"
import { type Node, nodeOf } from "../../internal/tree/Node.js"
import { emitReadBack, readBack } from "../../internal/tree/readBack.js"
import { constant } from "../../primitives/constant.js"
import { emitItemsWrite, type Ending, readsAsEnd, writeItems } from "./Ending.js"
import { TUPLE_COUNT } from "./items.js"

/** Whether `known` is of the kind that the struct decodes to, with no other key. */
const isValueOf = ({ tuple, places }: Layout, known: unknown): boolean =>
  tuple
    ? Array.isArray(known) && known.length === places().visible.length
    : Object.getPrototypeOf(known) === Object.prototype &&
      Object.keys(known as object).every((key) => places().visible.includes(key))

/** The source of `sameValue`, for a value as `node` decodes it. */
const sameAs = (g: Emitter, node: Node, value: string, known: unknown): string => {
  if (Number.isNaN(known)) return `${value} !== ${value}`
  if (Object(known) !== known) return `${value} === ${g.literal(known)}`
  const { shape, spec } = node
  const all = (tests: ReadonlyArray<string>): string => tests.join(" && ") || "true"
  if (shape.kind === "Order" || shape.kind === "Region") return sameAs(g, shape.inner, value, known)
  if (shape.kind === "Payload" && !shape.encoding && known instanceof Uint8Array && known.length <= TUPLE_COUNT)
    return all([`${value}.length === ${known.length}`, ...Array.from(known, (byte, k) => `${value}[${k}] === ${byte}`)])
  if (!("layout" in spec.readBack) || !isValueOf(spec.readBack.layout, known))
    return g.apply(sameValue, value, g.constant(known))
  const { fields, places } = spec.readBack.layout
  return all(
    places().keys.flatMap((key, k) =>
      key === undefined ? [] : sameAs(g, fields[k].node, `${value}[${g.literal(key)}]`, (known as Members)[key])
    )
  )
}

/** The terminator is a value of the item. */
export const endsAtValue = (item: Node, terminator: unknown): Ending => {
  requireEncodable("terminated", "the terminator", item, terminator)
  // A codec that rounds or wraps can write another value as the terminator's bits.
  const isSettled = !item.lossy || (item.free.length === 0 && !item.opaque)
  const last = isSettled ? readBack(item, terminator) : terminator
  const emitWrite: Ending["emitWrite"] = (g, value) => {
    emitItemsWrite(g, item, value, (one) => {
      g.write(item, one)
      g.failIf(sameAs(g, item, emitReadBack(g, item, one), last), g.apply(readsAsEnd))
    })
    g.write(item, g.value(g.literal(terminator)))
  }
  return {
    emitStep: (g, _, leave) => {
      const value = g.read(item)
      g.flush()
      g.line(`if (${sameAs(g, item, value, last)}) ${leave()}`)
      return value
    },
    emitWrite: isSettled ? emitWrite : undefined,
    node: nodeOf(constant(item as never, terminator), "terminated"),
    step: (engine) => {
      const read = itemReader(item, engine.reader(item, "item"))
      return (r, items) => {
        const value = read(r, items.length)
        return !sameValue(value, last) && items.push(value) > 0
      }
    },
    writer: (engine) => {
      const write = engine.writer(item)
      return (w, value) => {
        writeItems(w, value, (_, one) => {
          write(w, one)
          if (sameValue(readBack(item, one, w), last)) throw readsAsEnd()
        })
        write(w, terminator)
        if (!isSettled && !sameValue(readBack(item, last, w), last))
          throw invalid("the terminator would read back as another value")
      }
    }
  }
}
