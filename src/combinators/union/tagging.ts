import { expected, invalid } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { wrappedBy } from "../../internal/tree/below.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { around, asCodec, Node, nodeOf, RESHAPES } from "../../internal/tree/Node.js"
import { decodeBack } from "../../internal/tree/readBack.js"
import { isMapping, type Shape, withSameValue } from "../../internal/tree/shape.js"
import { forMadeValue } from "../../internal/tree/Trial.js"
import { struct } from "../struct/struct.js"
import { renamedAs, structNode } from "../struct/structNode.js"

// How the value of a union's case gets its `_tag`.

/** The shape that gives a node its kind of value, below wrappers that pass it through. */
export const coreOf = ({ shape, spec }: Node): Shape => {
  const inner = spec.wraps ?? (isMapping(shape) ? undefined : withSameValue(shape))
  return inner === undefined ? shape : coreOf(inner)
}

const givesOption = ({ shape, spec }: Node): boolean => {
  const inner = spec.wraps ?? withSameValue(shape)
  return inner === undefined ? ["Sentinel", "Optional", "Pointer"].includes(shape.kind) : givesOption(inner)
}

export const requireRecord = (name: string, codec: unknown, reserved: ReadonlyArray<string>): Node => {
  const where = `union case "${name}"`
  const node = nodeOf(codec, where)
  const core = coreOf(node)
  // An `Option` has a `_tag` of its own, which only a case of that name can share.
  if (givesOption(node) && name !== "Some" && name !== "None") return nodeOf(struct({ value: asCodec(node) }), where)
  if (core.kind === "Struct" && !core.tuple) {
    const taken = core.fields.find(({ key }) => reserved.includes(`${key}`))
    if (taken !== undefined) throw mistake(where, `the union itself sets "${taken.key}". Rename the field`)
  } else if (!node.isVoid && !isMapping(core) && core.kind !== "Suspend" && core.kind !== "Dynamic") {
    throw mistake(
      where,
      `a case needs fields to put _tag beside, but is ${node.label}. Wrap it, as in struct({ value: … })`
    )
  }
  return node
}

/** Instances that a union has given their `_tag`. A callback may return one of them again, for another case. */
const adopted = /* @__PURE__ */ new WeakSet<object>()

const copyOf = (instance: object): object => {
  if (instance instanceof Date) return new Date(instance)
  if (instance instanceof Map) return new Map(instance)
  if (instance instanceof Set) return new Set(instance)
  return Object.assign(
    Array.isArray(instance) ? [] : Object.create(Object.getPrototypeOf(instance) as object),
    instance
  )
}

/** Whether the node's value may be that of a union. */
const mayBeUnion = ({ shape }: Node, depth = 0): boolean =>
  shape.kind === "Suspend"
    ? depth > 16 || mayBeUnion(shape.resolve(), depth + 1)
    : "inner" in shape
      ? mayBeUnion(shape.inner, depth)
      : ["Union", "Dynamic", "OneOf"].includes(shape.kind)

/** Adds `keys` to a value of `node`. A plain object is copied, and an instance gets them itself, so that it stays one. */
export const tagged = (node: Node, keys: Readonly<Record<string, unknown>>, value: unknown): unknown => {
  if (value === undefined) return { ...keys }
  if (typeof value !== "object" || value === null)
    throw expected(`an object to put the _tag ${show(keys._tag)} in`, value)
  const own = value as Record<string, unknown>
  const other = Object.keys(keys).find((key) => own[key] !== undefined && own[key] !== keys[key])
  if (other !== undefined && (!adopted.has(value) || mayBeUnion(node))) {
    throw invalid(
      `the union's ${other} ${show(keys[other])} clashes with ${show(own[other])}, which its case has. Put the case in a field`
    )
  }
  const prototype: unknown = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === null) return { ...keys, ...value, ...keys }
  const missing = Object.keys(keys).filter((key) => own[key] !== keys[key])
  if (missing.length === 0) return value
  const instance = other === undefined && Object.isExtensible(value) ? value : copyOf(value)
  for (const key of missing)
    Object.defineProperty(instance, key, { value: keys[key], enumerable: true, writable: true, configurable: true })
  adopted.add(instance)
  return instance
}

/** The same node, but its struct has `_tag` in its own literal. */
const inLiteral = (name: string, node: Node): Node | undefined => {
  const { shape, spec } = node
  if (shape.kind === "Struct") return renamedAs(node, structNode("union", { ...shape, caseName: name }))
  const child = shape.kind === "Checksummed" ? undefined : wrappedBy(node)
  const inner = child && inLiteral(name, child)
  return inner && renamedAs(node, spec.rewrap!(inner))
}

export const withTag = (name: string, node: Node): Node => {
  const literal = inLiteral(name, node)
  if (literal !== undefined) return literal
  const keys = { _tag: name }
  const decode = (value: unknown): unknown => tagged(node, keys, value)
  const stored = (value: unknown): unknown => (node.isVoid ? undefined : value)
  return new Node({
    ...around(node),
    isVoid: false,
    label: node.label,
    shape: { kind: "Tagged", inner: node, decode },
    traits: RESHAPES,
    readBack: (value, run) => decodeBack(node, stored(value), forMadeValue(run), decode),
    reader: (engine) => {
      const read = engine.reader(node)
      return (r) => decode(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(node)
      return (w, value) => write(w, stored(value))
    },
    emitRead: (g) => {
      const value = g.read(node)
      return node.isVoid ? g.value(`{ _tag: ${g.literal(name)} }`) : emitTagged(g, node, g.constant(keys), value)
    },
    emitWrite: (g, value) => g.write(node, node.isVoid ? "undefined" : value),
    emitReadBack: (g) => (node.isVoid ? g.value(`{ _tag: ${g.literal(name)} }`) : undefined)
  })
}

export const emitTagged = (g: ReadEmitter, node: Node, keys: string, value: string): string => {
  // A later field that is cut short must not be reported before a clash is.
  g.flush()
  return g.attempt(g.apply(tagged, g.constant(node), keys, value))
}
