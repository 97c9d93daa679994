import type { Codec, Ref } from "../../Codec.js"
import { expected } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { emitBranches } from "../../internal/parts/control.js"
import { narrowed } from "../../internal/parts/determinant.js"
import { eitherOf, exactly } from "../../internal/tree/extent.js"
import { ALTERS, define, leaf, type Node, nodeOf, refOf } from "../../internal/tree/Node.js"
import { asChosen, decodeBack } from "../../internal/tree/readBack.js"
import { forMadeValue } from "../../internal/tree/Trial.js"
import { through } from "./refs.js"
import type { Members } from "./scope.js"

const nothing = /* @__PURE__ */ leaf<undefined>({
  label: "no case",
  extent: /* @__PURE__ */ exactly(0),
  domain: { kind: "OneOf", values: [undefined] },
  read: () => undefined,
  write: (_, value) => {
    if (value !== undefined) throw expected("undefined, because no case matches", value)
  },
  emitRead: () => "undefined"
})

type Cases = ReadonlyArray<readonly [match: number | bigint | string | boolean, codec: Codec<unknown>]>

/**
 * The codec of the first case that matches. If none does, `otherwise`, or no bits and `undefined`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Value = Codec.struct({ size: Codec.uint(8) }).pipe(
 *   Codec.extend(({ size }) => ({ value: Ksy.switchOn(size, [[1, Codec.uint(8)], [2, Codec.uint(16)]]) }))
 * )
 * Codec.decodeSync(Value)(Uint8Array.of(2, 1, 0)) // => { size: 2, value: 256 }
 * ```
 */
export const switchOn = <const C extends Cases, Otherwise = undefined>(
  on: Ref<unknown>,
  cases: C,
  otherwise?: Codec<Otherwise>
): Codec<C[number][1]["Type"] | NoInfer<Otherwise>> => {
  const ref = refOf(on, "Ksy.switchOn")
  const nodes = [...cases.map(([, codec]) => codec), otherwise ?? nothing].map((codec) => nodeOf(codec, "Ksy.switchOn"))
  const places = new Map<unknown, number>(cases.map(([match], k) => [narrowed(match), k] as const).reverse())
  const placeOf = (value: unknown): number => places.get(narrowed(value)) ?? cases.length
  return define({
    label: "switch",
    shape: { kind: "Dynamic", ref, choose: (value): Node => nodes[placeOf(value)] },
    extent: eitherOf(nodes),
    children: nodes,
    uses: [ref],
    readBack: asChosen(ref, (value) => nodes[placeOf(value)]),
    reader: (engine) => {
      const reads = nodes.map((node) => engine.reader(node))
      return (r) => reads[placeOf(ref.get())](r)
    },
    writer: (engine) => {
      const writes = nodes.map((node) => engine.writer(node))
      return (w, value) => writes[placeOf(ref.get())](w, value)
    },
    emitRead: (g) => {
      const given = g.value(g.ref(ref))
      const result = g.variable()
      const body = (k: number) => (): void => g.line(`${result} = ${g.read(nodes[k])}`)
      g.flush()
      // Comparisons are fastest where they meet one type, so the number of an enum with no name becomes text that no case has.
      const isOnNames = [...places.keys()].every((match) => typeof match === "string" && match !== "")
      const key = isOnNames
        ? `typeof ${given} === "string" ? ${given} : ""`
        : `typeof ${given} === "bigint" ? ${g.apply(narrowed, given)} : ${given}`
      g.line(`switch (${key}) {`)
      emitBranches(g, [
        ...[...places].reverse().map(([match, k]) => [`case ${g.literal(match)}:`, body(k), "break"] as const),
        ["default:", body(cases.length)]
      ])
      g.line("}")
      return result
    }
  })
}

/**
 * Adds `_tag` to a struct, as a case of a switch. Encoding refuses another tag.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Codec.decodeSync(Ksy.tagged("dot", Codec.struct({ x: Codec.uint(8) })))(Uint8Array.of(1)) // => { x: 1, _tag: "dot" }
 * ```
 */
export const tagged = <const Tag extends string, A extends object>(
  tag: Tag,
  codec: Codec<A>
): Codec<A & { _tag: Tag }> => {
  const inner = nodeOf(codec, "Ksy.tagged")
  // The struct itself is marked, and no copy, because its children and its instances know it by its identity.
  const marked = (value: unknown): unknown => (((value as Members)["_tag"] = tag), value)
  return define({
    ...through(inner),
    shape: { kind: "Tagged", inner, decode: marked },
    traits: ALTERS,
    readBack: (value, run) =>
      decodeBack(inner, value, forMadeValue(run), (seen) =>
        (seen as Members)["_tag"] === tag ? seen : marked(seen === value ? { ...(seen as Members) } : seen)
      ),
    emitReadBack: undefined,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => marked(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const given = (value as Members | null | undefined)?.["_tag"] ?? tag
        if (given !== tag) throw expected(`_tag to be ${show(tag)}, which the switch has chosen`, given)
        write(w, value)
      }
    },
    emitRead: (g) => {
      const value = g.read(inner)
      g.line(`${value}._tag = ${g.literal(tag)}`)
      return value
    }
  })
}
