import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { takesTag } from "../../combinators/union/groups.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { showPath } from "../../internal/failure/show.js"
import { agrees } from "../../internal/parts/determinant.js"
import { LEAVES, type Node } from "../../internal/tree/Node.js"
import { isRef, withCells } from "../../internal/tree/refs.js"
import type { Determinant, Group, ShapeOf, UnionShape } from "../../internal/tree/shape.js"
import type { EnumerationShape } from "../../primitives/enumeration.js"
import { arrayOf, loopOf, structOf, terminatedOf } from "./collections.js"
import type { Context } from "./Context.js"
import { fromDomain } from "./leaves.js"
import { payloadOf } from "./payloads.js"
import { freeStore, given, givenSize, store } from "./sizes.js"

export const needsAnnotation = (path: ReadonlyArray<string | number>, why: string): Error =>
  mistake(
    "arbitrary",
    `cannot generate ${path.length === 0 ? "the value" : showPath(path)}: ${why}. ` +
      "Give that codec its own generator with annotate({ arbitrary })"
  )

const sampleOf = ({ choices, size }: Context, arbitrary: Arbitrary.Arbitrary<unknown>): unknown => {
  const sampleSize = choices.draw(100, () => Math.ceil(size * 2))
  return Effect.runSync(
    Arbitrary.sampleEffect(arbitrary, { count: 1, size: sampleSize, seed: choices.draw(0xffffffff) })
  )[0]
}

const regionOf = (context: Context, { inner, size, adjust, mustFill }: ShapeOf<"Region">): unknown => {
  // Targets that lie outside the region cannot be measured with it.
  if (inner.traits & LEAVES && freeStore(size) !== undefined) return context.value(inner)
  const fixedSize = freeStore(size) === undefined && (size.kind === "Constant" || inner.takesRest !== "never")
  const wanted = fixedSize ? givenSize(context, size) - adjust : undefined
  let restBytes = wanted && Math.max(wanted - Math.ceil(inner.min / 8), 0)
  return context.retry(wanted === undefined ? 8 : 60, () => {
    const value = context.with("restBytes", restBytes, () => context.value(inner))
    const length = Math.ceil(context.measure(inner, value) / 8)
    if (wanted !== undefined) restBytes = Math.max(restBytes! + wanted - length, 0)
    const hasRoom = !mustFill && wanted !== undefined && length <= wanted
    if (!hasRoom) store(context, size, length + adjust)
    return value
  })
}

/** A flag or a tag: what the layout gives, or else the data's own choice. */
const decide = (context: Context, determinant: Determinant, choose: () => unknown): unknown => {
  if (freeStore(determinant) === undefined) return given(determinant)
  const choice = choose()
  if (determinant.kind === "Ref") store(context, determinant, choice)
  return choice
}

/** Those that cannot recurse come first: they are the simplest, and deep down the only ones. */
const simplestFirst = <A>(
  { choices, depth }: Context,
  all: ReadonlyArray<A>,
  recurses: (one: A) => boolean
): Array<A> => {
  const plain = all.filter((one) => !recurses(one))
  return depth > 2 && plain.length > 0 && !choices.chance(1 / depth) ? plain : [...plain, ...all.filter(recurses)]
}

const tagIn = (context: Context, determinant: Determinant, { tags }: Group): unknown => {
  if (tags === undefined) return context.value(freeStore(determinant)!)
  if (!("min" in tags)) return context.choices.pick(tags)
  const step = context.choices.draw(Math.min(Number(tags.max) - Number(tags.min), 0xffffffff))
  return typeof tags.min === "bigint" ? tags.min + BigInt(step) : tags.min + step
}

const unionOf = (context: Context, { tag: determinant, cases, groups }: UnionShape): unknown => {
  const tag = decide(context, determinant, () => {
    const option = context.choices.pick(simplestFirst(context, [...cases, ...groups], ({ node }) => node.opaque))
    return "tags" in option ? tagIn(context, determinant, option) : option.tag
  })
  const chosen = cases.find((entry) => entry.tag === tag)
  if (chosen !== undefined) return context.value(chosen.node)
  const group = groups.find(({ tags }) => takesTag(tags, tag))
  if (group === undefined) return context.reject("the fields before it give a tag with no case")
  return { _tag: group.name, tag, ...(context.value(group.node) as object) }
}

const enumerationOf = (context: Context, { inner, valueOf: named, unnamed }: EnumerationShape): unknown => {
  const { choices } = context
  const isKnown = inner.shape.kind !== "Leaf" || inner.shape.domain !== undefined
  if (unnamed === undefined || !isKnown || !choices.chance(0.4)) return choices.pick([...named.keys()])
  return context.retry(10, () => unnamed(context.value(inner)))
}

/** A value of one alternative may be one that the choice as a whole refuses. */
const oneOfValue = (context: Context, self: Node, alternatives: ReadonlyArray<Node>): unknown => {
  const value = context.value(context.choices.pick(simplestFirst(context, alternatives, (node) => node.opaque)))
  if (!self.opaque && !self.defers && self.free.length === 0) context.measure(self, value)
  return value
}

const pointerOf = (context: Context, { inner, offset, none }: ShapeOf<"Pointer">): unknown => {
  const isFree = offset === undefined || freeStore(offset) !== undefined
  const absent = none !== undefined && (isFree ? !isPresent(context, inner) : agrees(given(offset), none))
  // A stored offset must lie past the data in front of it.
  if (isFree && offset?.kind === "Ref") store(context, offset, absent ? none : 16 + context.choices.draw(239))
  if (absent) return Option.none()
  const value = context.with("restBytes", undefined, () => context.value(inner))
  return none === undefined ? value : Option.some(value)
}

const isPresent = ({ choices, depth }: Context, inner: Node): boolean =>
  choices.chance(inner.opaque ? 0.7 / (1 + depth / 2) : 0.6)

/** Some bytes after the data. `arbitrary` then reads the whole value back, which finds the gaps between targets. */
const unclaimedOf = (context: Context, inner: Node): unknown => {
  const { choices, restBytes } = context
  context.needsLayout = true
  const value = context.at("value", () => context.value(inner))
  if (inner.takesRest !== "never" || inner.traits & LEAVES) return { value, unclaimed: [] }
  const offset = Math.ceil(context.measure(inner, value) / 8)
  const bytes = Uint8Array.from({ length: restBytes ?? choices.draw(4) }, () => choices.magnitude(255))
  return { value, unclaimed: bytes.length === 0 ? [] : [{ offset, bytes }] }
}

const deeper = (context: Context, node: Node): unknown =>
  context.depth > 40
    ? context.reject("the recursion does not end")
    : context.with("depth", context.depth + 1, () => context.value(node))

export const valueOf = (context: Context, node: Node): unknown => {
  const { choices } = context
  const { shape } = node
  const own = node.spec.annotations?.arbitrary
  if (own !== undefined) return sampleOf(context, own as Arbitrary.Arbitrary<unknown>)
  if (node.isVoid && node.free.length === 0) return undefined
  switch (shape.kind) {
    case "Leaf":
      if (shape.domain === undefined) throw needsAnnotation(context.path, `the values of ${node.label} are not known`)
      return fromDomain(choices, shape.domain, context.reach)
    case "Struct":
      return structOf(context, shape)
    case "Array":
      return context.retry(5, () => arrayOf(context, shape))
    case "Loop":
      return loopOf(context, shape)
    case "Terminated":
      return terminatedOf(context, node, shape.item)
    case "Union":
      return context.retry(shape.tag.kind === "Stored" ? 5 : 1, () => unionOf(context, shape))
    case "Payload":
      return context.retry(5, () => payloadOf(context, shape))
    case "Region":
      return regionOf(context, shape)
    case "Optional": {
      const present = decide(context, shape.flag, () => isPresent(context, shape.inner))
      return present ? Option.some(context.value(shape.inner)) : Option.none()
    }
    case "When":
      if (shape.condition.get()) return context.value(shape.inner)
      return isRef(shape.otherwise) ? shape.otherwise.get() : shape.otherwise
    case "Transform":
    case "Scaled":
    case "Sentinel":
    case "Tagged":
      return context.retry(60, () => shape.decode(context.value(shape.inner)))
    case "Check":
      return context.retry(60, () => shape.check(context.value(shape.inner)))
    case "Context":
      return context.retry(60, () => withCells(shape.cells, [shape.ref.get()], () => context.value(shape.inner)))
    case "Default":
    case "Through":
      return context.retry(60, () => context.value(shape.inner))
    case "OneOf":
      return context.retry(10, () => oneOfValue(context, node, shape.alternatives))
    case "Enumeration":
      return enumerationOf(context, shape)
    case "Suspend":
      return deeper(context, shape.resolve())
    case "Dynamic": {
      const chosen = shape.choose(shape.ref.get())
      return chosen.opaque ? deeper(context, chosen) : context.value(chosen)
    }
    case "Pointer":
      return pointerOf(context, shape)
    case "Lazy": {
      const value = context.value(shape.inner)
      return { get: () => value }
    }
    case "Unclaimed":
      return unclaimedOf(context, shape.inner)
    case "Checksummed": {
      const value = context.value(shape.inner)
      const sum = node.spec.uses?.[1]
      // Writing the data settles a sum that an earlier field of the value holds.
      if (sum?.cells.some((cell) => !cell.derived)) context.measure(node, value)
      return value
    }
    case "Peek":
      return shape.map(context.value(shape.inner))
    case "Order":
    case "Enclosed":
      return context.value(shape.inner)
    case "Unstored":
      context.needsLayout = true
      return shape.ref === undefined ? choices.draw(3) : shape.ref.get()
    case "Rule":
      return shape.check()
    case "Constant":
    case "Align":
      return undefined
  }
}
