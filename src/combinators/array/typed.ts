import { emptyLength, typedArrayName } from "../../internal/cursor/bits.js"
import { expected, type Failure, overflow } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import { around, domainOf, Node } from "../../internal/tree/Node.js"
import { readBack, valueOfChild } from "../../internal/tree/readBack.js"
import type { TypedArrayClass } from "../../internal/tree/shape.js"

const elementType = (name: string): string => (name.startsWith("Big") ? "bigint" : "number")

const keptBy = (into: TypedArrayClass, name: string): ((value: unknown) => boolean) => {
  const probe = new into(1) as Array<unknown>
  const type = elementType(name)
  return (value) => {
    if (typeof value !== type) return false
    probe[0] = value
    return probe[0] === value
  }
}

/** The source of what an element holds once `value` is put in it. Shifts cost less than a store and a load. */
const asStored = (g: ReadEmitter, into: TypedArrayClass, name: string, value: string): string => {
  const [, sign, bits] = /^(Int|Uint)(\d+)/.exec(name) ?? []
  const spare = 32 - Number(bits)
  if (sign !== undefined) return `(${value} << ${spare} ${sign === "Int" ? ">>" : ">>>"} ${spare})`
  const probe = `${g.constant(new into(1))}[0]`
  return `(${probe} = ${value}, ${probe})`
}

/** The item, failing for a value that the typed array would change. */
const fitting = (into: TypedArrayClass, name: string, item: Node): Node => {
  const kept = keptBy(into, name)
  const doesNotFit = (value: unknown): Failure => overflow(`${show(value)} does not fit in a ${name}`)
  const check = (value: unknown): unknown => {
    if (kept(value)) return value
    throw doesNotFit(value)
  }
  return new Node({
    ...around(item),
    ...valueOfChild(item),
    label: item.label,
    shape: { kind: "Check", inner: item, check },
    reader: (engine) => {
      const read = engine.reader(item)
      return (r) => check(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(item)
      return item.mayChange ? (w, value) => (write(w, value), void check(readBack(item, value, w))) : write
    },
    emitRead: (g) => {
      const value = g.read(item)
      g.flush()
      const stored = asStored(g, into, name, value)
      g.failIf(`typeof ${value} !== "${elementType(name)}" || ${stored} !== ${value}`, g.apply(doesNotFit, value))
      return value
    },
    emitWrite: (g, value, self) => (item.mayChange ? g.call(self, value) : g.write(item, value))
  })
}

/** Whether items must be read back to see that the typed array kept them. It throws where some plainly cannot be kept. */
const needsFitCheck = (where: string, into: TypedArrayClass, name: string, item: Node): boolean => {
  const domain = domainOf(item)
  const refuse = (): never => {
    throw mistake(where, `${name} cannot hold every value of ${item.label}. Use a wider typed array, or array`)
  }
  const isFloat = name.startsWith("Float")
  if (domain === undefined) return !isFloat
  if (domain.kind === "Float") return isFloat && domain.bits <= Number.parseInt(name.slice(5)) ? false : refuse()
  // A quantized value is approximate already, so a float array may round it.
  if (domain.kind === "Steps") return isFloat ? false : refuse()
  const kept = keptBy(into, name)
  if (domain.kind === "OneOf") return domain.values.every(kept) ? false : refuse()
  if ((domain.kind === "BigInt") !== name.startsWith("Big")) refuse()
  return kept(domain.min) && kept(domain.max) ? false : isFixed(item) ? refuse() : true
}

/** What a repetition needs in order to go into a typed array. */
export interface Typed {
  readonly into: TypedArrayClass
  readonly name: string
  /** The item, which now fails where the array would change it. */
  readonly item: Node
  readonly measure: (value: unknown) => number
}

export const typedOf = (where: string, type: unknown, item: Node): Typed => {
  const into = type as TypedArrayClass
  const name = typeof type === "function" && "BYTES_PER_ELEMENT" in type ? typedArrayName(new into(0)) : undefined
  if (name === undefined) throw mistake(where, `expected a typed array class, such as Uint16Array, got ${show(type)}`)
  const measure = (value: unknown): number => {
    if (typedArrayName(value) === name) return (value as ArrayLike<unknown>).length || emptyLength(value)
    throw expected(`a ${name}`, value)
  }
  return { into, name, item: needsFitCheck(where, into, name, item) ? fitting(into, name, item) : item, measure }
}
