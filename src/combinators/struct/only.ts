import type { Codec } from "../../Codec.js"
import { WHOLE } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { around, asCodec, Node, nodeOf, RESHAPES } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import type { Field } from "../../internal/tree/shape.js"
import type { SequenceValue } from "./struct.js"
import { structNode } from "./structNode.js"
import type { Around, Holds } from "./types.js"

type Whole = { readonly [WHOLE]: unknown }

const onlyNode = (nodes: ReadonlyArray<Node>, place: number): Node => {
  const member = nodes[place]
  const fields = nodes.map((node, k): Field => ({
    key: k === place ? WHOLE : `#${k}`,
    node,
    derived: undefined,
    cells: []
  }))
  const inner = structNode("only", { kind: "Struct", fields, tuple: false, caseName: undefined })
  const decode = (whole: unknown): unknown => (whole as Whole)[WHOLE]
  const key = JSON.stringify(WHOLE)
  return new Node({
    ...around(inner),
    ...valueOfChild(member),
    label: `only(${member.label})`,
    shape: { kind: "Transform", inner, decode },
    absorbs: RESHAPES,
    traits: member.traits & RESHAPES,
    wraps: member,
    rewrap: (other) => onlyNode(nodes.with(place, other), place),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => decode(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => write(w, { [WHOLE]: value })
    },
    emitRead: (g) => g.value(`${g.read(inner)}[${key}]`),
    emitWrite: (g, value) => g.write(inner, g.value(`{ ${key}: ${value} }`))
  })
}

type Void = Codec<void>
type Voids = ReadonlyArray<Void>

/**
 * A sequence in which all members but one are void. The value is that one's.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Quoted = Codec.only([Codec.magic("<"), Codec.string(2), Codec.magic(">")])
 * Codec.encodeSync(Quoted)("hi") // => Uint8Array.of(0x3c, 0x68, 0x69, 0x3e)
 * ```
 */
export const only: {
  // By position, so that the member may be a type parameter.
  <A, F = never>(items: readonly [Codec<A> & Holds<F>, ...Voids]): Around<A, F>
  <A, F = never>(items: readonly [Void, Codec<A> & Holds<F>, ...Voids]): Around<A, F>
  <A, F = never>(items: readonly [Void, Void, Codec<A> & Holds<F>, ...Voids]): Around<A, F>
  <A, F = never>(items: readonly [...Voids, Codec<A> & Holds<F>]): Around<A, F>
  <const Items extends ReadonlyArray<Codec<unknown>>>(
    items: Items & (SequenceValue<Items> extends [unknown] ? unknown : never)
  ): Codec<SequenceValue<Items>[number]>
} = (items: ReadonlyArray<unknown>): never => {
  if (!Array.isArray(items)) throw mistake("only", "expected an array of codecs")
  const nodes = items.map((item, place) => nodeOf(item, `only's member ${place}`))
  const shown = nodes.filter((node) => !node.isVoid)
  // A `suspend` is asked only where it must be, because what it stands for may not be defined yet.
  const members = shown.length > 1 ? shown.filter((node) => node.kit.turnsOutVoid?.(node) !== true) : shown
  if (members.length !== 1) {
    const found = members.length === 0 ? "all are void" : `${members.map(({ label }) => label).join(" and ")} are not`
    throw mistake("only", `all members but one must be void, and ${found}. Use sequence or struct`)
  }
  return asCodec(onlyNode(nodes, nodes.indexOf(members[0]))) as never
}
