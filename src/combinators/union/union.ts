import type * as Option from "effect/Option"
import type { Codec, Ref } from "../../Codec.js"
import { requireEncodable } from "../../internal/engines/known.js"
import { expected, Failure, invalid, trace } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { emitBranches, emitFailure } from "../../internal/parts/control.js"
import {
  determinantExtent,
  determinantOf,
  determinantReader,
  determinantWriter,
  disagrees,
  headed,
  narrowed,
  withDeterminant
} from "../../internal/parts/determinant.js"
import { emitDeterminantWrite } from "../../internal/parts/emitDeterminant.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { eitherOf, inSequence } from "../../internal/tree/extent.js"
import { asCodec, Node, RESHAPES } from "../../internal/tree/Node.js"
import { decodeBack, emitReadBack, readBack, runOf } from "../../internal/tree/readBack.js"
import type { Case, Group, UnionShape } from "../../internal/tree/shape.js"
import type { IsVoid, Plain } from "../struct/types.js"
import { asInside, forMadeValue, isMisfit, OUT_OF_RANGE, type Run, WRONG_KIND } from "../../internal/tree/Trial.js"
import { casesOf } from "./cases.js"
import { areTooWide, emitCaseCall, emitFound, emitSwitch } from "./dispatch.js"
import { emitJoined, emitTakes, finderOf, joined, samplesOf, showTags, takesTag } from "./groups.js"
import { bytesOfTag, emitTagRead } from "./textTags.js"

type Tagged = { readonly _tag?: unknown; readonly tag?: unknown } | null | undefined

/** What a tag and the call of a case take, counted in nodes. */
const DISPATCH_WEIGHT = 8

/** Up to so many groups are told apart by comparisons. */
const FEW_GROUPS = 4

const unknownTag = (tag: unknown): Failure => new Failure({ _tag: "UnknownTag", tag })

const twinTag = (tag: unknown): unknown => (Number.isInteger(tag) ? BigInt(tag as number) : narrowed(tag))

const unionOf = (shape: UnionShape): Codec<never> => {
  const { tag: determinant, cases, groups } = shape
  const nodes = [...cases, ...groups].map((entry) => entry.node)
  const byTag = new Map(cases.map(({ tag }, k) => [tag, k]))
  const byName = new Map<unknown, number>([...cases, ...groups].map(({ name }, k) => [name, k]))
  const groupFor = finderOf(groups)
  const ownerOf = (tag: unknown): Case | Group | undefined => cases[byTag.get(tag) ?? -1] ?? groups[groupFor(tag)]
  const mismatch = disagrees(determinant)
  const unknownName = (value: Tagged): Failure =>
    typeof value === "object" && value !== null
      ? expected(`_tag to be one of ${[...byName.keys()].map(show).join(", ")}`, value._tag)
      : expected("an object", value)
  const tagIn = (group: Group, value: Tagged): unknown => {
    const { tag } = value!
    if (group.tags !== undefined) {
      if (takesTag(group.tags, tag)) return tag
      throw trace(expected(`${showTags(group.tags)} for ${group.name}`, tag), ["tag"])
    }
    // A whole number is stored as a bigint where the tag's codec takes those.
    const owner = ownerOf(tag) === group ? ownerOf(twinTag(tag)) : ownerOf(tag)
    if (owner === group) return tag
    throw invalid(`the tag ${show(tag)} belongs to ${owner!.name}, so it cannot be written as Unknown`)
  }
  const caseOf = (value: Tagged): number => {
    const k = byName.get(value?._tag)
    if (k === undefined) throw unknownName(value)
    return k
  }
  const tagAt = (k: number, value: unknown): unknown =>
    k < cases.length ? cases[k].tag : tagIn(groups[k - cases.length], value as Tagged)
  const tagOf = (value: unknown): unknown => tagAt(caseOf(value as Tagged), value)
  const [tags, names] = [cases.map(({ tag }) => tag), cases.map(({ name }) => name)]
  const known = nodes.slice(0, cases.length)
  const isWide = areTooWide(known)
  const emitTagWrite = (g: WriteEmitter, tag: string, among: ReadonlyArray<Case>): void => {
    const writeTag = (): void => emitDeterminantWrite(g, determinant, tag, mismatch)
    const isSettled = ({ node, tag: value }: Case): boolean | undefined =>
      determinant.kind === "Stored" && determinant.node.spec.isSettledBy?.(node, value, g.lsb)
    // Without shortcuts it leaves its check all the same, so that checks have the same numbers on every engine.
    if (among.length > 0 && among.every(isSettled)) emitBranches(g, [[(g.handOver(), "if (!w.hasty)"), writeTag]])
    else writeTag()
  }
  const groupBack = (value: unknown, run: Run = { notes: undefined }): unknown => {
    const { _tag, tag } = value as NonNullable<Tagged>
    const group = groups[byName.get(_tag)! - cases.length]
    if (run.trial !== undefined && !takesTag(group.tags, tag)) return OUT_OF_RANGE
    return decodeBack(group.node, value, forMadeValue(run), (rest) => joined(group, tag, rest))
  }
  const self: Node = new Node({
    ...withDeterminant(determinant, nodes, tagOf),
    ...(nodes.every((node) => node.takesRest === "always") && { takesRest: "always" }),
    label: "union",
    shape,
    extent: inSequence([determinantExtent(determinant), eitherOf(nodes)]),
    traits: RESHAPES,
    weight: isWide ? DISPATCH_WEIGHT + groups.reduce((sum, { node }) => sum + node.weight, 0) : undefined,
    readBack: (value, run) => {
      const k = byName.get((value as Tagged)?._tag)
      if (k === undefined) return WRONG_KIND
      const seen = k < cases.length ? readBack(nodes[k], value, run) : groupBack(value, run)
      return isMisfit(seen) ? asInside(seen) : seen
    },
    reader: (engine) => {
      const readTag = determinantReader(determinant, engine, "tag")
      const reads = nodes.map((node) => engine.reader(node))
      return headed(readTag, (r, tag) => {
        const k = byTag.get(tag)
        if (k !== undefined) return reads[k](r)
        const group = groupFor(tag)
        if (group < 0) throw unknownTag(tag)
        return joined(groups[group], tag, reads[cases.length + group](r))
      })
    },
    writer: (engine) => {
      const writeTag = determinantWriter(determinant, engine, mismatch)
      const writes = nodes.map((node) => engine.writer(node))
      return (w, value) => {
        const k = caseOf(value as Tagged)
        writeTag(w, tagAt(k, value))
        writes[k](w, k >= cases.length && nodes[k].isVoid ? undefined : value)
      }
    },
    emitRead: (g, self) => {
      const tag = emitTagRead(g, determinant, tags)
      const result = g.variable()
      const assign = (value: string): void => g.line(`${result} = ${value}`)
      const read = (k: number): void => assign(emitJoined(g, groups[k], tag, g.read(groups[k].node)))
      const unknown = (): void => emitFailure(g, g.apply(unknownTag, tag))
      const otherwise = (): void => {
        if (groups.length === 0) return unknown()
        const few = groups.length > FEW_GROUPS ? [] : groups.map((one, k) => `${emitTakes(g, one.tags, tag)} ? ${k} : `)
        const index = g.value(few.length > 0 ? `${few.join("")}-1` : g.apply(groupFor, tag))
        emitSwitch(g, [...groups.keys()], index, read, unknown)
      }
      if (isWide) emitFound(g, tags, tag, (index) => assign(emitCaseCall(g, self, known, index)), otherwise)
      else emitSwitch(g, tags, tag, (k) => assign(g.read(known[k])), otherwise)
      return result
    },
    emitWrite: (g, value, self) => {
      const name = g.value(`${value}?._tag`)
      const inLine = (k: number): void => {
        const bytes = bytesOfTag(determinant, tags[k])
        if (bytes === undefined) emitTagWrite(g, g.value(g.literal(tags[k])), [cases[k]])
        else for (const byte of bytes) g.bits(`${byte}`, 8)
        g.write(known[k], value)
      }
      const called = (index: string): void => {
        emitTagWrite(g, g.value(`${g.constant(tags)}[${index}]`), cases)
        emitCaseCall(g, self, known, index, value)
      }
      const write = (k: number): void => {
        const { tags: taken, node } = groups[k]
        const tag = g.value(`${value}.tag`)
        g.attempt(`${taken ? emitTakes(g, taken, tag) : false} || ${g.apply(tagIn, g.constant(groups[k]), value)}`)
        emitTagWrite(g, tag, [])
        g.write(node, node.isVoid ? "undefined" : value)
      }
      const unknown = (): void => emitFailure(g, g.apply(unknownName, value))
      const otherwise = (): void =>
        groups.length === 0
          ? unknown()
          : emitSwitch(
              g,
              groups.map((group) => group.name),
              name,
              write,
              unknown
            )
      if (isWide) emitFound(g, names, name, called, otherwise)
      else emitSwitch(g, names, name, inLine, otherwise)
    },
    emitReadBack: (g, value) => {
      if (isWide) return undefined
      const result = g.variable()
      const assign = (seen: string): void => g.line(`${result} = ${seen}`)
      emitSwitch(
        g,
        names,
        g.value(`${value}._tag`),
        (k) => assign(emitReadBack(g, known[k], value)),
        () => groups.length > 0 && assign(g.attemptFor(self, g.apply(groupBack, value, runOf(g))))
      )
      return result
    }
  })
  return asCodec(self)
}

type Tag = number | bigint | string | boolean
type CaseCodec = Codec<object | void>
type Range<T> = { readonly min: T & (number | bigint); readonly max: T & (number | bigint) }
type Cases<T> = { readonly [name: string]: readonly [tag: T | ReadonlyArray<T> | Range<T>, fields: CaseCodec] }
type Named<K, Tags> =
  Tags extends ReadonlyArray<infer One>
    ? { _tag: K; tag: One }
    : Tags extends { readonly min: infer Bound }
      ? { _tag: K; tag: Bound extends bigint ? bigint : number }
      : { _tag: K }
type Joined<Head, A> = [A] extends [Option.Option<unknown>] ? Plain<Head & { value: A }> : Beside<Head, A>
// An intersection stays one, because that is how a value has defaults.
type Beside<Head, A> = A extends unknown
  ? (<T>() => T extends A ? 1 : 2) extends <T>() => T extends Plain<A> ? 1 : 2
    ? Plain<Head & A>
    : Head & A
  : never
// Asked in the way of `IsHidden`, which has an answer for a struct with a type parameter in it.
type IsAny<C> = C extends { readonly Type: infer A extends "~some" } | object ? (0 extends A ? true : false) : never
type With<Head, C extends CaseCodec> = C extends unknown
  ? IsVoid<C> extends true
    ? Plain<Head>
    : Joined<Head, IsAny<C> extends true ? Record<string, unknown> : C["Type"]>
  : never
// The brackets make an editor show the cases, and not this name.
type CaseValue<C extends Cases<unknown>> = [
  { [K in keyof C]: With<Named<`${K & (string | number)}`, C[K][0]>, C[K][1]> }[keyof C]
][0]

/**
 * One of several cases, chosen by a tag, as a union on `_tag`. The tag is a codec, stored just before the case, or a Ref.
 * A case may take a list of tags, or a range `{ min, max }`. Its value then has the one that it met as `tag`.
 * A case that is an `Option` has a `_tag` of its own, so it goes in `value`.
 * A tag with no case is an `UnknownTag`, unless `fallback` reads it as `{ _tag: "Unknown", tag, … }`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Shape = Codec.union(Codec.uint(8), {
 *   Dot: [0, Codec.struct({})],
 *   Circle: [1, Codec.struct({ radius: Codec.uint(8) })]
 * })
 * Codec.decodeSync(Shape)(Uint8Array.of(1, 5)) // => { _tag: "Circle", radius: 5 }
 * Codec.decodeSync(Shape)(Uint8Array.of(2)) // => throws "unknown tag 2"
 * ```
 */
export const union: {
  <T extends Tag, const C extends Cases<NoInfer<T>>>(tag: Codec<T> | Ref<T>, cases: C): Codec<CaseValue<C>>
  <T extends Tag, const C extends Cases<NoInfer<T>>, F extends CaseCodec>(
    tag: Codec<T> | Ref<T>,
    cases: C,
    options: { readonly fallback: F }
  ): Codec<CaseValue<C> | With<{ _tag: "Unknown"; tag: T }, F>>
} = (tag: unknown, given: Cases<unknown>, options?: { readonly fallback?: unknown }): Codec<never> => {
  const { cases, groups } = casesOf(given, options?.fallback)
  const first = cases[0]?.tag ?? samplesOf(groups[0].tags)[0]
  const determinant = determinantOf(tag, "union's tag", first ?? 0)
  if (determinant.kind === "Stored") {
    for (const entry of [...cases, ...groups]) {
      for (const one of "tags" in entry ? samplesOf(entry.tags) : [entry.tag])
        requireEncodable("union", `the tag of "${entry.name}"`, determinant.node, one)
    }
  }
  return unionOf({ kind: "Union", tag: determinant, cases, groups })
}
