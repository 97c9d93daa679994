import type * as Option from "effect/Option"
import type { Codec, Ref } from "../../Codec.js"
import { requireEncodable } from "../../internal/engines/known.js"
import { expected, Failure, invalid } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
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
import type { ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { eitherOf, inSequence } from "../../internal/tree/extent.js"
import { define, RESHAPES } from "../../internal/tree/Node.js"
import { decodeBack, emitReadBack, readBack, runOf } from "../../internal/tree/readBack.js"
import type { Case, UnionShape } from "../../internal/tree/shape.js"
import type { IsVoid, Plain } from "../struct/types.js"
import { asInside, forMadeValue, isMisfit, type Run, WRONG_KIND } from "../../internal/tree/Trial.js"
import { areTooWide, emitCaseCall, emitFound, emitSwitch } from "./dispatch.js"
import { coreOf, emitTagged, requireRecord, tagged, withTag } from "./tagging.js"
import { bytesOfTag, emitTagRead } from "./textTags.js"

type Tagged = { readonly _tag?: unknown; readonly tag?: unknown } | null | undefined

/** What a tag and the call of a case take, counted in nodes. */
const DISPATCH_WEIGHT = 8

const unknownTag = (tag: unknown): Failure => new Failure({ _tag: "UnknownTag", tag })

const twinTag = (tag: unknown): unknown => (Number.isInteger(tag) ? BigInt(tag as number) : narrowed(tag))

const unionOf = (shape: UnionShape): Codec<never> => {
  const { tag: determinant, cases, fallback } = shape
  const nodes = [...cases.map((entry) => entry.node), ...(fallback === undefined ? [] : [fallback])]
  const byTag = new Map(cases.map(({ tag }, k) => [tag, k]))
  const byName = new Map<unknown, number>(cases.map(({ name }, k) => [name, k]))
  if (fallback !== undefined) byName.set("Unknown", cases.length)
  const mismatch = disagrees(determinant)
  const unknownName = (value: Tagged): Failure =>
    typeof value === "object" && value !== null
      ? expected(`_tag to be one of ${[...byName.keys()].map(show).join(", ")}`, value._tag)
      : expected("an object", value)
  const fallbackTag = (value: Tagged): unknown => {
    // A whole number is stored as a bigint where the tag's codec takes those.
    const k = byTag.get(value!.tag) ?? byTag.get(twinTag(value!.tag))
    if (k === undefined) return value!.tag
    throw invalid(`the tag ${show(value!.tag)} belongs to ${cases[k].name}, so it cannot be written as Unknown`)
  }
  const caseOf = (value: Tagged): number => {
    const k = byName.get(value?._tag)
    if (k === undefined) throw unknownName(value)
    return k
  }
  const tagOf = (value: unknown): unknown => cases[caseOf(value as Tagged)]?.tag ?? fallbackTag(value as Tagged)
  // The fields of a struct are known not to clash.
  const isRecord = fallback !== undefined && (fallback.isVoid || coreOf(fallback).kind === "Struct")
  const asUnknown = (tag: unknown, value: unknown): unknown =>
    isRecord ? { _tag: "Unknown", tag, ...(value as object) } : tagged(fallback!, { _tag: "Unknown", tag }, value)
  const emitUnknown = (g: ReadEmitter, tag: string, value: string): string =>
    isRecord ? g.apply(asUnknown, tag, value) : emitTagged(g, fallback!, `{ _tag: "Unknown", tag: ${tag} }`, value)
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
  const unknownBack = (value: unknown, run: Run = { notes: undefined }): unknown =>
    decodeBack(fallback!, value, forMadeValue(run), (rest) => asUnknown((value as Tagged)!.tag, rest))
  return define({
    ...withDeterminant(determinant, nodes, tagOf),
    ...(nodes.every((node) => node.takesRest === "always") && { takesRest: "always" }),
    label: "union",
    shape,
    extent: inSequence([determinantExtent(determinant), eitherOf(nodes)]),
    traits: RESHAPES,
    weight: isWide ? DISPATCH_WEIGHT + (fallback?.weight ?? 0) : undefined,
    readBack: (value, run) => {
      const k = byName.get((value as Tagged)?._tag)
      if (k === undefined) return WRONG_KIND
      const seen = k < cases.length ? readBack(nodes[k], value, run) : unknownBack(value, run)
      return isMisfit(seen) ? asInside(seen) : seen
    },
    reader: (engine) => {
      const readTag = determinantReader(determinant, engine, "tag")
      const reads = nodes.map((node) => engine.reader(node))
      return headed(readTag, (r, tag) => {
        const k = byTag.get(tag)
        if (k !== undefined) return reads[k](r)
        if (fallback === undefined) throw unknownTag(tag)
        return asUnknown(tag, reads[cases.length](r))
      })
    },
    writer: (engine) => {
      const writeTag = determinantWriter(determinant, engine, mismatch)
      const writes = nodes.map((node) => engine.writer(node))
      return (w, value) => {
        const k = caseOf(value as Tagged)
        writeTag(w, k < cases.length ? cases[k].tag : fallbackTag(value as Tagged))
        writes[k](w, k === cases.length && fallback!.isVoid ? undefined : value)
      }
    },
    emitRead: (g, self) => {
      const tag = emitTagRead(g, determinant, tags)
      const result = g.variable()
      const assign = (value: string): void => g.line(`${result} = ${value}`)
      const otherwise = (): void =>
        fallback === undefined
          ? emitFailure(g, g.apply(unknownTag, tag))
          : assign(emitUnknown(g, tag, g.read(fallback)))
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
      const otherwise = (): void => {
        if (fallback === undefined) return emitFailure(g, g.apply(unknownName, value))
        g.failIf(`${name} !== "Unknown"`, g.apply(unknownName, value))
        emitTagWrite(g, g.attempt(g.apply(fallbackTag, value)), [])
        g.write(fallback, fallback.isVoid ? "undefined" : value)
      }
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
        () => fallback && assign(g.attemptFor(fallback, g.apply(unknownBack, value, runOf(g))))
      )
      return result
    }
  })
}

type Tag = number | bigint | string | boolean
type CaseCodec = Codec<object | void>
type Cases<T> = { readonly [name: string]: readonly [tag: T, fields: CaseCodec] }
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
  { [K in keyof C]: With<{ _tag: `${K & (string | number)}` }, C[K][1]> }[keyof C]
][0]

/**
 * One of several cases, chosen by a tag, as a union on `_tag`. The tag is a codec, stored just before the case, or a Ref.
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
  const names = new Map<unknown, string>()
  const cases = Object.entries(given).map(([name, entry]): Case => {
    if (!Array.isArray(entry) || Object(entry[0]) === entry[0] || entry[0] == null || Number.isNaN(entry[0])) {
      throw mistake(
        `union case "${name}"`,
        "expected [tag, codec], where the tag is a number, a bigint, a string or a boolean"
      )
    }
    if (names.has(entry[0]))
      throw mistake("union", `"${names.get(entry[0])}" and "${name}" both have the tag ${show(entry[0])}`)
    names.set(entry[0], name)
    return { name, tag: entry[0], node: withTag(name, requireRecord(name, entry[1], ["_tag"])) }
  })
  const fallback =
    options?.fallback === undefined ? undefined : requireRecord("Unknown", options.fallback, ["_tag", "tag"])
  if (fallback === undefined && cases.length === 0) throw mistake("union", "it needs at least one case")
  if (fallback !== undefined && Object.hasOwn(given, "Unknown"))
    throw mistake("union", '"Unknown" is the name of the fallback. Rename the case')
  const determinant = determinantOf(tag, "union's tag", cases[0]?.tag ?? 0)
  if (determinant.kind === "Stored")
    for (const entry of cases) requireEncodable("union", `the tag of "${entry.name}"`, determinant.node, entry.tag)
  return unionOf({ kind: "Union", tag: determinant, cases, fallback })
}
